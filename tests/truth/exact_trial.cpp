#include <fmt/format.h>

#include <cmath>

#include "tests/truth/trial.hpp"

namespace minlp::truth {
namespace {

constexpr long double row_tolerance = 1e-6;
// Of the size of the terms as they were typed.
constexpr long double typed_rounding = 4e-15;

struct Value {
  long double sum = 0;
  long double size = 0;
  long double steepness = 0;  ///< In the typed continuous variables.
};

/// The returned point, in the units of the exact model.
class ReturnedPoint {
 public:
  ReturnedPoint(const Restatement& typed, const Outcome& outcome)
      : typed_(typed), x_(typed.units.size()), sizes_(x_.size()) {
    for (std::size_t k = 0; k < x_.size(); ++k) {
      const int j = std::stoi(outcome.problem.original.variables[k].name.substr(1));
      const auto origin = static_cast<long double>(typed.origins[j]);
      const long double value = outcome.objective ? outcome.x[k] : origin;
      x_[j] = (value - origin) / unit(j);
      sizes_[j] = (std::abs(value) + std::abs(origin)) / unit(j);
    }
  }

  Value of(const Polynomial& body) const {
    Value value;
    for (const auto& [factors, exact] : body) {
      const auto [i, j] = factors;
      const auto coefficient = static_cast<long double>(exact);
      value.sum += coefficient * (i == one ? 1 : x_[i]) * x_[j];
      const long double other = i == one ? 1 : typed_.is_multiplied_out ? sizes_[i] : 1 + std::abs(x_[i]);
      value.size += std::abs(coefficient) * other * sizes_[j];
      if (!typed_.model.variables[j].is_integer)
        value.steepness += std::abs(coefficient * (i == one ? 1 : x_[i])) / unit(j);
    }
    return value;
  }

  /// A row in huge units may be missed by what the tolerance of its variables would mend.
  bool meets(const Polynomial& body, const ExactRange& sides, long double allowed, bool is_named) const {
    const Value value = of(body);
    allowed = allowed * std::max(1.0L, is_named ? value.steepness : 0) + typed_rounding * value.size;
    return (!sides.lower || value.sum >= static_cast<long double>(*sides.lower) - allowed) &&
           (!sides.upper || value.sum <= static_cast<long double>(*sides.upper) + allowed);
  }

  std::string what_is_missed(bool has_warning) const {
    for (int j = 0; j < std::ssize(x_); ++j) {
      const auto& [bounds, is_integer] = typed_.model.variables[j];
      if (!meets({{{one, j}, 1}}, bounds, row_tolerance / unit(j), false) ||
          (is_integer && x_[j] != std::round(x_[j]))) {
        return fmt::format("the point has x{} outside its domain", j);
      }
    }
    for (std::size_t i = 0; i < typed_.model.rows.size(); ++i) {
      const auto& [body, sides] = typed_.model.rows[i];
      if (!meets(body, sides, row_tolerance, has_warning)) return fmt::format("the point misses r{}", i);
    }
    return "";
  }

 private:
  long double unit(int j) const { return static_cast<long double>(typed_.units[j]); }

  const Restatement& typed_;
  std::vector<long double> x_;
  std::vector<long double> sizes_;
};

std::string find_exact_fault(const Restatement& typed, const ExactAnswer& answer, const Options& options,
                             const Outcome& outcome, bool has_warning) {
  const Status status = outcome.search.status;
  if (status == Status::unbounded) return answer.optimum ? "unbounded, but there is an optimum" : "";
  const ReturnedPoint point(typed, outcome);
  const Value objective = point.of(typed.model.objective);
  const long double allowed = row_tolerance * (1 + std::abs(objective.sum)) + typed_rounding * objective.size;
  if (outcome.objective) {
    if (std::string missed = point.what_is_missed(has_warning); !missed.empty()) return missed;
    if (std::abs(*outcome.objective - objective.sum) > allowed) return "the objective is not the point's";
  }
  if (!answer.optimum && !answer.is_unbounded) return "";
  const double optimum = answer.optimum ? static_cast<double>(*answer.optimum) : -infinity;
  const double claim = claimed_bound(outcome, options);
  if (claim <= optimum + allowed) return "";
  return fmt::format("{} with the bound {}, but the optimum is {}", to_string(status), claim, optimum);
}

}  // namespace

Trial run_trial(const Restatement& typed, const ExactAnswer& answer, const Options& options) {
  bool has_warning = false;
  SolveControl control;
  control.hooks.on_warning = [&](const std::string& text) {
    has_warning = has_warning || text.starts_with("the point misses");
  };
  const Outcome outcome = solve_text(typed.text, options, control);
  return {outcome.search.status, find_exact_fault(typed, answer, options, outcome, has_warning), "", outcome.seconds,
          outcome.search.statistics.dropped_nodes};
}

}  // namespace minlp::truth

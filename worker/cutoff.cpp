#include "worker/cutoff.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/model/linear_model.hpp"
#include "common/model/proof_tolerances.hpp"
#include "worker/tolerances.hpp"

namespace minlp {
namespace {

using proof_tolerance::margin_in_steps;
using proof_tolerance::step_margin_of_objective;

/// The greatest common divisor of short decimals.
class CommonStep {
 public:
  /// False if the number is none.
  bool add(double number) {
    const double units = std::abs(number) * search_tolerance::cost_units_in_one;
    if (units > search_tolerance::most_cost_units ||
        std::abs(units - std::round(units)) > search_tolerance::decimal_error * units) {
      return false;
    }
    divisor_ = std::gcd(divisor_, static_cast<std::int64_t>(std::llround(units)));
    return true;
  }
  bool add_bound(double bound) { return std::isinf(bound) || add(bound); }
  double value() const { return static_cast<double>(divisor_) / search_tolerance::cost_units_in_one; }

 private:
  std::int64_t divisor_ = 0;
};

/// False unless the row has no continuous variable, or bounds one or the difference of two by short decimals.
bool add_difference_row(const Model& model, const Row& row, CommonStep& step) {
  double pivot = 0;
  int count = 0;
  for (const auto& [j, coefficient] : row.body.linear) {
    if (model.variables[j].is_discrete()) continue;
    if (++count > 2 || (count == 2 && coefficient != -pivot)) return false;
    pivot = coefficient;
  }
  const auto fits = [&](const LinearTerm& term) {
    const Domain domain = model.variables[term.variable].domain;
    return domain == Domain::continuous || (domain == Domain::integer && step.add(term.coefficient / pivot));
  };
  return count == 0 || (step.add(row.body.constant / pivot) && step.add_bound(row.lower / pivot) &&
                        step.add_bound(row.upper / pivot) && std::ranges::all_of(row.body.linear, fits));
}

/// Rows of differences are totally unimodular. So whatever the integers are, some best choice of the continuous
/// variables is made of multiples of the data's common step: they are implied integers. 0 for other models.
double step_of_continuous_variables(const Model& model) {
  CommonStep step;
  const auto has_short_bounds = [&](const Variable& variable) {
    return variable.is_discrete() || (step.add_bound(variable.lower) && step.add_bound(variable.upper));
  };
  const bool has_step =
      has_only_linear_functions(model) &&
      std::ranges::all_of(model.rows, [&](const Row& row) { return add_difference_row(model, row, step); }) &&
      std::ranges::all_of(model.variables, has_short_bounds);
  return has_step ? step.value() : 0;
}

}  // namespace

double objective_step(const Model& model) {
  if (!model.objective.is_linear()) return 0;
  const auto is_continuous = [&](const LinearTerm& term) { return !model.variables[term.variable].is_discrete(); };
  const double unit =
      std::ranges::any_of(model.objective.linear, is_continuous) ? step_of_continuous_variables(model) : 1;
  CommonStep step;
  for (const LinearTerm& term : model.objective.linear) {
    const double move = is_continuous(term) ? unit * term.coefficient : term.coefficient;
    if (model.variables[term.variable].domain == Domain::finite_set || move == 0 || !step.add(move)) return 0;
  }
  return step.value();
}

double Cutoff::operator()() const {
  const double cutoff = context_.cutoff();
  if (step_ == 0 || context_.incumbent() == nullptr) return cutoff;
  const double incumbent = context_.incumbent()->objective;
  const double margin = std::max(margin_in_steps * step_, step_margin_of_objective * std::abs(incumbent));
  // The incumbent may lie between two steps: its continuous variables need not be at their best, and after a restart
  // it is a point of a larger model.
  const double origin = context_.problem().model.objective.constant;
  const double level = std::max(incumbent, origin + step_ * std::ceil((incumbent - origin) / step_ - margin_in_steps));
  const double steps = std::max(1.0, std::ceil((level - cutoff) / step_ - margin_in_steps));
  return std::min(cutoff, level - steps * step_ + margin);
}

}  // namespace minlp

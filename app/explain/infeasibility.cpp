#include "app/explain/infeasibility.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "app/output/text.hpp"
#include "common/model/point_check.hpp"
#include "common/presolve/conflict.hpp"
#include "worker/grg/grg.hpp"

namespace minlp {
namespace {

// A conflict costs many small searches, and one that needs a larger tree is no help to a reader.
constexpr std::int64_t nodes_per_conflict_test = 200;

std::string describe_range(double lower, double upper) {
  if (lower == upper) return "= " + number(lower);
  if (lower == -infinity) return "<= " + number(upper);
  if (upper == infinity) return ">= " + number(lower);
  return fmt::format("in [{}, {}]", number(lower), number(upper));
}

std::string describe_row(const Row& row) {
  return fmt::format("row {} {}", printable(row.name), describe_range(row.lower, row.upper));
}

/// The variables and rows whose own bounds admit no value.
std::vector<std::string> empty_ranges(const Model& model) {
  std::vector<std::string> causes;
  for (const Variable& variable : model.variables) {
    if (variable.ceiling(variable.lower) <= variable.upper) continue;
    causes.push_back(fmt::format("{}variable {} {}", variable.is_discrete() ? "discrete " : "",
                                 printable(variable.name), describe_range(variable.lower, variable.upper)));
  }
  for (const Row& row : model.rows) {
    if (row.lower > row.upper) causes.push_back(describe_row(row));
  }
  return causes;
}

bool is_proved_infeasible(const Model& model, const StopRule& stop) {
  const SolveControl control{.cancelled = stop.cancelled};
  const Options options{.threads = 1,
                        .time_limit = std::chrono::duration<double>(stop.deadline - control.start).count(),
                        .node_limit = nodes_per_conflict_test};
  return solve(model, options, *Cluster::local(), control).search.status == Status::infeasible;
}

std::string describe_domain(const Variable& variable) {
  if (variable.domain == Domain::integer) return printable(variable.name) + " integer";
  std::string members;
  for (const double value : variable.values) members += (members.empty() ? "" : ", ") + number(value);
  return fmt::format("{} in {{{}}}", printable(variable.name), members);
}

std::vector<std::string> members_of(const Conflict& conflict, const Model& model) {
  std::vector<std::string> causes;
  for (const int i : conflict.rows) causes.push_back(describe_row(model.rows[i]));
  for (const int k : conflict.ordered_sets) {
    const SpecialOrderedSet& set = model.ordered_sets[k];
    causes.push_back(fmt::format("the SOS{} set from {} to {}", set.type,
                                 printable(model.variables[set.variables.front()].name),
                                 printable(model.variables[set.variables.back()].name)));
  }
  for (int j = 0; j < model.variable_count(); ++j) {
    const Variable& variable = model.variables[j];
    const bool lower = std::ranges::binary_search(conflict.lower_bounds, j);
    const bool upper = std::ranges::binary_search(conflict.upper_bounds, j);
    if (lower || upper) {
      causes.push_back(
          fmt::format("bound {} {}", printable(variable.name),
                      describe_range(lower ? variable.lower : -infinity, upper ? variable.upper : infinity)));
    }
    if (std::ranges::binary_search(conflict.domains, j)) causes.push_back("domain " + describe_domain(variable));
  }
  return causes;
}

/// The rows that x violates, the worst first.
std::vector<std::string> violated_rows(const Model& model, std::span<const double> x) {
  const std::vector<double> values = check_point(model, x).row_values;
  std::vector<std::pair<double, int>> violations;
  for (int i = 0; i < std::ssize(values); ++i) {
    const double nearest = std::clamp(values[i], model.rows[i].lower, model.rows[i].upper);
    const double violation =
        std::isfinite(values[i]) ? std::abs(values[i] - nearest) / std::max(1.0, std::abs(nearest)) : infinity;
    if (violation > feasibility_tolerance) violations.emplace_back(-violation, i);
  }
  std::ranges::sort(violations);
  std::vector<std::string> causes;
  for (const auto& [order, i] : violations) {
    causes.push_back(fmt::format("{}, but it is {}", describe_row(model.rows[i]),
                                 std::isfinite(values[i]) ? number(values[i]) : "undefined"));
  }
  return causes;
}

Infeasibility most_violated(Model model, const StopRule& stop) {
  model.objective = {};
  std::vector<double> lower;
  std::vector<double> upper;
  for (const Variable& variable : model.variables) {
    lower.push_back(variable.ceiling(variable.lower));
    upper.push_back(variable.floor(variable.upper));
  }
  Grg grg(model, false);
  if (grg.solve({.lower = lower, .upper = upper}, stop).status == NlpStatus::stopped) return {};
  std::vector<double> x(grg.x().begin(), grg.x().end());
  if (auto causes = violated_rows(model, x); !causes.empty()) {
    return {"These rows are violated at the least infeasible point found, the worst first:", std::move(causes)};
  }

  for (int j = 0; j < model.variable_count(); ++j) x[j] = model.variables[j].nearest(x[j]);
  if (auto causes = violated_rows(model, x); !causes.empty()) {
    return {"The rows can be met with fractional values. Rounding one such point violates:", std::move(causes)};
  }
  return {fmt::format("The rows and bounds can be met; see whether the objective is defined there{}.",
                      model.ordered_sets.empty() ? "" : " and the ordered sets hold")};
}

}  // namespace

Infeasibility explain_infeasibility(const Outcome& outcome, const StopRule& stop) {
  const Status status = outcome.search.status;
  if (status != Status::infeasible && status != Status::locally_infeasible) return {};
  const Model& model = outcome.problem.original;
  if (auto causes = empty_ranges(model); !causes.empty()) return {"These bounds admit no value:", std::move(causes)};
  if (stop.reached()) return {};
  Infeasibility violated = most_violated(model, stop);  // First, since the conflict may use up the time.
  const auto conflict = find_conflict(
      model, [&](const Model& part) { return is_proved_infeasible(part, stop); }, stop);
  return conflict ? Infeasibility{"These cannot all hold:", members_of(*conflict, model)} : violated;
}

}  // namespace minlp

#include "common/presolve/watched_point.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/model/point_check.hpp"

namespace minlp {
namespace {

// The point itself may be feasible only within the tolerance, and the rules scale and combine rows.
constexpr double allowance = 10 * feasibility_tolerance;

bool is_within(double value, double lower, double upper, double size) {
  const double slack = allowance * std::max(1.0, size);
  return value >= lower - slack && value <= upper + slack;
}

double size_of(const Function& function, std::span<const double> x, std::span<const double> node_values) {
  double size = function.is_linear() ? 0 : std::abs(node_values[function.nonlinear]);
  for (const auto& [j, coefficient] : function.linear) size += std::abs(coefficient * x[j]);
  // A constant counts only for its rounding, or a big-M would hide any loss.
  return size + proof_tolerance::summation_error / allowance * std::abs(function.constant);
}

}  // namespace

WatchedPoint::WatchedPoint(std::vector<double> point, const Model& model)
    : x(std::move(point)), objective_(check_point(model, x).objective) {}

void WatchedPoint::check(std::string_view rule, const Model& model, bool is_called_infeasible) {
  if (!culprit_.empty()) return;
  const std::string lost = is_called_infeasible ? "called infeasible" : what_is_lost(model);
  if (!lost.empty()) culprit_ = fmt::format("{} ({})", rule, lost);
}

std::string WatchedPoint::what_is_lost(const Model& model) {
  for (int j = 0; j < model.variable_count(); ++j) {
    const Variable& variable = model.variables[j];
    if (!is_within(x[j], variable.lower, variable.upper, variable.is_discrete() ? 0 : std::abs(x[j]))) {
      return fmt::format("{} = {} is outside [{}, {}]", variable.name, x[j], variable.lower, variable.upper);
    }
  }
  const std::vector<double> node_values = evaluate_graph(model.graph, x);
  for (const Row& row : model.rows) {
    const double value = evaluate_function(row.body, x, node_values);
    if (!is_within(value, row.lower, row.upper, size_of(row.body, x, node_values))) {
      return fmt::format("{} = {} is outside [{}, {}]", row.name, value, row.lower, row.upper);
    }
  }
  const double value = evaluate_function(model.objective, x, node_values);
  const double size = size_of(model.objective, x, node_values);
  if (!is_within(value, -infinity, objective_ + proof_tolerance::presolve_rounding * objective_size_, size)) {
    return fmt::format("the objective rose from {} to {}", objective_, value);
  }
  objective_ = value;
  objective_size_ = size;
  return "";
}

}  // namespace minlp

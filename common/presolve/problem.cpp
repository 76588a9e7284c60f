#include "common/presolve/problem.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "common/model/point_check.hpp"
#include "common/model/polish.hpp"
#include "common/presolve/tolerances.hpp"

namespace minlp {
namespace {

bool is_finite(double value) { return std::isfinite(value); }

void round_discrete(const Model& model, std::span<double> x) {
  for (int j = 0; j < model.variable_count(); ++j) {
    // Adding zero turns -0 into 0.
    if (model.variables[j].is_discrete()) x[j] = model.variables[j].nearest(x[j]) + 0.0;
  }
}

}  // namespace

std::vector<double> VariableMap::apply(std::span<const double> x) const {
  const std::vector<double> node_values = evaluate_graph(graph, x);
  std::vector<double> result;
  result.reserve(variables.size());
  for (const Function& function : variables) result.push_back(evaluate_function(function, x, node_values));
  return result;
}

std::vector<double> Problem::original_point(std::span<const double> x) const {
  std::vector<double> point = to_original.apply(x);
  round_discrete(original, point);
  // Rounding in the map must not carry a variable past its bound, where a root or a logarithm may be undefined.
  for (int j = 0; j < original.variable_count(); ++j) {
    const Variable& variable = original.variables[j];
    const double inside = std::min(std::max(point[j], variable.lower), variable.upper);
    const double rounding = presolve_tolerance::map_rounding * std::max(1.0, std::abs(inside));
    if (!variable.is_discrete() && std::abs(inside - point[j]) <= rounding) point[j] = inside;
  }
  return point;
}

std::optional<Solution> Problem::verify(std::span<const double> x) const {
  Solution solution{.x = {x.begin(), x.begin() + model.variable_count()}};
  round_discrete(model, solution.x);
  PointCheck check = check_point(original, original_point(solution.x), tolerance);
  if (!check.is_strictly_feasible() && check.violation <= std::max(tolerance, feasibility_tolerance)) {
    if (std::optional<std::vector<double>> polished =
            polish(model, solution.x, presolve_tolerance::polished_share * tolerance)) {
      PointCheck after = check_point(original, original_point(*polished), tolerance);
      if (after.feasible) std::tie(check, solution.x) = std::pair(std::move(after), std::move(*polished));
    }
  }
  // The model is a relaxation, so its optimum may lie in the rounding that presolve gave away.
  const bool is_undefined = check.violation == infinity && std::ranges::all_of(solution.x, is_finite);
  if (!check.feasible && (check.violation <= std::max(tolerance, feasibility_tolerance) || is_undefined)) {
    if (const auto polished = polish(original, original_point(solution.x), tolerance)) {
      check = check_point(original, *polished, tolerance);
    }
  }
  if (!check.feasible) return std::nullopt;
  solution.objective = in_user_sense(check.objective);
  // Far from the origin the user's objective has lost digits that the presolved one still has.
  if (check.objective_error > proof_tolerance::summation_error * std::abs(check.objective)) {
    const double value = evaluate_function(model.objective, solution.x, evaluate_graph(model.graph, solution.x));
    if (std::abs(value - solution.objective) <= check.objective_error) solution.objective = value;
  }
  return solution;
}

}  // namespace minlp

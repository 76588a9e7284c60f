#include "app/output/reduced_costs.hpp"

#include <algorithm>
#include <cmath>

#include "app/explain/kinks.hpp"
#include "common/model/evaluator.hpp"

namespace minlp {
namespace {

/// The gradient of the objective, less each row's times its dual.
std::vector<double> lagrangian_gradient(const Model& model, std::span<const double> x, std::span<const double> duals) {
  std::vector<double> sum(x.size());
  std::vector<ExprId> expressions;
  std::vector<double> weights;
  for (int k = 0; k <= model.row_count(); ++k) {
    const double weight = k < model.row_count() ? -duals[k] : 1;
    const Function& function = model.function(k);
    for (const LinearTerm& term : function.linear) sum[term.variable] += weight * term.coefficient;
    if (weight == 0 || function.is_linear()) continue;
    expressions.push_back(function.nonlinear);
    weights.push_back(weight);
  }
  Evaluator evaluator(model.graph, model.variable_count(), expressions);
  std::vector<double> gradient;
  for (int k = 0; k < std::ssize(expressions); ++k) {
    const std::span<const int> variables = evaluator.variables(k);
    gradient.resize(variables.size());
    evaluator.value_and_gradient(k, x, gradient);
    for (std::size_t p = 0; p < variables.size(); ++p) sum[variables[p]] += weights[k] * gradient[p];
  }
  return sum;
}

}  // namespace

ReducedCosts find_reduced_costs(const Outcome& outcome, std::span<const double> duals) {
  const Model& model = outcome.problem.original;
  const Status status = outcome.search.status;
  // Without rows, no solve for the duals has confirmed that the point is stationary.
  const bool is_stationary =
      model.rows.empty() ? status == Status::optimal || status == Status::locally_optimal : !duals.empty();
  if (outcome.x.empty() || !is_stationary || has_kink_at(model, outcome.x)) return {};
  const std::vector<double> slopes = lagrangian_gradient(model, outcome.x, duals);
  if (!std::ranges::all_of(slopes, [](double slope) { return std::isfinite(slope); })) return {};

  ReducedCosts costs{std::vector<double>(slopes.size()), std::vector<double>(slopes.size())};
  for (std::size_t j = 0; j < slopes.size(); ++j) {
    const Variable& variable = model.variables[j];
    if (variable.is_discrete()) continue;
    const double ascent = outcome.problem.in_user_sense(slopes[j]);
    if (ascent > 0 && is_near(outcome.x[j], variable.lower)) costs.lower[j] = slopes[j];
    if (ascent < 0 && is_near(outcome.x[j], variable.upper)) costs.upper[j] = slopes[j];
  }
  return costs;
}

}  // namespace minlp

// A variable that no row holds, and along which the objective is concave, is best at one of its bounds (Hansen,
// Jaumard, Ruiz and Xiong, 1993).
#include <cmath>

#include "common/model/algebra/quadratic_form.hpp"
#include "common/model/algebra/terms.hpp"
#include "common/model/point_check.hpp"
#include "common/presolve/reduce/rules.hpp"
#include "common/presolve/tolerances.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

void lock_variables_of(const ExpressionGraph& graph, std::span<const ExprId> roots, std::vector<char>& is_locked) {
  for (const ExprId id : nodes_below(graph, roots)) {
    if (graph.node(id).op == Op::variable) is_locked[graph.node(id).index] = 1;
  }
}

/// The variables of the objective's products that occur in nothing else, and have no positive square.
std::vector<int> concave_variables(const Model& model) {
  std::vector<char> is_locked(model.variables.size());
  std::vector<ExprId> others;
  for (const Row& row : model.rows) {
    for (const LinearTerm& term : row.body.linear) is_locked[term.variable] = 1;
    if (!row.body.is_linear()) others.push_back(row.body.nonlinear);
  }
  lock_variables_of(model.graph, std::exchange(others, {}), is_locked);
  if (std::ranges::find(is_locked, 0) == is_locked.end()) return {};

  std::vector<double> squares(model.variables.size());
  std::vector<char> is_coupled(model.variables.size());
  for (const WeightedTerm& term : terms_of(model.graph, model.objective.nonlinear).terms) {
    const auto products = expand_quadratic(model.graph, {&term, 1});
    if (!products) others.push_back(term.expression);
    for (const auto& [first, second, coefficient] : products.value_or(std::vector<QuadraticTerm>{})) {
      if (first == unit_variable) continue;
      if (first == second) squares[first] += coefficient;
      if (first != second) is_coupled[first] = is_coupled[second] = 1;
    }
  }
  lock_variables_of(model.graph, others, is_locked);
  std::vector<int> found;
  for (int j = 0; j < model.variable_count(); ++j) {
    if (is_locked[j] == 0 && is_coupled[j] != 0 && squares[j] <= 0) found.push_back(j);
  }
  return found;
}

void watch_better_end(Workspace& work, int j) {
  std::vector<double>& x = work.watched->x;
  const auto value_at = [&](double end) {
    x[j] = end;
    return check_point(work.model, x).objective;
  };
  const Interval range = bounds_of(work.model.variables[j]);
  const bool is_high = value_at(range.upper) < value_at(range.lower);
  x[j] = is_high ? range.upper : range.lower;
  x.push_back(is_high ? 1 : 0);
}

}  // namespace

void restrict_to_vertices(Workspace& work) {
  if (work.model.objective.is_linear()) return;
  for (const int j : concave_variables(work.model)) {
    const Variable variable = work.model.variables[j];
    const double range = variable.upper - variable.lower;
    const bool is_near = std::max(-variable.lower, variable.upper) <= presolve_tolerance::farthest_vertex;
    if (!is_near || range <= 0 || is_binary(variable) || !work.can_eliminate(j)) continue;
    if (work.watched) watch_better_end(work, j);
    const int binary = work.model.variable_count();
    work.add_variable(variable.name, {0, 1});
    work.model.variables[binary].domain = Domain::integer;
    if (variable.initial)
      work.model.variables[binary].initial = std::round((*variable.initial - variable.lower) / range);
    work.eliminate(j, {.constant = variable.lower, .linear = {{binary, range}}});
    work.count("variables held at a bound");
  }
  work.apply_eliminations();
}

}  // namespace minlp

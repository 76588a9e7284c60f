// A quadratic objective that is convex only along the equations, such as the variance x'y with y = Q x.
#include <algorithm>

#include "common/model/algebra/functions.hpp"
#include "common/model/linear_model.hpp"
#include "common/presolve/normalise/rules.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {

std::vector<int> defined_factors(const Model& model) {
  if (model.objective.is_linear() || !has_linear_rows(model)) return {};
  if (NodeFacts(model).degree(model.objective.nonlinear) != 2) return {};
  const std::vector<Column> columns = columns_of(model);
  std::vector<int> factors;
  for (const Row& row : model.rows) {
    const auto is_defined_here = [&](const LinearTerm& term) {
      const Column& column = columns[term.variable];
      return column.is_nonlinear && column.row_count == 1 && !model.variables[term.variable].is_discrete();
    };
    // Of several, the one that has the fewest bounds is the most likely to be a mere name.
    const auto bound_count = [&](const LinearTerm& term) {
      const Variable& variable = model.variables[term.variable];
      if (!is_defined_here(term)) return 3;
      return (std::isfinite(variable.lower) ? 1 : 0) + (std::isfinite(variable.upper) ? 1 : 0);
    };
    if (row.lower != row.upper || std::ranges::none_of(row.body.linear, is_defined_here)) continue;
    factors.push_back(std::ranges::min(row.body.linear, {}, bound_count).variable);
  }
  return factors;
}

void substitute_factors(Workspace& work, std::span<const int> factors) {
  Model& model = work.model;
  const std::vector<Column> columns = columns_of(model);
  for (const int j : factors) {
    Row& row = model.rows[columns[j].last_row];
    if (!work.can_eliminate(j, row.body.linear) || !is_settled_by(row.body, j, row.lower)) continue;
    const Function definition = solved_for(model.graph, row.body, j, row.lower);
    work.eliminate(j, definition, row);
    row = work.row_of_bounds(j, std::move(row.name), bounds_of(model.variables[j]), definition);
    work.count("substituted factors");
  }
  work.apply_eliminations();
}

}  // namespace minlp

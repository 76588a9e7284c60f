// Variables that only stand for the value of a function.
#include "common/model/algebra/affine_sum.hpp"
#include "common/model/algebra/functions.hpp"
#include "common/model/algebra/quadratic_form.hpp"
#include "common/model/curvature/prover.hpp"
#include "common/presolve/normalise/rules.hpp"
#include "common/presolve/tolerances.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

// Definitions that rest on each other are followed this deep.
constexpr int deepest_chain = 50;
// Solving a row for a variable costs its length, so only this many of its variables are tried.
constexpr int most_attempts = 10;
// A cost is spread over no more terms, unless that removes the row or gives the objective its terms.
constexpr std::size_t longest_spread_cost = 100;

double bound_towards(const Variable& variable, double direction) {
  return direction > 0 ? variable.upper : variable.lower;
}

bool is_nonlinear_equality(const Row& row) { return row.lower == row.upper && !row.body.is_linear(); }

// The row's bound that stops the variable on its way in `direction`, if the row has no other.
std::optional<double> sole_bound_against(const Row& row, int variable, double direction) {
  if (row.lower == row.upper) return row.lower;
  const bool rises = direction * coefficient_of(row.body, variable) > 0;
  if (direction == 0 || std::isfinite(rises ? row.lower : row.upper)) return std::nullopt;
  const double bound = rises ? row.upper : row.lower;
  return std::isfinite(bound) ? std::optional(bound) : std::nullopt;
}

// Whether the costs are still settled once a variable that costs `weight` is replaced by its definition. A large
// constant would cancel with the terms at the optimum, which is worth it only to show a nonlinear objective.
bool keeps_costs_settled(std::span<const Column> columns, double weight, const Function& definition) {
  if (definition.is_linear() && std::abs(weight * definition.constant) > largest_new_constant) return false;
  AffineSum costs;
  for (const auto& [j, coefficient] : definition.linear) {
    if (weight == 0 || columns[j].cost == 0) continue;
    costs.add(j, Rounded::datum(columns[j].cost));
    costs.add(j, Rounded::datum(weight) * Rounded::derived(coefficient));
  }
  return costs.settled_terms().has_value();
}

// The row, at `value`, defines the variable, and goes on as its bounds. Returns the definition.
std::optional<Function> take_over_bounds(Workspace& work, NodeFacts& facts, int j, std::span<const Column> columns,
                                         double value, bool assume_convex) {
  const Column& column = columns[j];
  Row& row = work.model.rows[column.last_row];
  const double push = -column.cost;
  if (!is_settled_by(row.body, j, value)) return std::nullopt;
  Function definition = solved_for(work.model.graph, row.body, j, value);
  if (!keeps_costs_settled(columns, column.cost, definition)) return std::nullopt;
  Interval left = bounds_of(work.model.variables[j]);
  if (never_passes(facts, definition, -1, left.lower)) left.lower = -infinity;
  if (never_passes(facts, definition, 1, left.upper)) left.upper = infinity;

  // The row stays, so little is gained. A long objective's costs would change sign, which gives the LP a poor start.
  const bool spreads_cost = push != 0 && row.body.is_linear() &&
                            std::min(row.body.linear.size(), work.model.objective.linear.size()) > longest_spread_cost;
  if (spreads_cost && left != Interval{}) return std::nullopt;
  double& ahead = push > 0 ? left.upper : left.lower;
  if (push != 0 && std::isfinite(ahead) && (row.lower != row.upper || !row.body.is_linear())) {
    // This bound would be a nonconvex row. On a model that is convex all the same, it cuts nothing off.
    if (!assume_convex || row.lower != row.upper) return std::nullopt;
    ahead = push > 0 ? infinity : -infinity;
  }
  if (left != Interval{}) {
    row = work.row_of_bounds(j, std::move(row.name), left, definition);
  } else if (push != 0 || is_defined_everywhere(facts, definition.nonlinear)) {
    work.remove_row(column.last_row);
  } else {
    return std::nullopt;
  }
  return definition;
}

bool substitute_singletons_once(Workspace& work, bool assume_convex) {
  Model& model = work.model;
  NodeFacts facts(model);
  const std::vector<Column> columns = columns_of(model);
  std::vector<int> attempts_left(model.rows.size(), most_attempts);
  std::vector<WeightedTerm> nonlinear_costs;
  std::vector<LinearTerm>& costs = model.objective.linear;
  const long changes_before = work.change_count();
  for (int j = 0; j < model.variable_count(); ++j) {
    const Column& column = columns[j];
    if (column.row_count != 1 || column.is_nonlinear || attempts_left[column.last_row] == 0) continue;
    if (model.variables[j].is_discrete() || !work.can_eliminate(j)) continue;
    const auto value = sole_bound_against(model.rows[column.last_row], j, -column.cost);
    if (!value) continue;
    --attempts_left[column.last_row];
    auto definition = take_over_bounds(work, facts, j, columns, *value, assume_convex);
    if (!definition) continue;
    attempts_left[column.last_row] = 0;
    if (column.cost != 0) {
      model.objective.constant += column.cost * definition->constant;
      costs.push_back({j, -column.cost});
      for (const auto& [k, coefficient] : definition->linear) costs.push_back({k, column.cost * coefficient});
      if (!definition->is_linear()) nonlinear_costs.push_back({column.cost, definition->nonlinear});
    }
    work.forget(j, std::move(*definition));
    work.count("substituted variables");
  }
  if (work.change_count() == changes_before) return false;
  gather_terms(costs);
  if (!nonlinear_costs.empty()) {
    if (!model.objective.is_linear()) nonlinear_costs.push_back({1, model.objective.nonlinear});
    replace_nonlinear_part(model.graph, model.objective, sum_of(model.graph, nonlinear_costs));
  }
  work.apply_eliminations();
  return true;
}

struct Relaxation {
  int row = 0;
  int variable = 0;
  double value = 0;  // Of the equality.
  Function definition;
};

// Relaxes each equality that alone keeps one of its variables from moving in a direction that harms nothing else.
void relax_outermost(Workspace& work, ConvexityProver& prover, bool assume_convex, std::vector<Relaxation>& relaxed) {
  Model& model = work.model;
  const std::vector<Column> columns = columns_of(model);
  const std::vector<Locks> locks = nonlinear_locks(prover.facts());
  int attempts = 0;
  const auto try_relaxing = [&](int i, const LinearTerm& term, double direction) {
    Row& row = model.rows[i];
    const int j = term.variable;
    const Column& column = columns[j];
    if ((direction > 0 ? column.up_locks : column.down_locks) != 1 || direction * column.cost > 0) return false;
    if (locks[j].against(direction) || model.variables[j].is_discrete() || work.is_in_ordered_set(j)) return false;
    const double side = direction * term.coefficient;
    if (!row.body.is_linear() && !prover.is_convex(row.body.nonlinear, side) &&
        (!assume_convex || prover.is_convex(row.body.nonlinear, -side))) {
      return false;
    }
    if (++attempts > most_attempts) return false;
    Function definition = solved_for(model.graph, row.body, j, row.lower);
    if (!(assume_convex && !row.body.is_linear()) &&
        !never_passes(prover.facts(), definition, direction, bound_towards(model.variables[j], direction))) {
      return false;
    }
    relaxed.push_back({i, j, row.lower, std::move(definition)});
    (side > 0 ? row.lower : row.upper) = side > 0 ? -infinity : infinity;
    return true;
  };
  for (int i = 0; i < model.row_count(); ++i) {
    if (model.rows[i].lower != model.rows[i].upper) continue;
    attempts = 0;
    for (const LinearTerm& term : model.rows[i].body.linear) {
      if (try_relaxing(i, term, -1) || try_relaxing(i, term, 1)) break;
    }
  }
}

}  // namespace

bool never_passes(NodeFacts& facts, const Function& function, double direction, double bound) {
  if (std::isinf(bound) || is_implied(largest_value(facts, function, direction), direction * bound)) return true;
  if (function.is_linear() || facts.degree(function.nonlinear) != 2) return false;
  Terms sum = terms_of(facts.graph(), function.nonlinear, -direction);
  sum.constant += direction * (bound - function.constant);
  std::vector<LinearTerm> linear = function.linear;
  for (LinearTerm& term : linear) term.coefficient *= -direction;
  return is_never_negative(facts.graph(), sum, linear);
}

void substitute_singletons(Workspace& work, bool assume_convex) {
  for (int depth = 0; depth < deepest_chain && substitute_singletons_once(work, assume_convex); ++depth) continue;
}

void relax_definitions(Workspace& work, bool assume_convex) {
  Model& model = work.model;
  ConvexityProver prover(model);
  std::vector<Relaxation> relaxed;
  for (int depth = 0; depth < deepest_chain && std::ranges::any_of(model.rows, is_nonlinear_equality); ++depth) {
    const std::size_t count = relaxed.size();
    relax_outermost(work, prover, assume_convex, relaxed);
    if (relaxed.size() == count) break;
  }
  // A linear equality was relaxed only to pass the push on. It holds again, and the way back keeps it so.
  const auto is_linear = [](const Relaxation& relaxation) { return relaxation.definition.is_linear(); };
  const bool changes_model = !std::ranges::all_of(relaxed, is_linear);
  for (Relaxation& relaxation : relaxed) {
    if (is_linear(relaxation)) {
      model.rows[relaxation.row].lower = model.rows[relaxation.row].upper = relaxation.value;
    } else {
      work.count("equalities relaxed");
    }
    if (changes_model) work.restore_as(relaxation.variable, std::move(relaxation.definition));
  }
}

}  // namespace minlp

#include <map>
#include <tuple>

#include "common/model/algebra/functions.hpp"
#include "common/model/algebra/terms.hpp"
#include "common/model/sensitive_variables.hpp"
#include "common/presolve/normalise/rules.hpp"
#include "common/presolve/reduce/rules.hpp"
#include "common/presolve/tolerances.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

constexpr double largest_constant = 1e300;
// Trying each variable of a row costs the square of its length.
constexpr std::size_t longest_row = 100;

// The direction in which neither a bound, a row nor the objective holds a continuous variable back, or 0.
int free_direction(const Variable& variable, const Column& column) {
  if (variable.is_discrete() || column.is_nonlinear || column.cost != 0) return 0;
  if (column.up_locks == 0 && variable.upper == infinity) return 1;
  return column.down_locks == 0 && variable.lower == -infinity ? -1 : 0;
}

bool stays_in_domain(const Model& model, const Variable& variable, const Function& definition) {
  if (!variable.is_discrete()) return true;
  // Branching on a sum of integers can be much stronger than on its terms, so only a plain copy goes.
  return variable.domain == Domain::integer && definition.linear.size() == 1 && is_integer(definition.constant) &&
         is_integer(definition.linear[0].coefficient) &&
         model.variables[definition.linear[0].variable].domain == Domain::integer;
}

// Inside a function, rounding could carry any other definition past the edge of a domain.
bool is_exact_copy(const Function& definition) {
  return definition.constant == 0 && definition.linear.size() == 1 && std::abs(definition.linear[0].coefficient) == 1;
}

bool aggregate(Workspace& work, NodeFacts& facts, Row& row, int j, const Column& column) {
  Model& model = work.model;
  const auto others = std::ssize(row.body.linear) - 1;
  const bool fills_in = others * (column.row_count - 1) > others + column.row_count;
  if (fills_in || (column.is_nonlinear && others > 1) || (model.variables[j].is_discrete() && others > 1)) return false;
  if (!work.can_eliminate(j, row.body.linear)) return false;
  if (!is_settled_by(row.body, j, row.lower)) return false;
  const Function definition = solved_for(model.graph, row.body, j, row.lower);
  const auto is_stable = [&](const LinearTerm& term) {
    const double size = std::abs(term.coefficient);
    return size <= (others == 1 ? presolve_tolerance::doubleton_ratio : presolve_tolerance::pivot_ratio) &&
           size >= 1 / presolve_tolerance::doubleton_ratio;
  };
  const Variable& variable = model.variables[j];
  if (!std::ranges::all_of(definition.linear, is_stable) || !stays_in_domain(model, variable, definition)) return false;
  if (column.is_nonlinear && !is_exact_copy(definition)) return false;
  if (others > 1 &&
      !(never_passes(facts, definition, -1, variable.lower) && never_passes(facts, definition, 1, variable.upper))) {
    return false;
  }
  if (others == 1 && variable.is_discrete()) {
    int& priority = model.variables[definition.linear[0].variable].priority;
    priority = std::max(priority, variable.priority);
  }
  work.eliminate(j, definition, row);
  row = work.row_of_bounds(j, std::move(row.name), bounds_of(variable), definition);
  return true;
}

// No constant can stand for exp(800), although log(1 + exp(800)) has a value.
std::vector<char> variables_that_overflow(const Model& model) {
  NodeFacts facts(model);
  std::vector<ExprId> overflows;
  for (ExprId id = 0; id < model.graph.size(); ++id) {
    const Interval range = facts.range(id);
    if (!range.is_empty() && absolute(range).lower > largest_constant) overflows.push_back(id);
  }
  std::vector<char> is_below(model.variables.size());
  for (const ExprId id : nodes_below(model.graph, overflows)) {
    if (model.graph.node(id).op == Op::variable) is_below[model.graph.node(id).index] = 1;
  }
  return is_below;
}

}  // namespace

void remove_fixed_variables(Workspace& work) {
  std::vector<char> overflows;
  for (int j = 0; j < work.model.variable_count(); ++j) {
    const Variable& variable = work.model.variables[j];
    if (variable.lower != variable.upper || !work.can_eliminate(j)) continue;
    if (overflows.empty()) overflows = variables_that_overflow(work.model);
    if (overflows[j] != 0) continue;
    work.eliminate(j, {variable.lower});
    work.count("fixed variables");
  }
  work.apply_eliminations();
}

void fix_dominated_variables(Workspace& work) {
  const std::vector<Column> columns = columns_of(work.model);
  for (int j = 0; j < work.model.variable_count(); ++j) {
    const Column& column = columns[j];
    if (column.is_nonlinear || !work.can_eliminate(j)) continue;
    const Variable& variable = work.model.variables[j];
    const bool may_fall = column.down_locks == 0 && column.cost >= 0;
    const bool may_rise = column.up_locks == 0 && column.cost <= 0;
    if (!may_fall && !may_rise) continue;
    double value = may_fall ? variable.lower : variable.upper;
    if (may_fall && may_rise) {
      value = std::clamp(variable.nearest(variable.initial.value_or(0)), variable.lower, variable.upper);
    }
    if (std::abs(value) <= presolve_tolerance::largest_fixed_value) work.fix_without_loss(j, value);
  }
  remove_fixed_variables(work);
}

void remove_idle_variables(Workspace& work) {
  Model& model = work.model;
  const std::vector<Column> columns = columns_of(model);
  std::map<int, std::vector<int>> rows_of;
  for (int i = 0; i < model.row_count(); ++i) {
    for (const LinearTerm& term : model.rows[i].body.linear) {
      if (free_direction(model.variables[term.variable], columns[term.variable]) != 0)
        rows_of[term.variable].push_back(i);
    }
  }
  for (auto& [j, rows] : rows_of) {
    std::erase_if(rows, [&](int i) { return model.rows[i].body.linear.empty(); });
    const auto is_linear = [&](int i) { return model.rows[i].body.is_linear(); };
    if (rows.empty() || !work.can_eliminate(j) || !std::ranges::all_of(rows, is_linear)) continue;
    const bool rises = free_direction(model.variables[j], columns[j]) > 0;
    const double start = rises ? model.variables[j].lower : model.variables[j].upper;
    std::vector<ExprId> needs;
    if (std::isfinite(start)) needs.push_back(model.graph.constant(start));
    for (const int i : rows) {
      const Row& row = model.rows[i];
      const double side = row.upper < infinity ? row.upper : row.lower;
      if (std::isfinite(side)) needs.push_back(to_expression(model.graph, solved_for(model.graph, row.body, j, side)));
    }
    if (needs.empty()) continue;
    for (const int i : rows) work.remove_row(i);
    work.forget(j, {.nonlinear = needs.size() == 1 ? needs[0] : model.graph.apply(rises ? Op::max : Op::min, needs)});
    work.count("idle variables");
  }
  work.apply_eliminations();
}

void aggregate_variables(Workspace& work) {
  NodeFacts facts(work.model);
  const std::vector<Column> columns = columns_of(work.model);
  const std::vector<char> is_sensitive = sensitive_variables(work.model);
  std::vector<int> candidates;
  for (Row& row : work.model.rows) {
    if (row.lower != row.upper || !row.body.is_linear() || row.body.linear.size() < 2) continue;
    if (row.body.linear.size() > longest_row || work.must_stop()) continue;
    candidates.clear();
    // A sensitive variable must still reach 0 exactly.
    const bool keeps_zero = row.body.linear.size() == 2 && row.lower == row.body.constant;
    for (const LinearTerm& term : row.body.linear) {
      if (keeps_zero || is_sensitive[term.variable] == 0) candidates.push_back(term.variable);
    }
    std::ranges::sort(candidates, {},
                      [&](int j) { return std::tuple(columns[j].is_nonlinear, columns[j].row_count, j); });
    if (std::ranges::any_of(candidates, [&](int j) { return aggregate(work, facts, row, j, columns[j]); })) {
      work.count("aggregated variables");
    }
  }
  work.apply_eliminations();
}

}  // namespace minlp

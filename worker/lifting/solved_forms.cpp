#include "worker/lifting/solved_forms.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <vector>

#include "common/model/algebra/terms.hpp"
#include "common/model/intervals/rounding.hpp"
#include "worker/lifting/tolerances.hpp"

namespace minlp {
namespace {

/// A longer equation is left as it is, which also bounds the depth of the recursion.
constexpr std::size_t most_nodes_of_an_equation = 400;

class EquationSolver {
 public:
  EquationSolver(ExpressionGraph& graph, NodeFacts& facts, int variable)
      : graph_(graph), facts_(facts), variable_(variable) {}

  /// Undoes the operators above the variable one by one, so that the solution keeps the equation's shape.
  std::optional<SolvedForm> solve(ExprId body, Interval sides) {
    const std::vector<ExprId> nodes = nodes_below(graph_, {&body, 1});
    if (nodes.size() > most_nodes_of_an_equation || !split_all(nodes) || !parts_.contains(body)) return std::nullopt;
    const Interval slope = absolute(facts_.range(parts_[body].slope));
    if (!(slope.upper < lifting_tolerance::widest_slope_ratio * slope.lower)) return std::nullopt;
    ExprId value = graph_.constant(sides.lower);
    for (std::optional<ExprId> inner = only_holder(body); inner; inner = only_holder(body)) {
      value = undone(body, *inner, value);
      body = *inner;
    }
    value = quotient(difference(value, parts_[body].rest), parts_[body].slope);
    return SolvedForm{variable_, value, 2 * width(sides) / slope.lower, slope.upper / slope.lower};
  }

 private:
  /// slope × variable + rest, where a rest of no_expression is zero.
  struct Parts {
    ExprId slope;
    ExprId rest;
  };

  bool holds(ExprId id) const { return parts_.contains(id); }
  std::vector<ExprId> operands_of(ExprId id) const { return {graph_.operands(id).begin(), graph_.operands(id).end()}; }

  ExprId difference(ExprId a, ExprId b) {
    if (b == no_expression) return a;
    const ExprId negated = graph_.apply(Op::negate, {b});
    return constant_value(graph_, a) == 0.0 ? negated : graph_.apply(Op::sum, {a, negated});
  }

  ExprId quotient(ExprId a, ExprId b) {
    return constant_value(graph_, b) == 1.0 ? a : graph_.apply(Op::divide, {a, b});
  }

  ExprId sum(std::vector<ExprId> terms) {
    std::erase(terms, no_expression);
    return terms.empty() ? no_expression : graph_.apply(Op::sum, terms);
  }

  /// Of each node that holds the variable. False if one is not affine in it.
  bool split_all(std::span<const ExprId> nodes) {
    return std::ranges::all_of(nodes, [&](ExprId id) {
      const ExprNode node = graph_.node(id);
      if (node.op == Op::variable && node.index == variable_) parts_[id] = {graph_.constant(1), no_expression};
      const std::vector<ExprId> operands = operands_of(id);
      const auto holders = std::ranges::count_if(operands, [&](ExprId operand) { return holds(operand); });
      if (holders == 0) return true;
      const bool is_scaling = node.op == Op::negate || (node.op == Op::multiply && holders == 1) ||
                              (node.op == Op::divide && !holds(operands[1]));
      if (node.op == Op::sum) parts_[id] = split_sum(operands);
      if (is_scaling) parts_[id] = split_scaling(node.op, operands);
      return holds(id);
    });
  }

  Parts split_sum(std::span<const ExprId> operands) {
    std::vector<ExprId> slopes;
    std::vector<ExprId> rests;
    for (const ExprId operand : operands) {
      if (holds(operand)) slopes.push_back(parts_[operand].slope);
      rests.push_back(holds(operand) ? parts_[operand].rest : operand);
    }
    return {sum(std::move(slopes)), sum(std::move(rests))};
  }

  Parts split_scaling(Op op, std::vector<ExprId> operands) {
    ExprId& holder = operands[holds(operands[0]) ? 0 : 1];
    const Parts inner = parts_[holder];
    const auto scaled = [&](ExprId part) {
      holder = part;
      return part == no_expression ? part : graph_.apply(op, operands);
    };
    return {scaled(inner.slope), scaled(inner.rest)};
  }

  std::optional<ExprId> only_holder(ExprId id) const {
    std::vector<ExprId> holders = operands_of(id);
    std::erase_if(holders, [&](ExprId operand) { return !holds(operand); });
    return holders.size() == 1 ? std::optional(holders[0]) : std::nullopt;
  }

  /// The value of the operand `inner` at which the node has this value. No factor is zero, since the slope is not.
  ExprId undone(ExprId id, ExprId inner, ExprId value) {
    const Op op = graph_.node(id).op;
    std::vector<ExprId> others = operands_of(id);
    std::erase(others, inner);
    if (op == Op::sum) return difference(value, sum(std::move(others)));
    if (op == Op::negate) return graph_.apply(Op::negate, {value});
    return op == Op::multiply ? quotient(value, others[0]) : graph_.apply(Op::multiply, {value, others[0]});
  }

  ExpressionGraph& graph_;
  NodeFacts& facts_;
  int variable_;
  std::map<ExprId, Parts> parts_;
};

/// Those of an equation whose nonlinear part has two variables, and whose linear part has no other.
std::optional<std::array<int, 2>> pair_of(const Model& model, const Row& row) {
  if (row.lower != row.upper || row.body.is_linear() || row.body.linear.size() > 2) return std::nullopt;
  const std::vector<int> variables = variables_of(model.graph, row.body.nonlinear);
  const auto is_among = [&](const LinearTerm& term) { return std::ranges::binary_search(variables, term.variable); };
  const auto is_discrete = [&](int j) { return model.variables[j].is_discrete(); };
  if (variables.size() != 2 || !std::ranges::all_of(row.body.linear, is_among) ||
      std::ranges::any_of(variables, is_discrete)) {
    return std::nullopt;
  }
  return std::array{variables[0], variables[1]};
}

}  // namespace

bool is_equation(const Row& row) {
  const Interval sides{row.lower, row.upper};
  return width(sides) < infinity && width(sides) <= lifting_tolerance::equation_width * std::max(1.0, magnitude(sides));
}

std::optional<SolvedForm> solve_for(Model& model, NodeFacts& facts, const Row& equation, int variable) {
  const ExprId body = to_expression(model.graph, equation.body);
  return EquationSolver(model.graph, facts, variable).solve(body, {equation.lower, equation.upper});
}

void solve_equations_of_two_variables(Model& model) {
  if (std::ranges::none_of(model.rows, [&](const Row& row) { return pair_of(model, row).has_value(); })) return;
  std::vector<int> rows_with(model.variables.size());
  std::map<ExprId, int> functions_with;
  for (int k = 0; k <= model.row_count(); ++k) {
    const Function& function = model.function(k);
    for (const LinearTerm& term : function.linear) ++rows_with[term.variable];
    for (const WeightedTerm& term : terms_of(model.graph, function.nonlinear).terms) ++functions_with[term.expression];
  }
  NodeFacts facts(model);
  for (Row& row : model.rows) {
    std::optional<std::array<int, 2>> pair = pair_of(model, row);
    // A product that other rows have too ties them to this one.
    const auto is_shared = [&](const WeightedTerm& term) { return functions_with[term.expression] > 1; };
    if (!pair || std::ranges::any_of(terms_of(model.graph, row.body.nonlinear).terms, is_shared)) continue;
    // The variable that the other rows say more about is the better argument.
    std::ranges::stable_sort(*pair, {}, [&](int j) { return rows_with[j]; });
    for (const int j : *pair) {
      const std::optional<SolvedForm> solved = solve_for(model, facts, row, j);
      if (!solved) continue;
      row = solved->row();
      break;
    }
  }
}

}  // namespace minlp

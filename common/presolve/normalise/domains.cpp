#include <cmath>

#include "common/model/algebra/functions.hpp"
#include "common/model/algebra/terms.hpp"
#include "common/model/intervals/outer_function.hpp"
#include "common/presolve/normalise/rules.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

constexpr int most_ulps = 4;

// Of an expression in one variable, with the rounding that the check of a point meets.
double value_at(const ExpressionGraph& graph, ExprId expression, double x) {
  const std::vector<ExprId> nodes = nodes_below(graph, {&expression, 1});
  std::vector<double> values, operands;
  for (const ExprId id : nodes) {
    const ExprNode& node = graph.node(id);
    operands.clear();
    for (const ExprId operand : graph.operands(id)) operands.push_back(values[position_in(nodes, operand)]);
    values.push_back(node.op == Op::variable   ? x
                     : node.op == Op::constant ? node.value
                                               : apply_operator(node.op, operands));
  }
  return values.back();
}

// The quotient may round past the last value at which the operand, as it was typed, is 0. A root magnifies that.
double edge_of(const ExpressionGraph& graph, ExprId operand, double constant, double slope) {
  double edge = -constant / slope + 0.0;
  for (int ulp = 0; ulp < most_ulps && constant != 0 && value_at(graph, operand, edge) > 0; ++ulp) {
    const double beyond = std::nextafter(edge, -slope * infinity);
    if (!(value_at(graph, operand, beyond) >= 0)) break;
    edge = beyond;
  }
  return edge;
}

bool has_undefined_constant(const ExpressionGraph& graph, ExprId id) {
  return !handler_of(graph.node(id).op).may_ignore_operands &&
         std::ranges::any_of(graph.operands(id), [&](ExprId operand) { return std::isnan(graph.node(operand).value); });
}

// An operand such as x[i] - x[j] for i = j is a constant, at which a root has no slope and a logarithm no value.
void fold_cancelled_operands(Workspace& work) {
  Model& model = work.model;
  NodeFacts facts(model);
  std::vector<ExprId> roots;
  for (int k = 0; k <= model.row_count(); ++k) roots.push_back(model.function(k).nonlinear);
  std::vector<ExprId> constants(model.graph.size(), no_expression);
  bool has_constants = false;
  for (const ExprId id : affine_operands(facts, roots)) {
    if (model.graph.node(id).op == Op::variable) continue;
    const Terms sum = terms_of(model.graph, id);
    if (!sum.terms.empty()) continue;
    constants[id] = model.graph.constant(sum.constant);
    has_constants = true;
  }
  if (!has_constants) return;
  const std::vector<ExprId> copies =
      copy_expressions(model.graph, roots, model.graph, [&](ExprId id) { return constants[id]; });
  for (int k = 0; k <= model.row_count(); ++k) {
    if (copies[k] == roots[k]) continue;
    Function& function = k < model.row_count() ? model.rows[k].body : model.objective;
    replace_nonlinear_part(model.graph, function, copies[k]);
    if (!std::isfinite(function.constant)) work.infeasible = true;
  }
}

}  // namespace

void state_domains(Workspace& work) {
  fold_cancelled_operands(work);
  if (work.infeasible) return;
  Model& model = work.model;
  NodeFacts facts(model);
  const std::vector<NodeUse> uses = node_uses(facts);
  std::vector<char> is_stated(uses.size());
  for (ExprId id = 0; id < std::ssize(uses); ++id) {
    if (uses[id].always_evaluated && has_undefined_constant(model.graph, id)) work.infeasible = true;
    const auto outer = uses[id].always_evaluated ? outer_function_of(model.graph, id) : std::nullopt;
    if (!outer || !outer->needs_nonnegative() || is_stated[outer->operand] != 0) continue;
    if (facts.degree(outer->operand) != 1 || facts.range(outer->operand).lower >= 0) continue;
    Function argument = to_function(model.graph, outer->operand);
    if (!argument.is_linear()) continue;
    if (argument.linear.size() == 1) {
      const auto [variable, slope] = argument.linear[0];
      const double edge = edge_of(model.graph, outer->operand, argument.constant, slope);
      work.tighten(variable, slope > 0 ? Interval{edge, infinity} : Interval{-infinity, edge});
    } else if (outer->has_pole()) {
      continue;  // No optimum lies on this edge, so a row would never be active.
    } else {
      model.rows.push_back({.name = "the domain of a root", .lower = 0, .body = std::move(argument)});
    }
    is_stated[outer->operand] = 1;
    work.count("domains stated");
  }
}

}  // namespace minlp

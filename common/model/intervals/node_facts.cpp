#include "common/model/intervals/node_facts.hpp"

#include <numeric>

#include "common/model/algebra/quadratic_form.hpp"

namespace minlp {
namespace {

// Rounded to nearest, as an evaluation is, x/3 - 1/3 starts at zero when x starts at one.
Interval range_as_evaluated(Op op, std::span<const Interval> operands) {
  Interval range = empty_interval;
  if (op == Op::sum) range = std::accumulate(operands.begin(), operands.end(), Interval::point(0));
  if (op == Op::multiply) range = operands[0] * operands[1];
  if (op == Op::divide && operands[1].is_point() && operands[1].lower != 0) {
    const double divisor = operands[1].lower;
    range = hull(Interval::point(operands[0].lower / divisor), Interval::point(operands[0].upper / divisor));
  }
  const bool is_usable = range.lower < infinity && range.upper > -infinity;
  return is_usable ? range : image(op, operands);
}

}  // namespace

Interval NodeFacts::range(const Function& function) {
  Interval total = function.is_linear() ? Interval::point(0) : range(function.nonlinear);
  for (const auto& [variable, coefficient] : function.linear) {
    total = total + coefficient * bounds_of(model_.variables[variable]);
  }
  return total + function.constant;
}

std::optional<std::pair<ExprId, ExprId>> NodeFacts::affine_factors(ExprId id) {
  const auto factors = factors_of(graph(), id);
  return factors && degree(factors->first) == 1 && degree(factors->second) == 1 ? factors : std::nullopt;
}

NodeFacts::Facts NodeFacts::derive(ExprId id) {
  const ExprNode& node = graph().node(id);
  if (node.op == Op::constant) {
    return std::isfinite(node.value) ? Facts{Interval::point(node.value)} : Facts{.degree = not_quadratic};
  }
  if (node.op == Op::variable) {
    // A node that no function uses may name a variable that the model lacks.
    return {node.index < model_.variable_count() ? bounds_of(model_.variables[node.index]) : Interval{}, 1, node.index};
  }
  const auto operands = graph().operands(id);
  Facts result{.degree = derive_degree(id)};
  operand_ranges_.clear();
  for (const ExprId operand : operands) {
    operand_ranges_.push_back(facts_[operand].range);
    const int variable = facts_[operand].sole_variable;
    if (variable == no_variable || variable == result.sole_variable) continue;
    result.sole_variable = result.sole_variable == no_variable ? variable : several_variables;
  }
  const bool is_square = node.op == Op::multiply && operands[0] == operands[1];
  result.range = is_square ? power(operand_ranges_[0], 2) : range_as_evaluated(node.op, operand_ranges_);
  // Rounding may have emptied it, and nothing must be concluded from that.
  if (result.range.is_empty()) result.range = {};
  return result;
}

// Of degree 1 or 2 are exactly the nodes that terms_of and expand_quadratic can multiply out.
int NodeFacts::derive_degree(ExprId id) const {
  const auto operands = graph().operands(id);
  const auto degree_of = [&](ExprId operand) { return facts_[operand].degree; };
  int degree = not_quadratic;
  switch (graph().node(id).op) {
    case Op::sum:
    case Op::negate:
      degree = 0;
      for (const ExprId operand : operands) degree = std::max(degree, degree_of(operand));
      break;
    case Op::multiply:
      degree = degree_of(operands[0]) + degree_of(operands[1]);
      break;
    case Op::divide:
      if (constant_value(graph(), operands[1]).value_or(0) != 0) degree = degree_of(operands[0]);
      break;
    case Op::power:
      if (const double exponent = constant_value(graph(), operands[1]).value_or(0); exponent == 1 || exponent == 2) {
        degree = static_cast<int>(exponent) * degree_of(operands[0]);
      }
      break;
    default:
      break;
  }
  return degree == 0 ? not_quadratic : std::min(degree, not_quadratic);
}

}  // namespace minlp

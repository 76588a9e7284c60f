#include "common/model/intervals/outer_function.hpp"

#include <numbers>

#include "common/model/algebra/terms.hpp"
#include "common/model/operators/toolkit.hpp"
#include "common/model/proof_tolerances.hpp"

namespace minlp {
namespace {

DerivativeRanges unscaled_derivatives(Op op, double p, Interval x) {
  if (op == Op::power) return operators::power_ranges(x, p);
  if (op != Op::exp || p == 1) return handler_of(op).derivatives(x);
  // The rate is itself a rounded logarithm.
  const Interval slope = p * widened(image(Op::exp, p * x), proof_tolerance::magnified_rounding);
  return {slope, p * slope};
}

}  // namespace

Interval OuterFunction::domain() const { return needs_nonnegative() ? nonnegative : handler_of(op).domain; }

Interval OuterFunction::values(Interval arguments) const {
  Interval unscaled = op == Op::power ? outward::power(arguments, parameter) : image(op, parameter * arguments);
  if (unscaled.is_empty()) return empty_interval;
  if (op != Op::power && (parameter != 1 || scale != 1))
    unscaled = widened(unscaled, proof_tolerance::magnified_rounding);
  return outward::product(scale, unscaled);
}

OuterFunction::Derivatives OuterFunction::derivatives(Interval arguments) const {
  arguments = intersection(arguments, domain());
  if (arguments.is_empty()) return {};
  const auto [first, second] = unscaled_derivatives(op, parameter, arguments);
  if (first.is_empty() || second.is_empty()) return {};
  if (scale == 1) return {first, second};
  const Interval factor = op == Op::log ? outward::around(scale) : Interval::point(scale);
  return {outward::product(factor, first), outward::product(factor, second)};
}

std::optional<OuterFunction> outer_function_of(const ExpressionGraph& graph, ExprId expression) {
  const auto operands = graph.operands(expression);
  switch (const Op op = graph.node(expression).op) {
    case Op::multiply:
      if (operands[0] != operands[1]) return std::nullopt;
      return OuterFunction{Op::power, operands[0], 2};
    case Op::divide:
      if (const auto numerator = constant_value(graph, operands[0])) {
        return OuterFunction{Op::power, operands[1], -1, *numerator};
      }
      return std::nullopt;
    case Op::power:
      if (const auto exponent = constant_value(graph, operands[1])) {
        return OuterFunction{Op::power, operands[0], *exponent};
      }
      if (const double base = constant_value(graph, operands[0]).value_or(0); base > 0) {
        return OuterFunction{Op::exp, operands[1], std::log(base)};
      }
      return std::nullopt;
    case Op::sqrt:
      return OuterFunction{Op::power, operands[0], 0.5};
    case Op::log10:
      return OuterFunction{Op::log, operands[0], 1, std::numbers::log10e};
    default:
      if (handler_of(op).derivatives == nullptr) return std::nullopt;
      return OuterFunction{op, operands[0]};
  }
}

}  // namespace minlp

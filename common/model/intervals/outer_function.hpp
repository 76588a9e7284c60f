#pragma once

#include <optional>

#include "common/model/operators/handler.hpp"

namespace minlp {

/// A node seen as scale × h(operand), with h a function of one argument.
struct OuterFunction {
  Op op = Op::exp;
  ExprId operand = no_expression;
  double parameter = 1;  ///< The exponent of a power; the r of exp(r × operand).
  double scale = 1;

  /// Whether it is undefined below zero.
  bool needs_nonnegative() const { return op == Op::log || (op == Op::power && !is_integer(parameter)); }
  /// Whether it is undefined at zero.
  bool has_pole() const { return op == Op::log || (op == Op::power && parameter < 0); }

  /// Holds the arguments at which it is defined.
  Interval domain() const;
  /// Over the part of `arguments` where it is defined; rounded outward, as the derivatives are.
  Interval values(Interval arguments) const;

  using Derivatives = DerivativeRanges;
  /// Over the part of `arguments` where it is defined. They say nothing if a pole lies inside.
  Derivatives derivatives(Interval arguments) const;
};

/// None for an operator with several varying operands, and for one with steps.
std::optional<OuterFunction> outer_function_of(const ExpressionGraph& graph, ExprId expression);

}  // namespace minlp

#pragma once

#include <cmath>
#include <cstdint>
#include <optional>

#include "common/model/operators/handler.hpp"

namespace minlp::evaluation {

/// Derivatives are cut off here, so that the product of two is still finite.
inline constexpr double largest_derivative = 1e150;

inline double finite(double derivative) {
  if (std::abs(derivative) <= largest_derivative) [[likely]] {
    return derivative;
  }
  return std::isnan(derivative) ? 0 : std::copysign(largest_derivative, derivative);
}

/// A function of one argument: a unary operator, or a binary one whose other operand is a constant.
/// The derivatives are always finite.
struct Unary {
  enum class Form : std::uint8_t { plain, square, over_argument, to_constant_power, power_of_constant };

  Form form = Form::plain;
  Op op = Op::exp;  ///< Of the plain form.
  double constant = 0;

  UnaryResult operator()(double u) const { return form == Form::square ? UnaryResult{u * u, 2 * u, 2} : general(u); }
  UnaryResult general(double u) const;
  bool is_smooth() const;
  Contact contact(double u) const;
};

/// Whether an operator, times this weight, lies locally above its plane. If that is so of every operator, weighted by
/// its adjoint, the gradient is a Fréchet subgradient, which for a convex function holds globally. An infinite slope
/// needs a weight that is not zero, to outweigh the second-order terms of the operators after it.
inline bool stays_above(Contact contact, double weight) {
  if (contact == Contact::kink_above || contact == Contact::kink_below) {
    return contact == Contact::kink_above ? weight >= 0 : weight <= 0;
  }
  return contact == Contact::tangent || (contact == Contact::steep_above && weight > 0) ||
         (contact == Contact::steep_below && weight < 0);
}

struct UnaryCall {
  Unary function;
  ExprId argument = no_expression;
};

std::optional<UnaryCall> as_unary_call(const ExpressionGraph& graph, ExprId id);

/// For an operator of two operands. The derivatives are always finite.
BinaryResult differentiate(Op op, double a, double b);

}  // namespace minlp::evaluation

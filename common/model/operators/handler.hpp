#pragma once

#include <cstdint>
#include <limits>
#include <span>

#include "common/model/intervals/interval.hpp"

namespace minlp {

/// f(u), f'(u) and f''(u).
struct UnaryResult {
  double value = 0;
  double slope = 0;
  double curvature = 0;
};

/// f(a, b) and its first and second partial derivatives.
struct BinaryResult {
  double value = 0;
  double a = 0;
  double b = 0;
  double aa = 0;
  double ab = 0;
  double bb = 0;
};

/// Encloses the first two derivatives of a function of one argument.
struct DerivativeRanges {
  Interval first;
  Interval second;
};

/// What an operator may do inside its domain.
enum class Shape : std::uint8_t { smooth, kinked, stepped };

/// How an operator lies, near a point, to the plane through that point with the slopes that its handler gives.
enum class Contact : std::uint8_t {
  tangent,
  kink_above,   ///< On or above it, with finite slopes: abs at 0, max at a tie.
  kink_below,   ///< min at a tie.
  steep_above,  ///< Above it, with an infinite slope on the edge of the domain: sqrt at 0.
  steep_below,
  none,
};

/// All that the solver knows about one operator. To add one: list it in Op, write its handler in this folder, enter it
/// in table.cpp, and name it in the readers.
struct OperatorHandler {
  using Values = std::span<const double>;
  using Ranges = std::span<const Interval>;

  Shape shape = Shape::smooth;
  /// If false, an undefined operand leaves the result undefined, and no function below ever sees one.
  bool may_ignore_operands = false;
  /// Holds the values of a sole operand at which the operator is defined.
  Interval domain;

  /// NaN outside the domain.
  double (*value)(Values operands) = nullptr;
  /// The value with its derivatives, by one of these three. With none of them the operator is flat.
  UnaryResult (*unary)(double u) = nullptr;
  BinaryResult (*binary)(double a, double b) = nullptr;
  int (*passed_operand)(Values operands) = nullptr;
  /// Null if the slopes are a tangent's everywhere.
  Contact (*contact)(Values operands) = nullptr;

  /// As image() and preimage() in interval.hpp. A null preimage tells nothing.
  Interval (*image)(Ranges operands) = nullptr;
  Interval (*preimage)(Interval result, Ranges operands, int k) = nullptr;
  /// For one operand, over a part of the domain; rounded outward. A kink counts as an infinite second derivative, and
  /// nothing is said if a pole lies inside.
  DerivativeRanges (*derivatives)(Interval x) = nullptr;
};

const OperatorHandler& handler_of(Op op);

}  // namespace minlp

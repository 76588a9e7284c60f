#pragma once

#include "common/model/intervals/outward.hpp"
#include "common/model/operators/handler.hpp"

/// What the handlers share, and their names.
namespace minlp::operators {

using Values = OperatorHandler::Values;
using Ranges = OperatorHandler::Ranges;

inline constexpr double undefined = std::numeric_limits<double>::quiet_NaN();
inline constexpr Interval zero{0, 0};
inline constexpr Interval one{1, 1};
inline constexpr Interval unit_range{-1, 1};

/// On the edge of a domain, an infinite derivative is taken at this distance from it.
inline constexpr double edge = 1e-14;

/// The image of a part of its domain under a rising function of the C library, which is exact at `exact_at`.
template <class Rising>
Interval rising_image(Interval x, Rising function, double exact_at = 0) {
  if (x.is_empty()) return empty_interval;
  const auto at = [&](double end) {
    return end == exact_at ? Interval::point(function(end)) : outward::around(function(end));
  };
  return {at(x.lower).lower, at(x.upper).upper};
}

/// The part of `operand` that lies in `positive` or whose negation lies in `negative`.
inline Interval either_side(Interval operand, Interval positive, Interval negative) {
  return hull(intersection(operand, positive), intersection(operand, -negative));
}

/// The x with x × factor in product, for some factor.
inline Interval other_factor(Interval product, Interval factor) {
  return product.contains(0) && factor.contains(0) ? Interval{} : outward::quotient(product, factor);
}

/// The functions whose slope is sign / sqrt(w), where w = c + d × u².
inline UnaryResult inverse_function(double value, double u, double sign, double c, double d) {
  const double exact = c + d * u * u;
  const double w = exact > 0 ? exact : edge;
  const double slope = sign / std::sqrt(w);
  return {value, slope, -d * u * slope / w};
}
inline DerivativeRanges inverse_function_ranges(Interval x, double c, double d) {
  const Interval w = outward::sum(Interval::point(c), outward::product(d, outward::power(x, 2)));
  const Interval slope = outward::power(w, -0.5);
  if (slope.is_empty()) return {};
  return {slope, outward::product(outward::product(-d, x), outward::power(slope, 3))};
}

/// u^p and its derivatives by u.
UnaryResult to_power(double u, double p);
Contact power_contact(double u, double p);
DerivativeRanges power_ranges(Interval x, double p);

extern const OperatorHandler sum, negate, multiply, divide;                       // arithmetic.cpp
extern const OperatorHandler power, sqrt, exp, log, log10;                        // powers.cpp
extern const OperatorHandler sin, cos, tan, asin, acos, atan, atan2;              // trigonometric.cpp
extern const OperatorHandler sinh, cosh, tanh, asinh, acosh, atanh;               // hyperbolic.cpp
extern const OperatorHandler abs, min, max, floor, ceil, remainder;               // piecewise.cpp
extern const OperatorHandler less, less_equal, equal;                             // logic.cpp
extern const OperatorHandler logical_and, logical_or, logical_not, if_then_else;  // logic.cpp

}  // namespace minlp::operators

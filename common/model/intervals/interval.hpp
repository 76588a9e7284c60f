#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "common/model/model.hpp"

namespace minlp {

/// A closed set of reals. The arithmetic rounds to nearest, so that signs and zeros stay exact; a caller that cuts
/// points off must widen the results, or use outward.hpp.
struct Interval {
  double lower = -infinity;
  double upper = infinity;

  static constexpr Interval point(double value) { return {value, value}; }
  bool is_empty() const { return lower > upper; }
  bool is_point() const { return lower == upper; }
  bool contains(double value) const { return lower <= value && value <= upper; }
  bool has_one_sign() const { return lower >= 0 || upper <= 0; }
  bool operator==(const Interval&) const = default;
};

inline constexpr Interval empty_interval{infinity, -infinity};
inline constexpr Interval nonnegative{0, infinity};

inline Interval intersection(Interval a, Interval b) {
  return {std::max(a.lower, b.lower), std::min(a.upper, b.upper)};
}
inline Interval hull(Interval a, Interval b) {
  if (a.is_empty()) return b;
  if (b.is_empty()) return a;
  return {std::min(a.lower, b.lower), std::max(a.upper, b.upper)};
}
/// Each end moves outward by `fraction` of its size.
inline Interval widened(Interval a, double fraction) {
  return {a.lower * (a.lower > 0 ? 1 - fraction : 1 + fraction), a.upper * (a.upper > 0 ? 1 + fraction : 1 - fraction)};
}
inline Interval bounds_of(const Variable& variable) { return {variable.lower, variable.upper}; }

inline Interval operator-(Interval a) { return {-a.upper, -a.lower}; }
inline Interval operator+(Interval a, Interval b) { return {a.lower + b.lower, a.upper + b.upper}; }
inline Interval operator+(Interval a, double b) { return {a.lower + b, a.upper + b}; }
inline Interval operator-(Interval a, Interval b) { return a + -b; }
inline Interval operator*(double a, Interval b) {
  if (a == 0) return {0, 0};
  return a > 0 ? Interval{a * b.lower, a * b.upper} : Interval{a * b.upper, a * b.lower};
}
Interval operator*(Interval a, Interval b);
Interval reciprocal(Interval a);
Interval absolute(Interval a);
Interval power(Interval base, double exponent);

inline bool is_integer(double value) { return value == std::floor(value); }
inline bool is_odd(double value) { return std::abs(std::fmod(value, 2)) == 1; }

/// Holds the operator's values wherever it is defined on the operands, and is empty only if it is defined nowhere.
/// Rounded outward; a value that overflows counts as defined.
Interval image(Op op, std::span<const Interval> operands);
inline Interval image(Op op, Interval operand) { return image(op, std::span(&operand, 1)); }

/// Holds the values of operand k for which the operator can be defined and exactly in `result`. Rounded outward.
Interval preimage(Op op, Interval result, std::span<const Interval> operands, int k);

}  // namespace minlp

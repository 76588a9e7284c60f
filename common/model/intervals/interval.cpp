#include "common/model/intervals/interval.hpp"

namespace minlp {

Interval operator*(Interval a, Interval b) {
  if (a.is_point()) return a.lower * b;
  const Interval low = b.lower * a;
  const Interval high = b.upper * a;
  // An infinite end times a zero end is NaN, and stands for zero.
  const auto end = [](double value) { return std::isnan(value) ? 0 : value; };
  return {std::min(end(low.lower), end(high.lower)), std::max(end(low.upper), end(high.upper))};
}

Interval reciprocal(Interval a) {
  if (!a.has_one_sign()) return {};
  if (a == Interval::point(0)) return empty_interval;
  return {a.upper == 0 ? -infinity : 1 / a.upper, a.lower == 0 ? infinity : 1 / a.lower};
}

Interval absolute(Interval a) {
  if (a.lower >= 0) return a;
  return a.upper <= 0 ? -a : Interval{0, std::max(-a.lower, a.upper)};
}

Interval power(Interval base, double exponent) {
  if (exponent == 0) return {1, 1};
  if (!is_integer(exponent)) {
    base = intersection(base, nonnegative);
  } else if (!is_odd(exponent)) {
    base = absolute(base);
  }
  if (exponent < 0 && !base.is_empty()) base = reciprocal(base);
  if (base.is_empty()) return empty_interval;
  const double size = std::abs(exponent);
  if (size == 2) return {base.lower * base.lower, base.upper * base.upper};
  return {std::pow(base.lower, size), std::pow(base.upper, size)};
}

}  // namespace minlp

#include "common/model/intervals/outward.hpp"

#include <bit>
#include <cstdint>
#include <limits>

#include "common/model/proof_tolerances.hpp"
#include "common/model/tolerances.hpp"

namespace minlp::outward {
namespace {

constexpr double largest = std::numeric_limits<double>::max();

// For a finite number that is not zero.
double next_up(double value) {
  const auto bits = std::bit_cast<std::int64_t>(value);
  return std::bit_cast<double>(value > 0 ? bits + 1 : bits - 1);
}

bool is_extreme(double value) {
  return !(std::abs(value) >= model_tolerance::near_underflow && std::abs(value) <= largest);
}

// For a product or quotient that left the range of ordinary numbers. An underflow to zero keeps its sign.
double extreme_up(double value) {
  if (std::abs(value) < model_tolerance::near_underflow)
    return std::signbit(value) ? 0 : 2 * model_tolerance::near_underflow;
  return value < 0 ? -largest : infinity;
}

// For b >= 0, where 0 stands for the limit from above.
double quotient_up(double a, double b) {
  if (a == 0) return 0;
  if (b == infinity) return a == infinity ? infinity : 0;
  const double quotient = a / std::abs(b);
  if (is_extreme(quotient)) return extreme_up(quotient);
  return std::abs(a) < model_tolerance::near_underflow || std::fma(-quotient, b, a) > 0 ? next_up(quotient) : quotient;
}

Interval quotient_by_nonnegative(Interval a, Interval b) {
  return {0 - quotient_up(-a.lower, a.lower >= 0 ? b.upper : b.lower),
          quotient_up(a.upper, a.upper >= 0 ? b.lower : b.upper)};
}

Interval product_with_nonnegative(Interval a, Interval b) {
  return {product_down(a.lower, a.lower >= 0 ? b.lower : b.upper),
          product_up(a.upper, a.upper >= 0 ? b.upper : b.lower)};
}

// For an exponent above zero, which is an integer if the base is negative.
Interval power_at(double base, double exponent) {
  if (base < 0) return is_odd(exponent) ? -power_at(-base, exponent) : power_at(-base, exponent);
  if (base == 0 || base == 1) return Interval::point(base);
  const double value = std::pow(base, exponent);
  const bool is_exact = is_integer(base) && is_integer(exponent) && value < 1 / proof_tolerance::epsilon;
  return is_exact ? Interval::point(value) : around_positive(value);
}

}  // namespace

double sum_up(double a, double b) {
  const double sum = a + b;
  if (!std::isfinite(sum)) return sum < 0 ? -largest : infinity;
  const double b_part = sum - a;  // Knuth's two-sum gives the exact error.
  return (a - (sum - b_part)) + (b - b_part) > 0 ? next_up(sum) : sum;
}

double product_up(double a, double b) {
  if (a == 0 || b == 0) return 0;
  const double product = a * b;
  if (is_extreme(product)) return extreme_up(product);
  return std::fma(a, b, -product) > 0 ? next_up(product) : product;
}

Interval product(Interval a, Interval b) {
  if (b.lower >= 0) return product_with_nonnegative(a, b);
  if (b.upper <= 0) return product_with_nonnegative(-a, -b);
  if (a.has_one_sign()) return product(b, a);
  return {std::min(product_down(a.lower, b.upper), product_down(a.upper, b.lower)),
          std::max(product_up(a.lower, b.lower), product_up(a.upper, b.upper))};
}

Interval quotient(Interval a, Interval b) {
  if (b == Interval::point(0)) return empty_interval;
  if (b.lower >= 0) return quotient_by_nonnegative(a, b);
  if (b.upper <= 0) return quotient_by_nonnegative(-a, -b);
  return a == Interval::point(0) ? a : Interval{};
}

Interval power(Interval base, double exponent) {
  if (exponent == 0) return {1, 1};
  if (!is_integer(exponent)) {
    base = intersection(base, nonnegative);
  } else if (!is_odd(exponent)) {
    base = absolute(base);
  }
  if (base.is_empty()) return empty_interval;
  if (exponent < 0) return quotient({1, 1}, outward::power(base, -exponent));
  if (exponent == 1) return base;
  if (exponent == 2) return {product_down(base.lower, base.lower), product_up(base.upper, base.upper)};
  if (exponent == 0.5) return square_root(base);
  return {power_at(base.lower, exponent).lower, power_at(base.upper, exponent).upper};
}

Interval square_root(Interval a) {
  if (a.upper < 0) return empty_interval;
  const auto root_at = [](double value) {
    const double root = std::sqrt(value);
    return !is_extreme(value) && std::fma(root, root, -value) == 0 ? Interval::point(root) : around(root);
  };
  return {root_at(std::max(a.lower, 0.0)).lower, root_at(a.upper).upper};
}

Interval around(double value) {
  if (value == 0) return {0, 0};
  if (std::abs(value) < model_tolerance::near_underflow)
    return value > 0 ? Interval{0, 2 * model_tolerance::near_underflow}
                     : Interval{-2 * model_tolerance::near_underflow, 0};
  return widened(Interval::point(std::clamp(value, -largest, largest)), proof_tolerance::function_rounding);
}

Interval around_positive(double value) {
  return value == 0 ? Interval{0, 2 * model_tolerance::near_underflow} : around(value);
}

}  // namespace minlp::outward

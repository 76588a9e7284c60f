#include "common/model/algebra/rounded.hpp"

#include <algorithm>

#include "common/model/tolerances.hpp"

namespace minlp {
namespace {

// A number whose digits have cancelled moves to a decimal by no more than this, which no verdict depends on.
constexpr double longest_move = feasibility_tolerance / 50;
// Higher powers of ten are not doubles.
constexpr double most_places = 22;
// The search allows each datum more than this (proof_tolerance::activity_rounding).
constexpr double settled_error = 32 * proof_tolerance::epsilon;

}  // namespace

std::optional<double> matching_decimal(Rounded number) {
  if (number.error == 0 || !std::isfinite(number.value)) return number.value + 0.0;
  if (number.error > std::max(longest_move, settled_error * std::abs(number.value))) return std::nullopt;
  const double places =
      std::min(std::floor(-std::log10(model_tolerance::place_over_error * number.error)), most_places);
  if (!(places >= 0)) return std::nullopt;
  const double scale = std::pow(10.0, places);
  const double decimal = std::round(number.value * scale) / scale + 0.0;
  return std::abs(decimal - number.value) <= number.error ? std::optional(decimal) : std::nullopt;
}

std::optional<double> settled(Rounded number) {
  if (const std::optional<double> decimal = matching_decimal(number)) return decimal;
  // A whole number would pass for exact.
  if (number.error > settled_error * std::abs(number.value) || Rounded::is_whole(number.value)) return std::nullopt;
  return number.value;
}

double as_a_datum(RoundedSum sum) {
  const Rounded total = sum.total();
  const double value = std::abs(total.value - sum.value()) > total.error ? total.value : sum.value();
  if (!Rounded::is_whole(value)) return value;
  sum.add(-value);
  const Rounded rest = sum.total();
  if (std::abs(rest.value) <= rest.error + proof_tolerance::negligible_shift) return value;
  return std::nextafter(value, rest.value * infinity);
}

double side_less(double side, double constant) {
  if (constant == 0) return side;
  RoundedSum sum;
  sum.add(side);
  sum.add(-constant);
  return as_a_datum(sum);
}

Interval shifted_outward(Interval data, Rounded shift) {
  if (shift.value == 0 && shift.error == 0) return data;
  const Rounded lower = Rounded::datum(data.lower) + shift;
  const Rounded upper = Rounded::datum(data.upper) + shift;
  // An equality is worth keeping. A later step may cancel the digits of any other side, and show a settled error.
  if (data.is_point()) return {at_most(lower), at_least(upper)};
  return {matching_decimal(lower).value_or(lower.range().lower), matching_decimal(upper).value_or(upper.range().upper)};
}

Interval divided_outward(Interval data, Rounded divisor) {
  if (divisor.value < 0) return divided_outward(-data, -divisor);
  if (divisor.value == 1 && divisor.error == 0) return data + 0.0;
  return {at_most(Rounded::datum(data.lower) / divisor), at_least(Rounded::datum(data.upper) / divisor)};
}

}  // namespace minlp

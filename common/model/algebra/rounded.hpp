#pragma once

#include <cmath>
#include <optional>

#include "common/model/intervals/interval.hpp"
#include "common/model/proof_tolerances.hpp"

/// The one rule for rewriting a model. A step computes with `Rounded` numbers, which carry their error (running error
/// analysis: Higham, 2002, section 3.3), and stores a result in one of two ways:
///
/// - `at_most` and `at_least` give the error away on the safe side. They are for sides and bounds.
/// - `settled` gives a double that is as good as one the user typed, or nothing; the step must then not happen. It is
///   for coefficients, and for whatever else has no safe side.
namespace minlp {

/// The exact number lies within `error` of `value`.
struct Rounded {
  /// From here on every double is whole, so being whole is no sign of being exact.
  static constexpr double largest_whole = 1 / proof_tolerance::epsilon;

  double value = 0;
  double error = 0;

  /// A number of a model. A whole one is exact; any other stands for a decimal, or for a short sum of them.
  static Rounded datum(double value, double share = proof_tolerance::cancellation) {
    return {value, is_whole(value) || std::isinf(value) ? 0 : share * std::abs(value)};
  }
  /// The same after a step that settled it, such as a quotient of two data.
  static Rounded derived(double value) { return datum(value, proof_tolerance::function_rounding); }
  static bool is_whole(double value) { return std::abs(value) < largest_whole && is_integer(value); }

  bool may_be_zero() const { return std::abs(value) <= error; }
  /// Holds the exact number.
  Interval range() const {
    if (error == 0 || std::isinf(value)) return Interval::point(value);
    return {std::nextafter(value - error, -infinity), std::nextafter(value + error, infinity)};
  }
};

inline Rounded operator-(Rounded a) { return {-a.value, a.error}; }

/// What rounding takes from a + b, exactly (Knuth's two-sum).
inline double lost_in_sum(double a, double b) {
  const double sum = a + b;
  const double b_part = sum - a;
  return std::isfinite(sum) ? (a - (sum - b_part)) + (b - b_part) : 0;
}

inline Rounded operator+(Rounded a, Rounded b) {
  return {a.value + b.value, a.error + b.error + std::abs(lost_in_sum(a.value, b.value))};
}
inline Rounded operator-(Rounded a, Rounded b) { return a + -b; }

/// An exact zero times infinity is zero.
inline Rounded operator*(Rounded a, Rounded b) {
  if ((a.value == 0 && a.error == 0) || (b.value == 0 && b.error == 0)) return {};
  const double product = a.value * b.value;
  if (!std::isfinite(product)) return {product, 0};
  const double lost = std::abs(std::fma(a.value, b.value, -product));
  return {product, std::abs(a.value) * b.error + std::abs(b.value) * a.error + a.error * b.error + lost};
}

inline Rounded operator/(Rounded a, Rounded b) {
  const double quotient = a.value / b.value;
  if (b.may_be_zero()) return {quotient, infinity};
  if (!std::isfinite(quotient)) return {quotient, 0};
  const double lost = std::abs(std::fma(quotient, b.value, -a.value));
  return {quotient, (a.error + std::abs(quotient) * b.error + lost) / (std::abs(b.value) - b.error)};
}

/// The short decimal that the number matches, if its error is far below that decimal's last place:
/// (18.31 - 1e7) + 1e7 is 18.31, and 0.3 - 0.1 - 0.2 is 0.
std::optional<double> matching_decimal(Rounded number);

/// The matching decimal, or the value itself if no digits have cancelled in it.
std::optional<double> settled(Rounded number);

/// The settled number, or else a double that is surely no greater, or no less.
inline double at_most(Rounded number) { return settled(number).value_or(number.range().lower); }
inline double at_least(Rounded number) { return settled(number).value_or(number.range().upper); }

/// Holds every x + shift, and every x / divisor, for x between two data. The divisor must not be near zero.
Interval shifted_outward(Interval data, Rounded shift);
Interval divided_outward(Interval data, Rounded divisor);

/// A long sum. It keeps what each addition loses (Neumaier, 1974), so a big-M that cancels leaves no error behind.
class RoundedSum {
 public:
  void add(Rounded term) {
    lost_ += lost_in_sum(sum_, term.value);
    sum_ += term.value;
    error_ += term.error;
  }
  void add(double datum) { add(Rounded::datum(datum)); }

  Rounded total() const { return Rounded{sum_, error_} + Rounded{lost_, 0}; }
  /// The sum as plain doubles give it, or zero if nothing but the terms' errors is left of it.
  double value() const { return std::abs(sum_) < error_ ? 0 : sum_; }

 private:
  double sum_ = 0;
  double lost_ = 0;
  double error_ = 0;
};

/// The plain sum, unless that has lost digits of which nothing later would know: to large whole terms that cancel, or
/// by rounding to a whole number, which passes for exact.
double as_a_datum(RoundedSum sum);
/// A row's side, once the constant has gone there from its body.
double side_less(double side, double constant);

}  // namespace minlp

#include <numbers>

#include "common/model/operators/toolkit.hpp"
#include "common/model/proof_tolerances.hpp"

namespace minlp::operators {
namespace {

using proof_tolerance::magnified_rounding;

Interval whole_numbers_in(Interval x) { return {std::ceil(x.lower), std::floor(x.upper)}; }

// x^y is monotone in each operand, so its extremes lie on the corners.
Interval nonnegative_power(Interval base, Interval exponent) {
  if (base.is_empty()) return empty_interval;
  if (base.upper == 0) exponent = intersection(exponent, nonnegative);
  if (exponent.is_empty()) return empty_interval;
  Interval values = empty_interval;
  for (const double x : {base.lower, base.upper}) {
    for (const double y : {exponent.lower, exponent.upper}) {
      values = hull(values, x == 1 || y == 0 ? one : outward::around_positive(std::pow(std::abs(x), y)));
    }
  }
  return values;
}

Interval power_image(Interval base, Interval exponent) {
  if (exponent.is_point()) return outward::power(base, exponent.lower);
  const Interval values = nonnegative_power(intersection(base, nonnegative), exponent);
  // A negative base has powers only at whole exponents.
  const Interval whole = whole_numbers_in(exponent);
  if (base.lower >= 0 || whole.is_empty()) return values;
  const Interval negative = intersection(base, -nonnegative);
  if (whole.is_point()) return hull(values, outward::power(negative, whole.lower));
  const double size = nonnegative_power(-negative, whole).upper;
  return hull(values, {-size, size});
}

Interval base_of_power(Interval result, Interval base, Interval exponent) {
  if (exponent.contains(0)) return {};
  const auto root = [&](Interval value) {
    value = intersection(value, nonnegative);
    return value.is_empty() ? empty_interval : power_image(value, outward::quotient(one, exponent));
  };
  const Interval whole = whole_numbers_in(exponent);
  if (whole.is_empty()) return root(result);
  if (!whole.is_point()) return either_side(base, root(result), root(absolute(result)));
  return either_side(base, root(result), root(is_odd(whole.lower) ? -result : result));
}

// A result of zero is an underflow, which the whole far left of the exponent gives.
Interval exponent_of(Interval result) { return result.upper == 0 ? Interval{} : image(Op::log, result); }

Interval exponent_of_power(Interval result, Interval base, Interval exponent) {
  if (base.upper < 0) return whole_numbers_in(exponent);
  if (base.lower <= 0) return {};
  const Interval logarithm = exponent_of(result);
  return logarithm.is_empty() ? empty_interval : other_factor(logarithm, image(Op::log, base));
}

BinaryResult differentiate_power(double a, double b) {
  const UnaryResult by_base = to_power(a, b);
  if (a < 0) return {by_base.value, by_base.slope, 0, by_base.curvature};
  const double base = a == 0 ? edge : a;
  const double rate = std::log(base);
  const double by_exponent = rate * by_base.value;
  const double mixed = std::pow(base, b - 1) * (1 + b * rate);
  return {by_base.value, by_base.slope, by_exponent, by_base.curvature, mixed, rate * by_exponent};
}

template <class Logarithm>
Interval logarithm_image(Interval x, Logarithm logarithm) {
  return x.upper <= 0 ? empty_interval : rising_image(intersection(x, nonnegative), logarithm, 1);
}

DerivativeRanges log_ranges(Interval x) { return {outward::power(x, -1), -outward::power(x, -2)}; }

}  // namespace

UnaryResult to_power(double u, double p) {
  if (std::isnan(u) || std::isnan(p) || (u == 0 && p < 0)) return {undefined};
  if (p == 3) return {u * u * u, 3 * u * u, 6 * u};
  const double value = std::pow(u, p);
  if (p == 0 || p == 1) return {value, p, 0};
  if (std::abs(u) >= edge || p < 0) {
    const double slope = p * value / u;
    return {value, slope, (p - 1) * slope / u};
  }
  return {value, p * std::pow(p < 1 && u == 0 ? edge : u, p - 1), p * (p - 1) * std::pow(p < 2 ? edge : u, p - 2)};
}

Contact power_contact(double u, double p) { return u == 0 && p > 0 && p < 1 ? Contact::steep_above : Contact::tangent; }

DerivativeRanges power_ranges(Interval x, double p) {
  if (p < 0 && !x.has_one_sign()) return {};
  const auto term = [&](Interval factor, double exponent) {
    if (factor == zero) return zero;
    const Interval values = outward::power(x, exponent);
    if (values.is_empty()) return Interval{};
    return outward::product(factor, is_integer(2 * p) ? values : widened(values, magnified_rounding));
  };
  return {term(Interval::point(p), p - 1), term(outward::product(p, outward::sum(Interval::point(p), -one)), p - 2)};
}

constexpr OperatorHandler power{
    .value = [](Values x) { return x[0] == 0 && x[1] < 0 ? undefined : std::pow(x[0], x[1]); },
    .binary = differentiate_power,
    .contact = [](Values x) { return x[0] > 0 ? Contact::tangent : Contact::none; },
    .image = [](Ranges x) { return power_image(x[0], x[1]); },
    .preimage =
        [](Interval result, Ranges x, int k) {
          return k == 0 ? base_of_power(result, x[0], x[1]) : exponent_of_power(result, x[0], x[1]);
        },
};

constexpr OperatorHandler sqrt{
    .domain = nonnegative,
    .value = [](Values x) { return std::sqrt(x[0]); },
    .unary =
        [](double u) {
          const double f = std::sqrt(u);
          const double slope = 0.5 / (f > 0 ? f : std::sqrt(edge));
          return UnaryResult{f, slope, -2 * slope * slope * slope};
        },
    .contact = [](Values x) { return power_contact(x[0], 0.5); },
    .image = [](Ranges x) { return outward::square_root(x[0]); },
    .preimage =
        [](Interval result, Ranges, int) {
          return result.upper < 0 ? empty_interval : outward::power(intersection(result, nonnegative), 2);
        },
    .derivatives = [](Interval x) { return power_ranges(x, 0.5); },
};

constexpr OperatorHandler exp{
    .value = [](Values x) { return std::exp(x[0]); },
    .unary =
        [](double u) {
          const double f = std::exp(u);
          return UnaryResult{f, f, f};
        },
    .image =
        [](Ranges x) {
          const auto at = [](double u) { return u == 0 ? one : outward::around_positive(std::exp(u)); };
          return Interval{at(x[0].lower).lower, at(x[0].upper).upper};
        },
    .preimage = [](Interval result, Ranges, int) { return exponent_of(result); },
    .derivatives =
        [](Interval x) {
          const Interval f = image(Op::exp, x);
          return DerivativeRanges{f, f};
        },
};

constexpr OperatorHandler log{
    .domain = nonnegative,
    .value = [](Values x) { return x[0] > 0 ? std::log(x[0]) : undefined; },
    .unary =
        [](double u) {
          const double slope = 1 / u;
          return UnaryResult{u > 0 ? std::log(u) : undefined, slope, -slope * slope};
        },
    .image = [](Ranges x) { return logarithm_image(x[0], [](double u) { return std::log(u); }); },
    .preimage = [](Interval result, Ranges, int) { return image(Op::exp, result); },
    .derivatives = log_ranges,
};

constexpr OperatorHandler log10{
    .domain = nonnegative,
    .value = [](Values x) { return x[0] > 0 ? std::log10(x[0]) : undefined; },
    .unary =
        [](double u) {
          const double slope = std::numbers::log10e / u;
          return UnaryResult{u > 0 ? std::log10(u) : undefined, slope, -slope / u};
        },
    .image = [](Ranges x) { return logarithm_image(x[0], [](double u) { return std::log10(u); }); },
    .preimage =
        [](Interval result, Ranges, int) {
          return nonnegative_power({10, 10}, result);
        },
    .derivatives =
        [](Interval x) {
          const auto [first, second] = log_ranges(x);
          if (first.is_empty()) return DerivativeRanges{};
          const Interval scale = outward::around(std::numbers::log10e);
          return DerivativeRanges{outward::product(scale, first), outward::product(scale, second)};
        },
};

}  // namespace minlp::operators

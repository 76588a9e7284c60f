#include "common/model/operators/toolkit.hpp"

namespace minlp::operators {
namespace {

// The image of sign × max(sign × x).
Interval extreme_image(Ranges x, double sign) {
  Interval values = sign * x[0];
  for (const Interval operand : x) {
    const Interval next = sign * operand;
    values = {std::max(values.lower, next.lower), std::max(values.upper, next.upper)};
  }
  return sign * values;
}

// No operand passes the result, and one must reach it.
Interval extreme_preimage(Interval result, Ranges x, int k, double sign) {
  result = sign * result;
  for (int other = 0; other < std::ssize(x); ++other) {
    if (other != k && (sign * x[other]).upper >= result.lower) return sign * Interval{-infinity, result.upper};
  }
  return sign * result;
}

Contact contact_at_tie(Values x, double extreme, Contact kink) {
  return std::ranges::count(x, extreme) > 1 ? kink : Contact::tangent;
}

Contact step_contact(Values x) { return is_integer(x[0]) ? Contact::none : Contact::tangent; }

Interval floor_preimage(Interval result) {
  const Interval whole{std::ceil(result.lower), std::floor(result.upper)};
  return whole.is_empty() ? empty_interval : outward::sum(whole, {0, 1});
}

// How often the modulus fits into a nonnegative dividend.
Interval quotients(Interval dividend, Interval modulus) {
  return image(Op::floor, outward::quotient(dividend, modulus));
}

Interval nonnegative_remainder(Interval dividend, Interval modulus) {
  if (dividend.is_empty() || modulus.upper == 0) return empty_interval;
  const Interval taken = outward::product(quotients(dividend, modulus), modulus);
  return intersection(outward::sum(dividend, -taken), {0, std::min(dividend.upper, modulus.upper)});
}

Interval remainder_image(Interval a, Interval b) {
  if (a.is_point() && b.is_point() && b.lower != 0) return Interval::point(std::fmod(a.lower, b.lower));
  return hull(nonnegative_remainder(intersection(a, nonnegative), absolute(b)),
              a.lower < 0 ? -nonnegative_remainder(intersection(-a, nonnegative), absolute(b)) : empty_interval);
}

// dividend = quotient × modulus + remainder, with a whole quotient.
Interval nonnegative_dividend(Interval result, Interval dividend, Interval modulus) {
  result = intersection(result, {0, modulus.upper});
  dividend = intersection(dividend, nonnegative);
  if (result.is_empty() || dividend.is_empty() || modulus.upper == 0) return empty_interval;
  const Interval ratio = outward::quotient(outward::sum(dividend, -result), modulus);
  const Interval whole{std::max(0.0, std::ceil(ratio.lower)), std::floor(ratio.upper)};
  return whole.is_empty() ? empty_interval : outward::sum(outward::product(whole, modulus), result);
}

Interval remainder_preimage(Interval result, Ranges x, int k) {
  if (k == 0) {
    const Interval modulus = absolute(x[1]);
    return either_side(x[0], nonnegative_dividend(result, x[0], modulus),
                       nonnegative_dividend(-result, -x[0], modulus));
  }
  const Interval size{absolute(result).lower, infinity};
  return either_side(x[1], size, size);
}

}  // namespace

constexpr OperatorHandler abs{
    .shape = Shape::kinked,
    .value = [](Values x) { return std::abs(x[0]); },
    .unary =
        [](double u) {
          return UnaryResult{std::abs(u), u == 0 ? 0 : std::copysign(1.0, u), 0};
        },
    .contact = [](Values x) { return x[0] == 0 ? Contact::kink_above : Contact::tangent; },
    .image = [](Ranges x) { return absolute(x[0]); },
    .preimage =
        [](Interval result, Ranges x, int) {
          const Interval size = intersection(result, nonnegative);
          return either_side(x[0], size, size);
        },
    .derivatives =
        [](Interval x) {
          if (x.has_one_sign()) return DerivativeRanges{x.lower >= 0 ? one : -one, x.contains(0) ? nonnegative : zero};
          return DerivativeRanges{unit_range, nonnegative};
        },
};

constexpr OperatorHandler min{
    .shape = Shape::kinked,
    .value = [](Values x) { return std::ranges::min(x); },
    .passed_operand = [](Values x) { return static_cast<int>(std::ranges::min_element(x) - x.begin()); },
    .contact = [](Values x) { return contact_at_tie(x, std::ranges::min(x), Contact::kink_below); },
    .image = [](Ranges x) { return extreme_image(x, -1); },
    .preimage = [](Interval result, Ranges x, int k) { return extreme_preimage(result, x, k, -1); },
};

constexpr OperatorHandler max{
    .shape = Shape::kinked,
    .value = [](Values x) { return std::ranges::max(x); },
    .passed_operand = [](Values x) { return static_cast<int>(std::ranges::max_element(x) - x.begin()); },
    .contact = [](Values x) { return contact_at_tie(x, std::ranges::max(x), Contact::kink_above); },
    .image = [](Ranges x) { return extreme_image(x, 1); },
    .preimage = [](Interval result, Ranges x, int k) { return extreme_preimage(result, x, k, 1); },
};

constexpr OperatorHandler floor{
    .shape = Shape::stepped,
    .value = [](Values x) { return std::floor(x[0]); },
    .unary = [](double u) { return UnaryResult{std::floor(u)}; },
    .contact = step_contact,
    .image =
        [](Ranges x) {
          return Interval{std::floor(x[0].lower), std::floor(x[0].upper)};
        },
    .preimage = [](Interval result, Ranges, int) { return floor_preimage(result); },
};

constexpr OperatorHandler ceil{
    .shape = Shape::stepped,
    .value = [](Values x) { return std::ceil(x[0]); },
    .unary = [](double u) { return UnaryResult{std::ceil(u)}; },
    .contact = step_contact,
    .image =
        [](Ranges x) {
          return Interval{std::ceil(x[0].lower), std::ceil(x[0].upper)};
        },
    .preimage = [](Interval result, Ranges, int) { return -floor_preimage(-result); },
};

constexpr OperatorHandler remainder{
    .shape = Shape::stepped,
    .value = [](Values x) { return std::fmod(x[0], x[1]); },
    .binary =
        [](double a, double b) {
          return BinaryResult{std::fmod(a, b), 1, -std::trunc(a / b)};
        },
    .contact = [](Values x) { return std::fmod(x[0], x[1]) == 0 ? Contact::none : Contact::tangent; },
    .image = [](Ranges x) { return remainder_image(x[0], x[1]); },
    .preimage = remainder_preimage,
};

}  // namespace minlp::operators

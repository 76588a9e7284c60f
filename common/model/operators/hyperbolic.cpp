#include "common/model/operators/toolkit.hpp"

namespace minlp::operators {
namespace {

constexpr Interval from_one{1, infinity};

Interval sinh_image(Interval x) {
  return rising_image(x, [](double u) { return std::sinh(u); });
}

Interval cosh_image(Interval x) {
  return intersection(rising_image(absolute(x), [](double u) { return std::cosh(u); }), from_one);
}

Interval tanh_image(Interval x) {
  return intersection(rising_image(x, [](double u) { return std::tanh(u); }), unit_range);
}

// Far out, tanh rounds to 1.
Interval tanh_preimage(Interval result) {
  const auto at_least = [](double value) {
    return value <= -1 ? -infinity : outward::around(std::atanh(std::min(value, std::nextafter(1.0, 0.0)))).lower;
  };
  return {at_least(result.lower), -at_least(-result.upper)};
}

}  // namespace

constexpr OperatorHandler sinh{
    .value = [](Values x) { return std::sinh(x[0]); },
    .unary =
        [](double u) {
          const double f = std::sinh(u);
          return UnaryResult{f, std::cosh(u), f};
        },
    .image = [](Ranges x) { return sinh_image(x[0]); },
    .preimage = [](Interval result, Ranges, int) { return image(Op::asinh, result); },
    .derivatives =
        [](Interval x) {
          return DerivativeRanges{cosh_image(x), sinh_image(x)};
        },
};

constexpr OperatorHandler cosh{
    .value = [](Values x) { return std::cosh(x[0]); },
    .unary =
        [](double u) {
          const double f = std::cosh(u);
          return UnaryResult{f, std::sinh(u), f};
        },
    .image = [](Ranges x) { return cosh_image(x[0]); },
    .preimage =
        [](Interval result, Ranges x, int) {
          const Interval size = image(Op::acosh, result);
          return either_side(x[0], size, size);
        },
    .derivatives =
        [](Interval x) {
          return DerivativeRanges{sinh_image(x), cosh_image(x)};
        },
};

constexpr OperatorHandler tanh{
    .value = [](Values x) { return std::tanh(x[0]); },
    .unary =
        [](double u) {
          const double f = std::tanh(u);
          return UnaryResult{f, 1 - f * f, -2 * f * (1 - f * f)};
        },
    .image = [](Ranges x) { return tanh_image(x[0]); },
    .preimage = [](Interval result, Ranges, int) { return tanh_preimage(result); },
    .derivatives =
        [](Interval x) {
          const Interval slope = outward::power(cosh_image(x), -2);
          return DerivativeRanges{slope, outward::product(-2 * tanh_image(x), slope)};
        },
};

constexpr OperatorHandler asinh{
    .value = [](Values x) { return std::asinh(x[0]); },
    .unary = [](double u) { return inverse_function(std::asinh(u), u, 1, 1, 1); },
    .image = [](Ranges x) { return rising_image(x[0], [](double u) { return std::asinh(u); }); },
    .preimage = [](Interval result, Ranges, int) { return sinh_image(result); },
    .derivatives = [](Interval x) { return inverse_function_ranges(x, 1, 1); },
};

constexpr OperatorHandler acosh{
    .domain = from_one,
    .value = [](Values x) { return std::acosh(x[0]); },
    .unary = [](double u) { return inverse_function(std::acosh(u), u, 1, -1, 1); },
    .contact = [](Values x) { return x[0] > 1 ? Contact::tangent : Contact::steep_above; },
    .image =
        [](Ranges x) {
          return rising_image(
              intersection(x[0], from_one), [](double u) { return std::acosh(u); }, 1);
        },
    .preimage = [](Interval result, Ranges,
                   int) { return result.upper < 0 ? empty_interval : cosh_image(intersection(result, nonnegative)); },
    .derivatives = [](Interval x) { return inverse_function_ranges(x, -1, 1); },
};

constexpr OperatorHandler atanh{
    .domain = unit_range,
    .value = [](Values x) { return std::abs(x[0]) < 1 ? std::atanh(x[0]) : undefined; },
    .unary =
        [](double u) {
          const double slope = 1 / (1 - u * u);
          return UnaryResult{std::abs(u) < 1 ? std::atanh(u) : undefined, slope, 2 * u * slope * slope};
        },
    .image =
        [](Ranges x) {
          if (x[0].lower >= 1 || x[0].upper <= -1) return empty_interval;
          return rising_image(intersection(x[0], unit_range), [](double u) { return std::atanh(u); });
        },
    .preimage = [](Interval result, Ranges, int) { return tanh_image(result); },
    .derivatives =
        [](Interval x) {
          const Interval slope = outward::quotient(one, outward::sum(one, -outward::power(x, 2)));
          if (slope.is_empty()) return DerivativeRanges{};
          return DerivativeRanges{slope, outward::product(2 * x, outward::power(slope, 2))};
        },
};

}  // namespace minlp::operators

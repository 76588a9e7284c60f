#include <numbers>

#include "common/model/operators/toolkit.hpp"
#include "common/model/proof_tolerances.hpp"

namespace minlp::operators {
namespace {

using proof_tolerance::angle_margin;
using proof_tolerance::largest_angle;
using std::numbers::pi;

bool is_under_half_a_turn(Interval angles) { return outward::sum_up(angles.upper, -angles.lower) <= pi; }

// Half a turn holds at most one extreme, and the slopes at its ends tell which. That is as true of huge angles.
template <class Wave, class Slope>
Interval wave_image(Interval angles, Wave wave, Slope slope) {
  const auto [a, b] = angles;
  if (!is_under_half_a_turn(angles)) {
    const double middle = a / 2 + b / 2;
    if (!(b - a < 2 * pi && a < middle && middle < b)) return unit_range;
    return hull(wave_image({a, middle}, wave, slope), wave_image({middle, b}, wave, slope));
  }
  const auto at = [&](double angle) { return angle == 0 ? Interval::point(wave(0)) : outward::around(wave(angle)); };
  Interval values = hull(at(a), at(b));
  const double first = slope(a);
  const double last = slope(b);
  if (first > 0 && last < 0) values.upper = 1;
  if (first < 0 && last > 0) values.lower = -1;
  return intersection(values, unit_range);
}

Interval sin_image(Interval x) {
  return wave_image(
      x, [](double u) { return std::sin(u); }, [](double u) { return std::cos(u); });
}

Interval cos_image(Interval x) {
  return wave_image(
      x, [](double u) { return std::cos(u); }, [](double u) { return -std::sin(u); });
}

bool holds_pole_of_tan(Interval x) {
  return !is_under_half_a_turn(x) || (std::cos(x.lower) > 0) != (std::cos(x.upper) > 0);
}

Interval tan_image(Interval x) {
  return holds_pole_of_tan(x) ? Interval{} : rising_image(x, [](double u) { return std::tan(u); });
}

// The hull of the angles that lie in `piece`, give or take whole periods.
Interval repeats_within(Interval angles, Interval piece, double period) {
  if (piece.is_empty()) return empty_interval;
  piece = piece + Interval{-angle_margin, angle_margin};
  Interval repeats;
  if (std::abs(angles.lower) <= largest_angle) {
    repeats.lower = piece.lower + period * std::ceil((angles.lower - piece.upper) / period);
  }
  if (std::abs(angles.upper) <= largest_angle) {
    repeats.upper = piece.upper + period * std::floor((angles.upper - piece.lower) / period);
  }
  return intersection(angles, repeats);
}

// For a wave that is symmetric about `peak`.
Interval wave_preimage(Interval result, Interval angles, double peak) {
  const Interval distance = image(Op::acos, result);
  return hull(repeats_within(angles, distance + peak, 2 * pi), repeats_within(angles, -distance + peak, 2 * pi));
}

// Adding zero turns -0 into 0, so that the negative axis has one angle.
double angle_of(double y, double x) { return std::atan2(y + 0.0, x + 0.0); }

Interval atan2_image(Interval y, Interval x) {
  if (x.lower < 0 && y.lower < 0 && y.upper >= 0) return hull(outward::around(-pi), outward::around(pi));
  Interval angles = empty_interval;
  for (const double a : {y.lower, y.upper}) {
    for (const double b : {x.lower, x.upper}) angles = hull(angles, outward::around(angle_of(a, b)));
  }
  return angles;
}

// (x, y) is a multiple of (cos, sin) of the angle.
Interval atan2_preimage(Interval angles, Ranges operands, int k) {
  const Interval own = k == 0 ? sin_image(angles) : cos_image(angles);
  const Interval other = k == 0 ? cos_image(angles) : sin_image(angles);
  const Interval radius = intersection(other_factor(operands[1 - k], other), nonnegative);
  return radius.is_empty() ? empty_interval : outward::product(radius, own);
}

Contact arc_contact(double u, double sign) {
  if (std::abs(u) < 1) return Contact::tangent;
  return sign * u < 0 ? Contact::steep_above : Contact::steep_below;
}

}  // namespace

constexpr OperatorHandler sin{
    .value = [](Values x) { return std::sin(x[0]); },
    .unary =
        [](double u) {
          const double f = std::sin(u);
          return UnaryResult{f, std::cos(u), -f};
        },
    .image = [](Ranges x) { return sin_image(x[0]); },
    .preimage = [](Interval result, Ranges x, int) { return wave_preimage(result, x[0], pi / 2); },
    .derivatives =
        [](Interval x) {
          return DerivativeRanges{cos_image(x), -sin_image(x)};
        },
};

constexpr OperatorHandler cos{
    .value = [](Values x) { return std::cos(x[0]); },
    .unary =
        [](double u) {
          const double f = std::cos(u);
          return UnaryResult{f, -std::sin(u), -f};
        },
    .image = [](Ranges x) { return cos_image(x[0]); },
    .preimage = [](Interval result, Ranges x, int) { return wave_preimage(result, x[0], 0); },
    .derivatives =
        [](Interval x) {
          return DerivativeRanges{-sin_image(x), -cos_image(x)};
        },
};

constexpr OperatorHandler tan{
    .value = [](Values x) { return std::tan(x[0]); },
    .unary =
        [](double u) {
          const double f = std::tan(u);
          return UnaryResult{f, 1 + f * f, 2 * f * (1 + f * f)};
        },
    .image = [](Ranges x) { return tan_image(x[0]); },
    .preimage = [](Interval result, Ranges x, int) { return repeats_within(x[0], image(Op::atan, result), pi); },
    .derivatives =
        [](Interval x) {
          if (holds_pole_of_tan(x)) return DerivativeRanges{};
          const Interval f = tan_image(x);
          const Interval slope = outward::sum(one, outward::power(f, 2));
          return DerivativeRanges{slope, outward::product(2 * f, slope)};
        },
};

constexpr OperatorHandler asin{
    .domain = unit_range,
    .value = [](Values x) { return std::asin(x[0]); },
    .unary = [](double u) { return inverse_function(std::asin(u), u, 1, 1, -1); },
    .contact = [](Values x) { return arc_contact(x[0], 1); },
    .image =
        [](Ranges x) { return rising_image(intersection(x[0], unit_range), [](double u) { return std::asin(u); }); },
    .preimage = [](Interval result, Ranges, int) { return sin_image(result); },
    .derivatives = [](Interval x) { return inverse_function_ranges(x, 1, -1); },
};

constexpr OperatorHandler acos{
    .domain = unit_range,
    .value = [](Values x) { return std::acos(x[0]); },
    .unary = [](double u) { return inverse_function(std::acos(u), u, -1, 1, -1); },
    .contact = [](Values x) { return arc_contact(x[0], -1); },
    .image =
        [](Ranges x) {
          return rising_image(
              intersection(-x[0], unit_range), [](double u) { return std::acos(-u); }, -1);
        },
    .preimage = [](Interval result, Ranges, int) { return cos_image(result); },
    .derivatives =
        [](Interval x) {
          const auto [first, second] = inverse_function_ranges(x, 1, -1);
          return DerivativeRanges{-first, -second};
        },
};

constexpr OperatorHandler atan{
    .value = [](Values x) { return std::atan(x[0]); },
    .unary =
        [](double u) {
          const double slope = 1 / (1 + u * u);
          return UnaryResult{std::atan(u), slope, -2 * u * slope * slope};
        },
    .image = [](Ranges x) { return rising_image(x[0], [](double u) { return std::atan(u); }); },
    .preimage =
        [](Interval result, Ranges, int) {
          const auto at_least = [](double angle) {
            return angle <= -pi / 2 ? -infinity : outward::around(std::tan(std::min(angle, pi / 2))).lower;
          };
          return Interval{at_least(result.lower), -at_least(-result.upper)};
        },
    .derivatives =
        [](Interval x) {
          const Interval slope = outward::quotient(one, outward::sum(one, outward::power(x, 2)));
          return DerivativeRanges{slope, outward::product(outward::product(-2, x), outward::power(slope, 2))};
        },
};

constexpr OperatorHandler atan2{
    .shape = Shape::stepped,
    .value = [](Values x) { return angle_of(x[0], x[1]); },
    .binary =
        [](double a, double b) {
          const double by_a = b / (a * a + b * b);
          const double by_b = -a / (a * a + b * b);
          return BinaryResult{angle_of(a, b), by_a, by_b, 2 * by_a * by_b, by_b * by_b - by_a * by_a, -2 * by_a * by_b};
        },
    .contact = [](Values x) { return x[0] == 0 && x[1] <= 0 ? Contact::none : Contact::tangent; },
    .image = [](Ranges x) { return atan2_image(x[0], x[1]); },
    .preimage = atan2_preimage,
};

}  // namespace minlp::operators

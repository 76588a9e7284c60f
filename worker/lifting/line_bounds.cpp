#include "worker/lifting/line_bounds.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/model/intervals/rounding.hpp"
#include "worker/lifting/tolerances.hpp"

namespace minlp {
namespace {

/// So few whole values are tried one by one.
constexpr double most_members = 24;
constexpr int most_steps = 60;
constexpr std::size_t most_segments = 40;
/// Intervals shave a segment of unknown curvature by this many halvings.
constexpr int shaving_steps = 12;
constexpr double evaluations_for_a_jet = 4;

Curvature tilted(Curvature curvature, double sign) {
  if (sign > 0 || curvature == Curvature::linear || curvature == Curvature::unknown) return curvature;
  return curvature == Curvature::convex ? Curvature::concave : Curvature::convex;
}

Interval between(double a, double b) { return {std::min(a, b), std::max(a, b)}; }

/// For a function that has these values over the span.
double floor_over(Tilt tilt, Interval values, Interval span) {
  if (values.is_empty()) return infinity;
  const double floor = (rounded_outward(tilt.sign * values) - rounded_outward(tilt.slope * span)).lower;
  return std::isnan(floor) ? -infinity : floor;
}

}  // namespace

LineBounds::LineBounds(Formula formula, Interval range, bool is_integer)
    : formula_(std::move(formula)), is_integer_(is_integer) {
  focus(range);
}

void LineBounds::focus(Interval range) {
  range_ = range;
  segments_.clear();
  if (!range.is_empty()) segments_ = segments_of(formula_, range);
}

LineBounds::Point LineBounds::at(Tilt tilt, double t, double direction) const {
  ++evaluations_;
  const Formula::Tangent tangent = formula_.tangent(t, direction);
  return {t, tilt.sign * tangent.value - tilt.slope * t, tilt.sign * tangent.slope - tilt.slope,
          rounding_allowance * (tangent.magnitude + std::abs(tilt.slope * t))};
}

Curvature LineBounds::curvature_in(double sign, Interval box) const {
  for (const Segment& segment : segments_in(segments_, box)) {
    if (segment.span.lower <= box.lower && box.upper <= segment.span.upper) return tilted(segment.curvature, sign);
  }
  return Curvature::unknown;
}

LineBounds::Lowest LineBounds::lowest(Tilt tilt, Interval box) const {
  if (is_integer_ && width(box) <= most_members && curvature_in(1, box) == Curvature::unknown) {
    return lowest_of_members(tilt, box);
  }
  const std::span<const Segment> segments = segments_in(segments_, box);
  if (segments.size() > most_segments) return lowest_by_intervals(tilt, box, formula_.jet(box));
  if (segments.empty()) return {};
  const auto floor_of = [&](const Segment& segment) { return floor_over(tilt, segment.jet.value, segment.span); };
  Lowest best;
  const auto consider = [&](const Segment& segment) {
    Interval part = intersection(segment.span, box);
    if (is_integer_) part = {std::ceil(part.lower), std::floor(part.upper)};
    if (part.is_empty()) return;
    const bool is_known = part == segment.span && segment.curvature == Curvature::unknown && !part.is_point();
    const Lowest found =
        is_known ? lowest_by_intervals(tilt, part, segment.jet) : lowest_in(tilt, part, segment.curvature);
    if (found.value < best.value) best = found;
  };
  // The most promising segment usually rules out the others by their stored ranges.
  const Segment& first = *std::ranges::min_element(segments, {}, floor_of);
  consider(first);
  for (const Segment& segment : segments) {
    if (&segment != &first && floor_of(segment) < best.value) consider(segment);
  }
  return best;
}

LineBounds::Lowest LineBounds::lowest_of_members(Tilt tilt, Interval box) const {
  Lowest best;
  const double first = std::ceil(box.lower);
  for (int k = 0; first + k <= box.upper && k <= most_members; ++k) {
    const Lowest found = lowest_in(tilt, Interval::point(first + k), Curvature::linear);
    if (found.value < best.value) best = found;
  }
  return best;
}

LineBounds::Lowest LineBounds::lowest_in(Tilt tilt, Interval part, Curvature curvature) const {
  std::optional<Jet> jet;
  if (curvature == Curvature::unknown) {
    evaluations_ += evaluations_for_a_jet;
    jet = formula_.jet(part);
    if (jet->value.is_empty()) return {};
    if (std::isfinite(width(part))) curvature = curvature_of(*jet);
  }
  if (curvature != Curvature::unknown) {
    const Point left = at(tilt, part.lower, 1);
    const Point right = part.is_point() ? left : at(tilt, part.upper, -1);
    const bool has_values = std::isfinite(left.value) && std::isfinite(right.value);
    if (has_values && (tilted(curvature, tilt.sign) != Curvature::convex || part.is_point())) {
      const Point& lower = left.value - left.error <= right.value - right.error ? left : right;
      return {lower.value - lower.error, lower.t};
    }
    if (has_values && !std::isnan(left.slope) && !std::isnan(right.slope)) return lowest_of_convex(tilt, left, right);
  }
  return lowest_by_intervals(tilt, part, jet ? *jet : formula_.jet(part));
}

LineBounds::Lowest LineBounds::lowest_of_convex(Tilt tilt, Point left, Point right) const {
  if (left.slope >= 0) return {left.value - left.error, left.t};
  if (right.slope <= 0) return {right.value - right.error, right.t};
  // Each tangent bounds the bracket at its far end.
  const auto floor = [&] {
    const double reach = right.t - left.t;
    return std::max(left.value - left.error + left.slope * reach, right.value - right.error - right.slope * reach);
  };
  for (int step = 0; step < most_steps; ++step) {
    const double least = std::min(left.value, right.value);
    if (is_integer_
            ? right.t - left.t <= 1
            : least - floor() <= lifting_tolerance::search_accuracy * std::abs(least) + left.error + right.error) {
      break;
    }
    double t = left.t - left.slope * ((right.t - left.t) / (right.slope - left.slope));
    if (step % 3 == 2 || !(left.t < t && t < right.t)) t = middle_of({left.t, right.t});
    if (is_integer_) t = std::clamp(std::round(t), left.t + 1, right.t - 1);
    if (t <= left.t || t >= right.t) break;
    const Point inner = at(tilt, t, 1);
    if (!std::isfinite(inner.value) || std::isnan(inner.slope)) break;
    (inner.slope < 0 ? left : right) = inner;
  }
  const Point& lower = left.value <= right.value ? left : right;
  if (is_integer_ && right.t - left.t <= 1) return {lower.value - left.error - right.error, lower.t};
  return {floor(), lower.t};
}

LineBounds::Lowest LineBounds::lowest_by_intervals(Tilt tilt, Interval part, const Jet& jet) const {
  if (jet.value.is_empty()) return {};
  const Interval slopes = rounded_outward(tilt.sign * jet.first) + -tilt.slope;
  const double anchor = slopes.lower >= 0 ? part.lower : (slopes.upper <= 0 ? part.upper : middle_of(part));
  Lowest best{floor_over(tilt, jet.value, part), anchor};
  if (const Point point = at(tilt, anchor, 1); std::isfinite(point.value) && slopes != Interval{}) {
    best.value = std::max(best.value, point.value - point.error + rounded_outward(slopes * (part + -anchor)).lower);
  }
  if (std::isnan(best.value)) best.value = -infinity;
  return best;
}

Interval LineBounds::below_level(double sign, double level, Interval box) const {
  const double lower = first_below(sign, level, box, 1);
  if (std::isnan(lower)) return empty_interval;
  const double upper = first_below(sign, level, {lower, box.upper}, -1);
  return std::isnan(upper) ? empty_interval : Interval{lower, upper};
}

/// From the end of the box at which `direction` points inwards. NaN if there is none.
double LineBounds::first_below(double sign, double level, Interval box, double direction) const {
  if (is_integer_) box = {std::ceil(box.lower), std::floor(box.upper)};
  if (box.is_empty()) return std::nan("");
  const double start = direction > 0 ? box.lower : box.upper;
  if (std::isfinite(start) && at({sign}, start, direction).value <= level) return start;
  if (is_integer_ && width(box) <= most_members) {
    for (int k = 0; k <= width(box); ++k) {
      const double member = start + direction * k;
      if (lowest_in({sign}, Interval::point(member), Curvature::linear).value <= std::min(level, largest_number)) {
        return member;
      }
    }
    return std::nan("");
  }
  const std::span<const Segment> segments = segments_in(segments_, box);
  for (std::size_t k = 0; k < segments.size(); ++k) {
    const Segment& segment = segments[direction > 0 ? k : segments.size() - 1 - k];
    if (floor_over({sign}, segment.jet.value, segment.span) > level) continue;
    const Interval part = intersection(segment.span, box);
    const double found = first_below_in(sign, level, part, segment.curvature, direction);
    if (!std::isnan(found)) return found;
  }
  return std::nan("");
}

double LineBounds::first_below_in(double sign, double level, Interval part, Curvature curvature,
                                  double direction) const {
  const auto lowest_over = [&](Interval span) {
    if (is_integer_) span = {std::ceil(span.lower), std::floor(span.upper)};
    if (span.is_empty()) return Lowest{};
    return lowest_in({sign}, span, curvature);
  };
  const auto is_above = [&](const Lowest& lowest) { return lowest.value > level || lowest.value == infinity; };
  const Lowest lowest = lowest_over(part);
  if (is_above(lowest)) return std::nan("");
  double outside = direction > 0 ? part.lower : part.upper;
  if (curvature == Curvature::unknown) {
    double inside = direction > 0 ? part.upper : part.lower;
    for (int step = 0; step < shaving_steps; ++step) {
      const double middle = middle_of(between(outside, inside));
      if (!std::isfinite(middle)) break;
      (is_above(lowest_over(between(outside, middle))) ? outside : inside) = middle;
    }
    return outside;
  }
  // Up to its lowest point the function crosses the level once.
  Point above = at({sign}, outside, direction);
  Point below = at({sign}, lowest.at, -direction);
  if (above.value - above.error <= level) return outside;
  for (int step = 0; step < most_steps; ++step) {
    const Interval bracket = between(above.t, below.t);
    if (width(bracket) <= lifting_tolerance::search_accuracy * magnitude(bracket) ||
        above.value - level <= 4 * above.error)
      break;
    const double newton = above.t + (level + 2 * above.error - above.value) / above.slope;
    const double secant = above.t + (level - above.value) * ((below.t - above.t) / (below.value - above.value));
    double t = bracket.lower < newton && newton < bracket.upper ? newton : secant;
    if (step % 3 == 2 || !(bracket.lower < t && t < bracket.upper)) t = middle_of(bracket);
    const Point inner = at({sign}, t, direction);
    // The lowest point of a flat valley is known only roughly, so the bracket may reach up its other side.
    const bool is_past_valley = tilted(curvature, sign) == Curvature::convex && !(direction * inner.slope <= 0);
    (inner.value - inner.error > level && !is_past_valley ? above : below) = inner;
  }
  return above.t;
}

}  // namespace minlp

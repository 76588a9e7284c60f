#include "worker/lifting/segments.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "common/model/intervals/rounding.hpp"
#include "worker/lifting/tolerances.hpp"

namespace minlp {
namespace {

constexpr int most_jets = 600;
/// Each inflection keeps two spans waiting. A function with more of them oscillates, and intervals do as well.
constexpr std::size_t most_pending = 24;
/// A range whose ends differ by more than this factor is split by orders of magnitude.
constexpr double wide_ratio = 16;
constexpr int trimming_steps = 70;

bool is_worth_splitting(Interval span, const Jet& jet) {
  const double middle = middle_of(span);
  if (middle <= span.lower || middle >= span.upper || std::abs(middle) > lifting_tolerance::farthest_resolved)
    return false;
  if (middle != 0 && std::abs(middle) < lifting_tolerance::nearest_to_zero) return false;
  const double loss = std::min(width(jet.value), width(jet.first) * width(span));
  return !std::isfinite(loss) || loss > lifting_tolerance::negligible_loss * std::max(1.0, magnitude(jet.value));
}

bool is_regular(const Formula& formula, double t, double direction) {
  if (std::abs(t) > lifting_tolerance::farthest_resolved) return false;
  const Formula::Tangent tangent = formula.tangent(t, direction);
  return std::abs(tangent.value) < largest_number && !std::isnan(tangent.slope);
}

/// The last regular point on the way from `inside` to `end`.
double trim(const Formula& formula, double inside, double end) {
  const double direction = end < inside ? 1 : -1;
  end = std::clamp(end, -lifting_tolerance::farthest_resolved, lifting_tolerance::farthest_resolved);
  if (is_regular(formula, end, direction)) return end;
  for (int step = 0; step < trimming_steps; ++step) {
    const double middle = middle_of({std::min(inside, end), std::max(inside, end)});
    if (middle == inside || middle == end || (middle != 0 && std::abs(middle) < lifting_tolerance::nearest_to_zero))
      break;
    (is_regular(formula, middle, direction) ? inside : end) = middle;
  }
  return inside;
}

/// Leaves the irregular ends of a segment as segments of unknown curvature.
void add_trimmed(const Formula& formula, Interval span, Curvature curvature, std::vector<Segment>& segments) {
  const double middle = middle_of(span);
  if (!is_regular(formula, middle, 1)) return segments.push_back({span});
  const Interval core{trim(formula, middle, span.lower), trim(formula, middle, span.upper)};
  if (core.lower > span.lower) segments.push_back({{span.lower, core.lower}});
  segments.push_back({core, curvature});
  if (core.upper < span.upper) segments.push_back({{core.upper, span.upper}});
}

bool is_break(const Formula& formula, double t) {
  const Formula::Tangent left = formula.tangent(t, -1);
  return !std::isfinite(left.value) || !std::isfinite(left.slope) || left.slope != formula.tangent(t, 1).slope;
}

std::vector<Segment> joined(const Formula& formula, std::vector<Segment> parts) {
  std::ranges::sort(parts, {}, [](const Segment& part) { return std::pair(part.span.lower, part.span.upper); });
  std::vector<Segment> segments;
  for (const Segment& part : parts) {
    if (!segments.empty()) {
      Segment& last = segments.back();
      last.ends_in_break = last.span.upper < part.span.lower || is_break(formula, part.span.lower);
      if (!last.ends_in_break && last.curvature == part.curvature) {
        last.span.upper = part.span.upper;
        continue;
      }
    }
    segments.push_back(part);
  }
  for (Segment& segment : segments) {
    segment.jet = formula.jet(segment.span);
    const bool is_short =
        width(segment.span) < std::sqrt(lifting_tolerance::negligible_loss) * std::max(1.0, magnitude(segment.span));
    if (segment.curvature == Curvature::unknown && is_short && segment.jet.second == Interval{})
      segment.ends_in_break = true;
  }
  return segments;
}

}  // namespace

Curvature curvature_of(const Jet& jet) {
  if (jet.second.lower >= 0) return jet.second.upper <= 0 ? Curvature::linear : Curvature::convex;
  return jet.second.upper <= 0 ? Curvature::concave : Curvature::unknown;
}

std::span<const Segment> segments_in(std::span<const Segment> segments, Interval range) {
  const auto first =
      std::ranges::partition_point(segments, [&](const Segment& s) { return s.span.upper < range.lower; });
  return {first, std::find_if(first, segments.end(), [&](const Segment& s) { return s.span.lower > range.upper; })};
}

double middle_of(Interval range) {
  if (range.lower < 0 && range.upper > 0) return 0;
  if (range.upper <= 0 && range.lower < 0) return -middle_of(-range);
  if (range.upper == infinity)
    return range.lower < 1 ? 1
                           : range.lower * std::clamp(range.lower, wide_ratio, lifting_tolerance::farthest_resolved);
  if (range.upper <= wide_ratio * range.lower) return range.lower + (range.upper - range.lower) / 2;
  if (range.lower > 0) return std::sqrt(range.lower) * std::sqrt(range.upper);
  return range.upper > wide_ratio
             ? 1
             : range.upper * std::clamp(range.upper, lifting_tolerance::nearest_to_zero, 1 / wide_ratio);
}

std::vector<Segment> segments_of(const Formula& formula, Interval range) {
  std::vector<Segment> parts;
  int jets = 0;
  for (std::deque<Interval> pending{range}; !pending.empty(); pending.pop_front()) {
    const Interval span = pending.front();
    const Jet jet = formula.jet(span);
    ++jets;
    if (jet.value.is_empty()) continue;
    if (const Curvature curvature = curvature_of(jet); curvature != Curvature::unknown) {
      add_trimmed(formula, span, curvature, parts);
    } else if (jets + std::ssize(pending) < most_jets && pending.size() < most_pending &&
               is_worth_splitting(span, jet)) {
      pending.push_back({span.lower, middle_of(span)});
      pending.push_back({middle_of(span), span.upper});
    } else {
      parts.push_back({span});
    }
  }
  return joined(formula, std::move(parts));
}

}  // namespace minlp

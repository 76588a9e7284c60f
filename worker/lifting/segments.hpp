#pragma once

#include <span>
#include <vector>

#include "common/model/convexity.hpp"
#include "common/model/formula/formula.hpp"

namespace minlp {

/// A part of the line. Unless its curvature is unknown, its ends and the formula's values there are finite.
struct Segment {
  Interval span;
  Curvature curvature = Curvature::unknown;
  bool ends_in_break = false;  ///< At a kink, a jump, a pole or an edge of the domain, as near as that was found.
  Jet jet;                     ///< Over the whole span.
};

Curvature curvature_of(const Jet& jet);

/// Covers the points of `range` where a formula of one argument is defined, ascending, with as few and as long
/// segments of known curvature as a bounded effort finds.
std::vector<Segment> segments_of(const Formula& formula, Interval range);

/// Those that meet the range.
std::span<const Segment> segments_in(std::span<const Segment> segments, Interval range);

/// A point inside, which halves the orders of magnitude of a range that has many.
double middle_of(Interval range);

}  // namespace minlp

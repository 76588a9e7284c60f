#pragma once

#include <utility>
#include <vector>

#include "common/model/formula/formula.hpp"
#include "worker/lifting/segments.hpp"

namespace minlp {

/// g(t) = sign × f(t) - slope × t.
struct Tilt {
  double sign = 1;
  double slope = 0;
};

/// Proved minima and level sets of a formula f of one argument, tilted by any slope. They come from its segments: a
/// concave one is lowest at an end, a convex one lies above its tangents, and intervals bound the rest.
class LineBounds {
 public:
  struct Lowest {
    double value = infinity;  ///< No defined value is lower.
    double at = 0;            ///< Where it is about that low.
  };

  /// With `is_integer`, only whole values of t count.
  LineBounds(Formula formula, Interval range, bool is_integer);

  const Formula& formula() const { return formula_; }
  std::span<const Segment> segments() const { return segments_; }
  Interval range() const { return range_; }
  bool is_integer() const { return is_integer_; }
  /// Later boxes lie in this range.
  void focus(Interval range);

  Lowest lowest(Tilt tilt, Interval box) const;
  /// Moves the ends of the box inwards past points at which sign × f exceeds the level.
  Interval below_level(double sign, double level, Interval box) const;
  /// The curvature of sign × f in the box, if that lies in one segment.
  Curvature curvature_in(double sign, Interval box) const;
  /// The formula's operations that were run for `lowest` and `below_level` since the last call. One on intervals counts
  /// as several.
  double take_work() { return std::exchange(evaluations_, 0) * formula_.size(); }

 private:
  struct Point {
    double t;
    double value;
    double slope;
    double error;  ///< What rounding may have added to the value.
  };

  Point at(Tilt tilt, double t, double direction) const;
  Lowest lowest_of_members(Tilt tilt, Interval box) const;
  Lowest lowest_in(Tilt tilt, Interval part, Curvature curvature) const;
  Lowest lowest_of_convex(Tilt tilt, Point left, Point right) const;
  Lowest lowest_by_intervals(Tilt tilt, Interval part, const Jet& jet) const;
  double first_below(double sign, double level, Interval box, double direction) const;
  double first_below_in(double sign, double level, Interval part, Curvature curvature, double direction) const;

  Formula formula_;
  Interval range_;
  bool is_integer_;
  std::vector<Segment> segments_;
  mutable double evaluations_ = 0;
};

}  // namespace minlp

#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "common/model/formula/formula.hpp"
#include "worker/lifting/segments.hpp"

namespace minlp::reduced_space {

/// Encloses a function f of one argument on a range, between two polygons and around a parabola. The polygons come
/// from the chords and tangents of its convex and concave segments, so they do not depend on how f is spelled.
class CurveEnclosure {
 public:
  /// f(t) lies in error + slope × (t - centre) + curvature × (t - centre)².
  struct Expansion {
    double slope = 0;
    double curvature = 0;
    Interval error;
  };

  /// The formula must outlive this. Second derivatives are kept on so many cells of the root's range.
  CurveEnclosure(const Formula& formula, Interval root, int cells);

  /// The rest is about the points of this part of the root's range at which f is defined.
  void focus(Interval range);
  double centre() const { return centre_; }
  /// Empty if there is no such point.
  Interval values() const { return values_; }
  /// Parallel to the chord.
  const Expansion& line() const { return line_; }
  /// None across a kink or a pole.
  const std::optional<Expansion>& parabola() const { return parabola_; }
  /// The line of the polygon's hull that is nearest to f at t: below f if sign is 1, above it if sign is -1. Only that
  /// end of the error is finite.
  Expansion support(int sign, double t) const;
  /// Since the last call.
  std::int64_t take_work();

 private:
  struct Vertex {
    double t;
    double height;
  };
  struct Sample {
    double t = 0;
    double value = 0;
    double slope = 0;
    double error = 0;
  };

  Sample sample(double t, double direction);
  Sample end_of(Interval part, double direction);
  Jet jet(Interval range);
  void add(int sign, double t, double value);
  void outline(const Segment& segment);
  bool outline_by_tangents(Interval part, Curvature curvature);
  void outline_by_intervals(Interval part, const Jet& jet);
  void add_rectangle(Interval part, Interval values);
  double lowest(int sign, double slope) const;
  Interval second_derivative();
  void fit_parabola();
  std::vector<Vertex>& polygon(int sign) { return polygons_[sign > 0 ? 0 : 1]; }
  const std::vector<Vertex>& polygon(int sign) const { return polygons_[sign > 0 ? 0 : 1]; }

  const Formula* formula_;
  Interval root_;
  std::vector<Segment> segments_;
  std::vector<Interval> cells_;  ///< Second derivatives; empty until they are needed.

  Interval range_ = empty_interval;
  double centre_ = 0;
  Sample left_, middle_, right_;
  /// The convex hulls from below of f and of -f, ascending in t. Both are empty if f or the range has no bound.
  std::array<std::vector<Vertex>, 2> polygons_;
  bool is_bounded_ = true;
  Interval values_ = empty_interval;
  Expansion line_;
  std::optional<Expansion> parabola_;
  std::int64_t work_ = 0;
};

}  // namespace minlp::reduced_space

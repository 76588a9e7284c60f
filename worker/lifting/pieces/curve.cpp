// Any function of one column, with its exact range and its convex and concave envelopes.
#include <algorithm>
#include <cmath>

#include "common/model/intervals/rounding.hpp"
#include "worker/lifting/line_bounds.hpp"
#include "worker/lifting/pieces/piece.hpp"
#include "worker/lifting/tolerances.hpp"

namespace minlp {
namespace {

constexpr int most_chords = 8;
/// Segments are found anew for a range that has shrunk to this share.
constexpr double share_to_refocus = 0.2;

class Curve final : public Piece {
 public:
  Curve(int w, int x, LineBounds line) : Piece({w, x}), line_(std::move(line)) {}

  PieceKind kind() const override { return PieceKind::curve; }
  const Formula* formula() const override { return &line_.formula(); }
  double value(std::span<const double> point) const override { return f(point[1]); }

  void narrow(std::span<Interval> box) const override {
    const bool may_be_undefined = line_.curvature_in(1, box[1]) == Curvature::unknown;
    if (may_be_undefined) line_.formula().narrow(box[0], box.subspan(1));
    if (box[0].is_empty() || box[1].is_empty()) return;
    const Interval values = values_on(box[1]);
    box[0] = intersection(box[0], values);
    if (box[0].is_empty()) return;
    if (box[0].upper < values.upper || may_be_undefined) box[1] = line_.below_level(1, box[0].upper, box[1]);
    if (box[0].lower > values.lower && !box[1].is_empty()) box[1] = line_.below_level(-1, -box[0].lower, box[1]);
  }

  std::optional<Estimator> estimate(EstimatorSide side, std::span<const Interval> box,
                                    std::span<const double> point) const override {
    const double sign = -static_cast<double>(side);
    const std::optional<Line> line = envelope(sign, box[1], point[1]);
    if (!line) return std::nullopt;
    return Estimator{{-sign, line->slope}, -line->intercept, line->rests_on_box};
  }

  int trend(int /*k*/, std::span<const Interval> box) const override {
    const Interval slopes = line_.formula().jet(box[1]).first;
    return slopes.lower >= 0 ? 1 : (slopes.upper <= 0 ? -1 : 0);
  }

  bool is_convex(EstimatorSide side, std::span<const Interval> box) const override {
    const Curvature curvature = line_.curvature_in(-static_cast<double>(side), box[1]);
    return curvature == Curvature::convex || curvature == Curvature::linear;
  }

  std::optional<double> break_near(int /*k*/, Interval range, double value) const override {
    std::optional<double> nearest;
    for (const Segment& segment : line_.segments()) {
      const double end = segment.span.upper;
      if (!segment.ends_in_break || end <= range.lower || end >= range.upper) continue;
      if (!nearest || std::abs(end - value) < std::abs(*nearest - value)) nearest = end;
    }
    return nearest;
  }

  void focus(std::span<const Interval> box) override {
    if (width(box[1]) < share_to_refocus * width(line_.range())) line_.focus(box[1]);
  }

  double take_work() override { return line_.take_work(); }

 private:
  /// sign × f(t) ≥ slope × t + intercept.
  struct Line {
    double slope;
    double intercept;
    bool rests_on_box = true;
    double at(double t) const { return slope * t + intercept; }
  };

  double f(double t) const { return line_.formula().value({&t, 1}); }

  /// An end at zero may be an underflow, which only intervals tell from a true zero.
  Interval values_on(Interval range) const {
    using lifting_tolerance::underflow;
    Interval values{line_.lowest({1}, range).value, -line_.lowest({-1}, range).value};
    if (values.is_empty() || std::min(std::abs(values.lower), std::abs(values.upper)) >= underflow) return values;
    const Interval outer = line_.formula().range({&range, 1});
    if (std::abs(values.lower) < underflow && outer.lower < 0) values.lower = -underflow;
    if (std::abs(values.upper) < underflow && outer.upper > 0) values.upper = underflow;
    return values;
  }

  double chord_slope(double sign, double left, double right) const {
    return left < right ? sign * (f(right) - f(left)) / (right - left) : 0;
  }

  std::optional<Line> envelope(double sign, Interval box, double t) const {
    const Curvature curvature = line_.curvature_in(sign, box);
    if (curvature == Curvature::convex && !line_.is_integer()) {
      const Formula::Tangent tangent = line_.formula().tangent(t, t < box.upper ? 1 : -1);
      if (std::isfinite(tangent.slope)) {
        const double error = rounding_allowance * (tangent.magnitude + std::abs(tangent.slope * t));
        return Line{sign * tangent.slope, sign * (tangent.value - tangent.slope * t) - error,
                    line_.curvature_in(sign, line_.range()) != Curvature::convex || box.is_point()};
      }
    }
    if (curvature == Curvature::concave || curvature == Curvature::linear) return highest_line(sign, box, t, box);
    if (line_.is_integer()) {
      const double left = std::min(std::floor(t), box.upper - 1);
      return highest_line(sign, box, t, {std::max(left, box.lower), left + 1});
    }
    const double margin = lifting_tolerance::inward_share * std::min(width(box), std::max(1.0, std::abs(t)));
    t = std::min(std::max(t, box.lower + margin), box.upper - margin);
    return highest_line(sign, box, t, Interval::point(t));
  }

  /// Any slope gives a valid line. The envelope's is that of the chord between two points at which it touches, so each
  /// new lowest point replaces the end of the chord on its side of t.
  std::optional<Line> highest_line(double sign, Interval box, double t, Interval chord) const {
    double slope =
        chord.is_point() ? sign * line_.formula().tangent(t, 1).slope : chord_slope(sign, chord.lower, chord.upper);
    if (!std::isfinite(slope)) slope = chord_slope(sign, box.lower, box.upper);
    std::optional<Line> best;
    double first_gap = 0;
    for (int k = 0; k < most_chords && std::isfinite(slope); ++k) {
      const LineBounds::Lowest lowest = line_.lowest({sign, slope}, box);
      const Line line{slope, lowest.value};
      if (std::isfinite(lowest.value) && (!best || line.at(t) > best->at(t))) best = line;
      const double ceiling = sign * f(chord.lower) + slope * (t - chord.lower);
      const double gap = ceiling - line.at(t);
      if (first_gap == 0 && std::isfinite(gap)) first_gap = gap;
      if (gap <= lifting_tolerance::envelope_accuracy * first_gap + accuracy_floor(line, t) ||
          !std::isfinite(lowest.at))
        break;
      double& end = lowest.at < t || (lowest.at == t && chord.upper > t) ? chord.lower : chord.upper;
      if (end == lowest.at) break;
      end = lowest.at;
      slope = chord_slope(sign, chord.lower, chord.upper);
    }
    return best;
  }

  static double accuracy_floor(const Line& line, double t) {
    const double size = std::abs(line.intercept) + std::abs(line.slope * t);
    return std::isfinite(size) ? rounding_allowance / lifting_tolerance::envelope_accuracy * size : 0;
  }

  LineBounds line_;
};

}  // namespace

std::unique_ptr<Piece> make_curve(int w, int x, Formula formula, Interval range, bool is_integer) {
  return std::make_unique<Curve>(w, x, LineBounds(std::move(formula), range, is_integer));
}

}  // namespace minlp

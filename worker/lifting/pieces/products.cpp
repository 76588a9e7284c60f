// Products and quotients of two columns, and squares.
#include <cmath>
#include <limits>

#include "common/model/intervals/rounding.hpp"
#include "worker/lifting/pieces/piece.hpp"

namespace minlp {
namespace {

int sign_of(Interval a) { return a.lower >= 0 ? 1 : (a.upper <= 0 ? -1 : 0); }

/// The values of `factor` for which factor × other can lie in `product`.
Interval other_factor(Interval product, Interval other, Interval factor) {
  if (product.contains(0) && other.contains(0)) return factor;
  const auto part = [&](Interval divisor) {
    if (divisor.is_empty() || divisor == Interval{0, 0}) return empty_interval;
    return intersection(factor, rounded_outward(product * without_overflow(reciprocal(divisor))));
  };
  if (other.has_one_sign()) return part(other);
  return hull(part(intersection(other, nonnegative)), part(intersection(other, -nonnegative)));
}

void narrow_product(Interval& product, Interval& x, Interval& y) {
  product = intersection(product, rounded_outward(x * y));
  if (product.is_empty()) return;
  x = other_factor(product, y, x);
  if (!x.is_empty()) y = other_factor(product, x, y);
}

/// McCormick's plane through the better of two corners, over (x y, x, y).
std::optional<Estimator> mccormick(EstimatorSide side, Interval x, Interval y, double at_x, double at_y) {
  const auto sign = static_cast<double>(side);
  std::optional<Estimator> best;
  double least_gap = infinity;
  for (const bool is_low : {true, false}) {
    const double a = is_low ? x.lower : x.upper;
    const double b = is_low == (side == EstimatorSide::under) ? y.lower : y.upper;
    const double gap = std::abs((at_x - a) * (at_y - b));
    if (!std::isfinite(a * b) || !(gap < least_gap)) continue;
    least_gap = gap;
    best = {{sign, -sign * b, -sign * a}, -sign * a * b + rounding_allowance * std::abs(a * b)};
  }
  return best;
}

class Product final : public Piece {
 public:
  using Piece::Piece;
  PieceKind kind() const override { return PieceKind::product; }
  double value(std::span<const double> point) const override { return point[1] * point[2]; }
  void narrow(std::span<Interval> box) const override { narrow_product(box[0], box[1], box[2]); }
  int trend(int k, std::span<const Interval> box) const override { return sign_of(box[3 - k]); }

  std::optional<Estimator> estimate(EstimatorSide side, std::span<const Interval> box,
                                    std::span<const double> point) const override {
    return mccormick(side, box[1], box[2], point[1], point[2]);
  }
};

class Quotient final : public Piece {
 public:
  using Piece::Piece;
  PieceKind kind() const override { return PieceKind::quotient; }

  double value(std::span<const double> point) const override {
    return point[2] != 0 ? point[1] / point[2] : std::numeric_limits<double>::quiet_NaN();
  }

  void narrow(std::span<Interval> box) const override {
    narrow_product(box[1], box[0], box[2]);
    if (box[2] == Interval{0, 0}) box[2] = empty_interval;
  }

  int trend(int k, std::span<const Interval> box) const override {
    return k == 1 ? sign_of(box[2]) : -sign_of(box[1]) * std::abs(sign_of(box[2]));
  }

  std::optional<double> break_near(int k, Interval range, double /*value*/) const override {
    return k == 2 && !range.has_one_sign() ? std::optional(0.0) : std::nullopt;
  }

  std::optional<Estimator> estimate(EstimatorSide side, std::span<const Interval> box,
                                    std::span<const double> point) const override {
    // As x = w y, which also holds across a pole.
    std::optional<Estimator> best =
        mccormick(point[1] < point[0] * point[2] ? EstimatorSide::under : EstimatorSide::over, box[0], box[2], point[0],
                  point[2]);
    if (best) std::swap(best->coefficients[0], best->coefficients[1]);
    const std::optional<Estimator> tangent = side == EstimatorSide::under ? convex_tangent(box, point) : std::nullopt;
    if (!best || !tangent) return best ? best : tangent;
    return miss(*tangent, point) > miss(*best, point) ? tangent : best;
  }

 private:
  /// How far w is from what the estimator allows.
  static double miss(const Estimator& estimator, std::span<const double> point) {
    const auto& [w, x, y] = estimator.coefficients;
    return (w * point[0] + x * point[1] + y * point[2] - estimator.limit) / std::abs(w);
  }

  /// Of Zamora and Grossmann's (1999) convex underestimator s(x)² / y, where s is the secant of the square root.
  static std::optional<Estimator> convex_tangent(std::span<const Interval> box, std::span<const double> point) {
    if (box[1].lower < 0 || box[1].upper == infinity || box[1].upper == 0 || box[2].lower < 0 || point[2] <= 0) {
      return std::nullopt;
    }
    const double roots = std::sqrt(box[1].lower) + std::sqrt(box[1].upper);
    const double shift = std::sqrt(box[1].lower) * std::sqrt(box[1].upper);
    const double ratio = (point[1] + shift) / roots / point[2];
    const double slope = 2 * ratio / roots;
    return Estimator{{-1, slope, -ratio * ratio}, -slope * shift + rounding_allowance * slope * box[1].upper};
  }
};

class Square final : public Piece {
 public:
  Square(int w, int x, double offset, bool is_integer) : Piece({w, x}), offset_(offset), is_integer_(is_integer) {}

  PieceKind kind() const override { return PieceKind::square; }
  double value(std::span<const double> point) const override { return (point[1] + offset_) * (point[1] + offset_); }
  int trend(int /*k*/, std::span<const Interval> box) const override { return sign_of(box[1] + offset_); }
  bool is_convex(EstimatorSide side, std::span<const Interval> /*box*/) const override {
    return side == EstimatorSide::under;
  }

  void narrow(std::span<Interval> box) const override {
    const Interval size = absolute(box[1] + offset_);
    box[0] = intersection(box[0], rounded_outward({size.lower * size.lower, size.upper * size.upper}));
    if (box[0].is_empty()) return;
    const Interval root = rounded_outward({std::sqrt(box[0].lower), std::sqrt(box[0].upper)});
    box[1] = hull(intersection(box[1], rounded_outward(root + -offset_)),
                  intersection(box[1], rounded_outward(-root + -offset_)));
  }

  std::optional<Estimator> estimate(EstimatorSide side, std::span<const Interval> box,
                                    std::span<const double> point) const override {
    if (side == EstimatorSide::over)
      return std::isfinite(width(box[1])) ? chord(side, box[1].lower, box[1].upper) : std::nullopt;
    const double left = is_integer_ ? std::floor(point[1]) : point[1];
    return chord(side, left, is_integer_ ? left + 1 : left);
  }

 private:
  std::optional<Estimator> chord(EstimatorSide side, double a, double b) const {
    const auto sign = static_cast<double>(side);
    const double slope = (a + offset_) + (b + offset_);
    const double product = (a + offset_) * (b + offset_);
    const double error = rounding_allowance * (std::abs(product) + std::abs(slope * offset_));
    return Estimator{{sign, -sign * slope}, sign * (slope * offset_ - product) + error, side == EstimatorSide::over};
  }

  double offset_;
  bool is_integer_;
};

}  // namespace

std::unique_ptr<Piece> make_product(int w, int x, int y) { return std::make_unique<Product>(std::vector{w, x, y}); }

std::unique_ptr<Piece> make_quotient(int w, int x, int y) { return std::make_unique<Quotient>(std::vector{w, x, y}); }

std::unique_ptr<Piece> make_square(int w, int x, double offset, bool is_integer) {
  return std::make_unique<Square>(w, x, offset, is_integer);
}

}  // namespace minlp

#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "common/model/formula/formula.hpp"
#include "common/model/intervals/interval.hpp"

namespace minlp {

/// coefficients · (w, first argument, second argument) ≤ limit, for all points of a box at which w = g(arguments).
struct Estimator {
  std::array<double, 3> coefficients{};
  double limit = 0;
  bool rests_on_box = true;  ///< Otherwise it holds in all of the box that the piece was last focused on.
};

/// Whether an estimator bounds w = g(arguments) from below or from above. As a number, it is the sign of w in it.
enum class EstimatorSide : std::int8_t { under = -1, over = 1 };

enum class PieceKind : std::uint8_t { product, quotient, square, curve, opaque };

/// A column w = g(arguments), with all that the search knows about g. Boxes and points list w and then the arguments.
/// One for each thread.
class Piece {
 public:
  explicit Piece(std::vector<int> columns) : columns_(std::move(columns)) {}
  virtual ~Piece() = default;

  std::span<const int> columns() const { return columns_; }
  int result() const { return columns_[0]; }
  virtual PieceKind kind() const = 0;
  bool is_curve() const { return kind() == PieceKind::curve; }
  bool has_estimators() const { return kind() != PieceKind::opaque; }
  /// For messages.
  std::string_view name() const {
    constexpr std::array names{"product", "quotient", "square", "curve", "interval"};
    return names[static_cast<std::size_t>(kind())];
  }
  /// Of a curve or an opaque piece; otherwise null.
  virtual const Formula* formula() const { return nullptr; }

  /// g at the point; NaN where it is undefined.
  virtual double value(std::span<const double> point) const = 0;
  /// Removes only points at which w differs from g. One interval at least is empty if none is left.
  virtual void narrow(std::span<Interval> box) const = 0;
  /// The best that it knows at a point of the box.
  virtual std::optional<Estimator> estimate(EstimatorSide side, std::span<const Interval> box,
                                            std::span<const double> point) const = 0;
  /// +1 if g never falls with the argument at place k of the box, -1 if it never rises, else 0. It only saves work.
  virtual int trend(int /*k*/, std::span<const Interval> /*box*/) const { return 0; }
  /// Whether this side is a convex set in the box, so that estimators alone enforce it.
  virtual bool is_convex(EstimatorSide /*side*/, std::span<const Interval> /*box*/) const { return false; }
  /// A kink, jump or pole that lies inside the range at place k, the nearest to `value`.
  virtual std::optional<double> break_near(int /*k*/, Interval /*range*/, double /*value*/) const {
    return std::nullopt;
  }
  /// All later boxes lie in this one.
  virtual void focus(std::span<const Interval> /*box*/) {}
  /// The steps of its formula that it has run since the last call.
  virtual double take_work() { return 0; }

 private:
  std::vector<int> columns_;
};

/// w = x y.
std::unique_ptr<Piece> make_product(int w, int x, int y);
/// w = x / y.
std::unique_ptr<Piece> make_quotient(int w, int x, int y);
/// w = (x + offset)².
std::unique_ptr<Piece> make_square(int w, int x, double offset, bool is_integer);
/// w = any formula of x, which lies in `range`.
std::unique_ptr<Piece> make_curve(int w, int x, Formula formula, Interval range, bool is_integer);
/// w = any formula of the further columns. It has intervals and no estimators.
std::unique_ptr<Piece> make_opaque(std::vector<int> columns, Formula formula);

}  // namespace minlp

#include "common/model/intervals/rounding.hpp"
#include "worker/lifting/pieces/piece.hpp"

namespace minlp {
namespace {

class Opaque final : public Piece {
 public:
  Opaque(std::vector<int> columns, Formula formula) : Piece(std::move(columns)), formula_(std::move(formula)) {}

  PieceKind kind() const override { return PieceKind::opaque; }
  const Formula* formula() const override { return &formula_; }
  double value(std::span<const double> point) const override { return formula_.value(point.subspan(1)); }
  void narrow(std::span<Interval> box) const override {
    formula_.narrow(box[0], box.subspan(1));
    if (!std::ranges::all_of(box.subspan(1), &Interval::is_point)) return;
    // Intervals cannot tell on which side of a jump a single point lies.
    std::vector<double> point;
    for (const Interval argument : box.subspan(1)) point.push_back(argument.lower);
    const double exact = formula_.value(point);
    if (std::isfinite(exact)) box[0] = intersection(box[0], rounded_outward(Interval::point(exact)));
  }

  std::optional<Estimator> estimate(EstimatorSide /*side*/, std::span<const Interval> /*box*/,
                                    std::span<const double> /*point*/) const override {
    return std::nullopt;
  }

 private:
  Formula formula_;
};

}  // namespace

std::unique_ptr<Piece> make_opaque(std::vector<int> columns, Formula formula) {
  return std::make_unique<Opaque>(std::move(columns), std::move(formula));
}

}  // namespace minlp

#include "worker/lifting/pieces/piece.hpp"

namespace minlp {
namespace {

class Opaque final : public Piece {
 public:
  Opaque(std::vector<int> columns, Formula formula) : Piece(std::move(columns)), formula_(std::move(formula)) {}

  std::string_view name() const override { return "interval"; }
  double value(std::span<const double> point) const override { return formula_.value(point.subspan(1)); }
  void narrow(std::span<Interval> box) const override { formula_.narrow(box[0], box.subspan(1)); }

  std::optional<Estimator> estimate(Half /*half*/, std::span<const Interval> /*box*/,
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

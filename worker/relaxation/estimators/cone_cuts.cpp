#include <cmath>

#include "common/model/algebra/functions.hpp"
#include "common/model/intervals/rounding.hpp"
#include "worker/lifting/tolerances.hpp"
#include "worker/relaxation/estimators/separator.hpp"

namespace minlp {
namespace {

/// Near a face of a rotated cone a small angle is a large violation of the row, so the tolerance is finer.
constexpr double share_of_tolerance = 0.01;

double value_of(const Affine& form, std::span<const double> x) {
  return form.constant + activity(form.linear, x.data());
}

/// u · legs ≤ axis for the unit vector u along the legs' values.
class ConeCuts final : public Separator {
 public:
  explicit ConeCuts(std::vector<Cone> cones) : cones_(std::move(cones)) {}

  void separate(const LiftedPoint& point, std::vector<LpRow>& cuts) override {
    for (const Cone& cone : cones_) {
      double squares = 0;
      for (const Affine& leg : cone.legs) squares += std::pow(value_of(leg, point.x), 2);
      const double norm = std::sqrt(squares);
      if (norm * (1 - share_of_tolerance * point.tolerance) <= value_of(cone.axis, point.x) || norm == 0) continue;
      Affine sum;
      double constants = std::abs(cone.axis.constant);
      for (const Affine& leg : cone.legs) {
        const double share = value_of(leg, point.x) / norm;
        accumulate(sum, share, leg);
        constants += std::abs(share * leg.constant);
      }
      accumulate(sum, -1 - lifting_tolerance::cone_opening, cone.axis);
      gather_terms(sum.linear);
      LpRow cut{.terms = std::move(sum.linear), .upper = -sum.constant + rounding_allowance * constants};
      if (finish_cut(cut, point)) cuts.push_back(std::move(cut));
    }
  }

 private:
  std::vector<Cone> cones_;
};

}  // namespace

std::unique_ptr<Separator> make_cone_cuts(std::vector<Cone> cones) {
  return std::make_unique<ConeCuts>(std::move(cones));
}

}  // namespace minlp

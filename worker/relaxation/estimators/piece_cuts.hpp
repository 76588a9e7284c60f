#pragma once

#include <vector>

#include "worker/lifting/enforced_sides.hpp"
#include "worker/relaxation/estimators/separator.hpp"

namespace minlp {

/// The pieces' own estimators.
class PieceCuts final : public Separator {
 public:
  /// Both must outlive this.
  PieceCuts(const Lifting& lifting, const std::vector<EnforcedSides>& enforced)
      : lifting_(lifting), enforced_(enforced) {}

  void separate(const LiftedPoint& point, std::vector<LpRow>& cuts) override;
  /// The tangents of the convex sides at a point that lies on all pieces, whether or not they cut anything off.
  void linearise_at(const LiftedPoint& point, std::vector<LpRow>& cuts);
  /// The same a little to each side. One tangent alone leaves the LP flat, and its vertices far away.
  void bracket(const LiftedPoint& point, std::vector<LpRow>& cuts);

 private:
  void add_tangents(const Piece& piece, const LiftedPoint& point, std::vector<LpRow>& cuts) const;
  void gather(const Piece& piece, const LiftedPoint& point);
  void cut_off(const Piece& piece, EstimatorSide side, const LiftedPoint& point, std::vector<LpRow>& cuts);
  std::optional<LpRow> estimate(const Piece& piece, EstimatorSide side, const LiftedPoint& point) const;

  const Lifting& lifting_;
  const std::vector<EnforcedSides>& enforced_;
  std::vector<Interval> box_;
  std::vector<double> at_;
};

}  // namespace minlp

#pragma once

#include <vector>

#include "worker/lifting/needs.hpp"
#include "worker/relaxation/estimators/separator.hpp"

namespace minlp {

/// The pieces' own estimators.
class PieceCuts final : public Separator {
 public:
  /// Both must outlive this.
  PieceCuts(const Lifting& lifting, const std::vector<Need>& needs) : lifting_(lifting), needs_(needs) {}

  void separate(const LiftedPoint& point, std::vector<LpRow>& cuts) override;
  /// The tangents of the convex halves at a point that lies on all pieces, whether or not they cut anything off.
  void linearise_at(const LiftedPoint& point, std::vector<LpRow>& cuts);

 private:
  void gather(const Piece& piece, const LiftedPoint& point);
  void cut_off(const Piece& piece, Half half, const LiftedPoint& point, std::vector<LpRow>& cuts);
  std::optional<LpRow> estimate(const Piece& piece, Half half, const LiftedPoint& point) const;

  const Lifting& lifting_;
  const std::vector<Need>& needs_;
  std::vector<Interval> box_;
  std::vector<double> at_;
};

}  // namespace minlp

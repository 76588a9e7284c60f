#pragma once

#include <optional>
#include <span>
#include <vector>

#include "worker/domain/implications.hpp"
#include "worker/lifting/enforced_sides.hpp"
#include "worker/relaxation/estimators/separator.hpp"

namespace minlp {

/// A piece whose result is fixed while a binary has one of its values.
struct SwitchedPiece {
  const Piece* piece;
  int binary;
  int on_value;
  std::vector<Interval> on, off;  ///< The piece's boxes.

  /// Finds the box in which the piece is on, and the point of it that the LP's point mixes with one that is off.
  /// Returns that point's share, or 0 if there is none.
  double locate(const LiftedPoint& point, std::vector<Interval>& box, std::vector<double>& at) const;
  /// An estimator for part of that box, tilted along the binary until it also holds where the piece is off.
  LpRow tilted(const Estimator& estimator) const;
};

/// Among the pieces that have an enforced side, in their order.
std::vector<SwitchedPiece> find_switched_pieces(const Lifting& lifting, std::span<const EnforcedSides> enforced,
                                                const Implications& implications, const ColumnBox& root);

/// Estimators on the smaller box that a piece has while it is on. If it is off at one point, they give the hull of that
/// point and the envelopes (Bestuzheva, Gleixner and Vigerske, 2023).
class SwitchedCuts final : public Separator {
 public:
  /// Both must outlive this.
  SwitchedCuts(std::span<const SwitchedPiece> switched, const std::vector<EnforcedSides>& enforced)
      : switched_(switched), enforced_(enforced) {}

  void separate(const LiftedPoint& point, std::vector<LpRow>& cuts) override;

 private:
  std::span<const SwitchedPiece> switched_;
  const std::vector<EnforcedSides>& enforced_;
  std::vector<Interval> box_;
  std::vector<double> at_;
};

}  // namespace minlp

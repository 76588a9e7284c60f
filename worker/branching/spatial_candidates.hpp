#pragma once

#include <optional>
#include <span>
#include <vector>

#include "worker/domain/node_domain.hpp"
#include "worker/lifting/needs.hpp"
#include "worker/lp/dual_simplex.hpp"

namespace minlp {

/// One child has column ≤ below, the other column ≥ above.
struct Split {
  int column = 0;
  double value = 0;  ///< In the LP.
  double below = 0;
  double above = 0;
  double promise = 0;  ///< A guess, to be compared with those of other splits at the node.
};

/// Where to split a column's range: between its value and the middle, away from the ends. None if it is too narrow.
std::optional<Split> split_of(const Variable& column, int index, Interval range, double value);

/// Finds the arguments of the pieces that an LP's point violates.
class SpatialCandidates {
 public:
  /// Both must outlive this.
  SpatialCandidates(const Lifting& lifting, const NodeDomain& domain) : lifting_(lifting), domain_(domain) {}

  /// Notes how much the LP's bound leans on each column. Call it right after the solve.
  void weigh(const DualSimplex& simplex);
  /// The most promising first. Valid until the next call.
  std::span<const Split> find(std::span<const double> x, std::span<const Need> needs, double tolerance);
  /// The discrete variable or argument of a piece that has most of its range left, if that is more than a trace.
  std::optional<Split> widest(std::span<const double> x) const;
  /// Whether the last call found only halves that more cuts would settle.
  bool are_all_convex() const { return are_all_convex_; }

 private:
  void blame(const Piece& piece, double violation, std::span<const double> x);
  double share_left(int column) const;

  const Lifting& lifting_;
  const NodeDomain& domain_;
  std::vector<double> weights_;
  std::vector<double> dual_scores_, plain_scores_;
  std::vector<double> breaks_;  ///< By column: a kink, jump or pole of a violated piece, or NaN.
  std::vector<Split> splits_;
  std::vector<Interval> own_box_;
  std::vector<double> own_point_;
  bool are_all_convex_ = false;
};

}  // namespace minlp

#pragma once

#include <cstdint>
#include <vector>

#include "worker/domain/node_domain.hpp"
#include "worker/domain/nogoods.hpp"
#include "worker/lifting/lifting.hpp"

namespace minlp {

/// Tightens the columns of a lifting through its rows and pieces, in both directions, with the cutoff as a row.
class LiftedPropagator {
 public:
  /// The domain is over the lifting's columns. All must outlive this.
  LiftedPropagator(const Lifting& lifting, NodeDomain& domain, Nogoods& nogoods);

  /// Starts from the changes since the mark. False proves that the box has no point below the cutoff.
  bool run(NodeDomain::Mark since, double cutoff);
  bool run_all(double cutoff);
  /// Narrows a column to the members of its domain in the range, if that gains enough to be worth recording.
  bool tighten(int column, Interval range);
  /// The terms read so far.
  std::int64_t work() const { return work_; }

 private:
  bool drain(double cutoff);
  void wake(int constraint);
  bool propagate_row(std::span<const LinearTerm> terms, Interval sides);
  bool propagate_piece(const Piece& piece);

  const Lifting& lifting_;
  NodeDomain& domain_;
  Nogoods& nogoods_;
  const int objective_;                     ///< Constraints are the rows, then the objective, then the pieces.
  std::vector<std::vector<int>> watchers_;  ///< By column.
  std::vector<int> queue_;
  std::vector<char> is_queued_;
  int current_ = -1;
  std::vector<Interval> own_box_;
  std::vector<BoundChange> forced_;
  std::int64_t work_ = 0;
};

}  // namespace minlp

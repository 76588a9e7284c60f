#pragma once

#include <cstdint>
#include <vector>

#include "worker/domain/node_domain.hpp"
#include "worker/lifting/lifting.hpp"

namespace minlp {

/// Tightens the columns of a lifting through its pieces, in both directions.
class PiecePropagator final : private Explainer {
 public:
  /// The domain has the lifting's columns. Both must outlive this.
  PiecePropagator(const Lifting& lifting, NodeDomain& domain);

  /// Starts from the changes since the mark. False proves that the box is empty.
  bool run(NodeDomain::Mark since);
  bool run_all();
  /// The pieces read so far.
  std::int64_t visits() const { return visits_; }

 private:
  void explain(int piece, std::optional<ColumnBound> deduced, Explanation& explanation) const override;
  bool drain();
  void wake(int piece);
  void wake_watchers(int column, int except);
  /// Into own_box_, with the result's range widened by the slack. False if nothing is left.
  bool narrow(int piece, double slack);
  bool propagate(int piece);

  const Lifting& lifting_;
  NodeDomain& domain_;
  std::vector<std::vector<int>> watchers_;  ///< By column.
  std::vector<int> queue_;
  std::vector<char> is_queued_;
  std::vector<double> slacks_;  ///< By column: how far a piece may miss its range.
  std::vector<Interval> own_box_;
  std::int64_t visits_ = 0;
};

}  // namespace minlp

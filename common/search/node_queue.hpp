#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "common/search/options.hpp"
#include "common/search/subproblem.hpp"

namespace minlp {

/// Whether the search takes nodes by their bounds. Otherwise it is depth first.
inline bool is_best_bound(const Options& options) {
  return options.method == Method::automatic && options.levers.best_bound;
}

/// Removes the nodes whose bound reaches the cutoff, and returns the least that is proved of them.
double prune_nodes(std::vector<Subproblem>& nodes, double cutoff);

/// Open nodes in the order of their bounds, then of their estimates.
class NodeQueue {
 public:
  bool empty() const { return heap_.empty(); }
  std::size_t size() const { return heap_.size(); }
  std::span<const Subproblem> nodes() const { return heap_; }
  double best_bound() const { return empty() ? infinity : heap_.front().rank(); }

  void push(Subproblem node);
  /// Moves all of `nodes` in.
  void absorb(std::vector<Subproblem>& nodes);
  /// The node of the best bound. While `seeking_a_point`, now and then that of the best estimate instead.
  Subproblem pop(bool seeking_a_point);
  /// A node that is likely to be in the worse half.
  Subproblem pop_poor();
  /// As prune_nodes.
  double prune(double cutoff);
  std::vector<Subproblem> release();

 private:
  void raise_best_estimate();

  std::vector<Subproblem> heap_;
  std::size_t pops_since_dive_ = 0;
};

}  // namespace minlp

#pragma once

#include <cstddef>
#include <cstdint>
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
  double best_bound() const { return empty() ? infinity : heap_.front().rank; }
  /// The least that is proved of any node.
  double proved_bound() const;
  void copy_to(std::vector<Subproblem>& nodes) const;

  void push(Subproblem node);
  /// Moves all of `nodes` in.
  void absorb(std::vector<Subproblem>& nodes);
  /// The node of the best bound. While `seeking_a_point`, now and then that of the best estimate instead.
  Subproblem pop(bool seeking_a_point);
  /// A node that is likely to be in the worse half.
  Subproblem pop_poor() { return take_last(); }
  /// As prune_nodes.
  double prune(double cutoff);
  std::vector<Subproblem> release();

 private:
  /// A heap of whole nodes would move four times as many bytes, most of them out of the cache.
  struct Key {
    double rank;
    double estimate;
    int depth;
    std::uint32_t slot;
  };

  Subproblem take_last();
  void vacate(std::uint32_t slot);
  void raise_best_estimate();

  std::vector<Key> heap_;
  /// A vacant slot has an infinite bound. Freeing what a pruned node holds takes longer than pruning it, and all
  /// workers may be waiting, so that is left until the slot is used again.
  std::vector<Subproblem> slots_;
  std::vector<std::uint32_t> vacant_;
  std::size_t pops_since_dive_ = 0;
};

}  // namespace minlp

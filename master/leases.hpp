#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "common/transport/transport.hpp"
#include "master/per_tree.hpp"

namespace minlp {

/// The copy of a task that is in a client's hands.
struct Lease {
  Task task;
  KeptNodes kept;             ///< The further nodes that a foreman has from its last task.
  Tree tree = Tree::proving;  ///< Of all its nodes.
  int owner = 0;              ///< The first client to get it, to whose stack its open nodes return.
  int width = 1;              ///< The owner's workers.
  double issued = 0;
  double timeout = infinity;  ///< How long after `issued` it counts as stalled.
  bool is_recalled = false;
  bool has_stalled = false;
  std::optional<Report> report;  ///< In a deterministic search, one that came before its turn.

  /// Moves the kept nodes into the task, so that any client can take it.
  void make_self_contained();
};

/// The tasks that have not been settled, oldest first. Their nodes stay open until then, so a checkpoint waits for no
/// worker, and a worker that never answers loses nothing.
class Leases {
 public:
  bool empty() const { return leases_.empty(); }
  std::int64_t node_count(Tree tree) const { return node_count_[tree]; }
  PerTree<std::int64_t> busy_workers() const { return busy_workers_; }
  std::int64_t assist_count() const { return assist_count_; }
  std::int64_t stalled_count() const { return stalled_count_; }
  /// The nodes that the tasks may solve within their budgets, where those are limited.
  std::int64_t promised_nodes() const { return promised_nodes_; }
  double proved_bound(Tree tree) const;
  void copy_nodes_to(std::vector<Subproblem>& nodes) const;

  /// Gives the task its id.
  Lease& open(Lease lease);
  /// Null if the task has been settled.
  Lease* find(std::int64_t task);
  Lease& oldest() { return leases_.begin()->second; }
  Lease close(std::int64_t task);
  /// Their reports will be too late.
  void close_all_of(Tree tree);
  /// To a task that has not been sent yet.
  void add_nodes(Lease& lease, NodeBatch nodes);

  /// Recalls the oldest tasks, until `count` recalls are unanswered or none is left to recall.
  void recall(std::int64_t count, Transport& transport);
  /// The tasks that have just run out of timeout. They have none to run out of until they are issued again.
  std::vector<std::int64_t> find_stalled(double now);

 private:
  void count(const Lease& lease, int sign);

  std::map<std::int64_t, Lease> leases_;
  std::int64_t last_id_ = 0;
  std::int64_t last_recalled_ = 0;
  std::int64_t unanswered_recalls_ = 0;
  PerTree<std::int64_t> node_count_;
  PerTree<std::int64_t> busy_workers_;
  std::int64_t assist_count_ = 0;
  std::int64_t stalled_count_ = 0;
  std::int64_t promised_nodes_ = 0;
};

}  // namespace minlp

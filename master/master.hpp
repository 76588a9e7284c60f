#pragma once

#include <optional>
#include <vector>

#include "common/search/hooks.hpp"
#include "common/transport/transport.hpp"
#include "master/dispatcher.hpp"
#include "master/open_nodes.hpp"
#include "master/search_state.hpp"
#include "master/task_planner.hpp"
#include "master/tree_shares.hpp"

namespace minlp {

/// Owns the open subproblems and the incumbent, and keeps the workers busy. It has no thread and no clock of its own:
/// each call reacts to one event at `now`, in seconds since the start.
class Master {
 public:
  /// All references must outlive the master.
  Master(const Problem& problem, const Options& options, SearchState state, Transport& transport,
         const SearchHooks& hooks);

  void start();
  void receive(int seat, ToMaster message, double now);
  /// For what is due when no message comes: a stalled task, a worker that has long been idle, the end of the effort.
  void tick(double now);
  void go_depth_first() { planner_.go_depth_first(); }
  /// Calls the tasks in and starts no more. The first reason stands.
  void stop(Status reason, double now);

  bool is_stopped() const { return stop_reason_.has_value(); }
  /// Whether nothing is left to wait for.
  bool is_finished(double now) const;
  Progress progress(double now) const;
  /// The nodes in workers' hands count as open.
  SearchState snapshot() const;
  SearchResult result() const;

 private:
  /// A foreman that has reported and works on, and is owed its next task.
  struct Turn {
    Lease* lease = nullptr;
    std::int64_t hungry = 0;
  };

  void take_report(int seat, Report report, double now);
  void settle(int seat, Report report, double now);
  void record(int seat, const Report& report, bool is_assist);
  Turn take_back(int seat, const Lease& lease, Report& report, double now);
  void offer(std::shared_ptr<const Solution> solution, double now);
  void close_at(Tree tree, double bound);
  void decide_whether_over(double now);
  void warn_of(const Stall& stall) const;

  void assign_work(double now, Turn turn);
  bool can_give(Tree tree) const;
  bool has_time_to_assist() const;
  Lease* next_lease(int seat, double now);
  void continue_turn(Turn turn, double now);
  void supply(Lease& lease, std::int64_t hungry, std::int64_t other_hungry_seats, double now);
  void note_unfed(int seat, std::int64_t threads);

  bool is_searched(Tree tree) const { return tree == first_tree(problem_) || has_two_trees_; }
  bool has_ended(Tree tree) const { return open_count(tree) == 0; }
  std::int64_t hungry_seats() const { return dispatcher_.hungry_count() + unfed_foremen_; }
  std::int64_t nodes_left() const { return options_.node_limit - (findings_.statistics.nodes - nodes_at_start_); }
  std::int64_t open_count(Tree tree) const { return open_[tree].size() + leases_.node_count(tree); }
  std::int64_t open_count() const { return open_count(Tree::local) + open_count(Tree::proving); }
  double proved_bound(Tree tree) const;
  /// Of every point but the incumbent.
  double proved_bound() const;

  const Problem& problem_;
  const Options& options_;
  Transport& transport_;
  Seating seating_;
  const SearchHooks& hooks_;
  /// Otherwise a nonconvex problem's proving tree, which a checkpoint may hold, is only kept.
  bool has_two_trees_;
  Findings findings_;
  Profile profile_;
  std::int64_t nodes_at_start_;
  PerTree<OpenNodes> open_;
  PerTree<bool> has_solved_a_node_;
  Dispatcher dispatcher_;
  Leases& leases_ = dispatcher_.leases();
  TaskPlanner planner_;
  TreeShares shares_;
  std::vector<WorkerLoad> loads_;
  std::optional<Tree> put_off_;      ///< The tree of a node that the last seat to report has begun.
  std::vector<std::int64_t> unfed_;  ///< For each foreman that works, its threads that got no node.
  std::int64_t unfed_threads_ = 0;
  std::int64_t unfed_foremen_ = 0;
  double last_iterate_ = -infinity;
  bool is_over_ = false;  ///< By itself, and not at a limit.
  std::optional<Status> stop_reason_;
  double stopped_at_ = infinity;
};

}  // namespace minlp

#pragma once

#include <optional>
#include <vector>

#include "common/search/hooks.hpp"
#include "common/transport/transport.hpp"
#include "master/core_use.hpp"
#include "master/dispatcher.hpp"
#include "master/knowledge_store.hpp"
#include "master/open_nodes.hpp"
#include "master/search_state.hpp"
#include "master/task_planner.hpp"
#include "master/tree_restart.hpp"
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
  void receive(int client, ToMaster message, double now);
  /// For what is due when no message comes: a stalled task, a worker that has long been idle, the end of the effort.
  void tick(double now);
  /// The rank has died. Its nodes go to the others, and only its work since its last reports is lost.
  void lose_rank(int rank, double now);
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
    std::int64_t idle_threads = 0;
  };

  void take_report(int client, Report report, double now);
  void settle_in_order(double now);
  void settle(int client, Report report, double now);
  bool is_race() const;
  void replace_proving_tree(NodeBatch& nodes);
  void consider_restart();
  void lose_client(int client);
  void record(int client, const Report& report, bool is_assist);
  Turn take_back(int client, const Lease& lease, Report& report, double now);
  void offer(std::shared_ptr<const Solution> solution, double now);
  void prune();
  void close_at(Tree tree, double bound);
  void decide_whether_over(double now);
  void warn_of(const Stall& stall) const;

  void assign_work(double now, Turn turn);
  void give_out_tasks(double now, Turn turn);
  bool is_seeking_worthwhile(double now) const;
  bool can_give(Tree tree) const;
  bool has_time_to_assist() const;
  Lease* next_lease(int client, double now);
  void continue_turn(Turn turn, double now);
  void supply(Lease& lease, std::int64_t idle_threads, std::int64_t other_idle_clients, double now);
  void note_starved(int client, std::int64_t threads);

  bool is_searched(Tree tree) const { return tree == first_tree(problem_) || has_two_trees_; }
  bool has_ended(Tree tree) const { return open_count(tree) == 0; }
  std::int64_t idle_clients() const { return dispatcher_.idle_count() + starved_foremen_; }
  std::int64_t busy_workers() const { return leases_.busy_workers().local + leases_.busy_workers().proving; }
  std::int64_t nodes_left() const { return options_.node_limit - (findings_.statistics.nodes - nodes_at_start_); }
  std::int64_t open_count(Tree tree) const { return open_[tree].size() + leases_.node_count(tree); }
  std::int64_t open_count() const { return open_count(Tree::local) + open_count(Tree::proving); }
  double cutoff() const { return limit_.cutoff(findings_.incumbent_value()); }
  double proved_bound(Tree tree) const;
  /// Of every point but the incumbent.
  double proved_bound() const;

  const Problem& problem_;
  const Options& options_;
  ObjectiveLimit limit_;
  Transport& transport_;
  Topology topology_;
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
  KnowledgeStore learnt_;  ///< Kept only for checkpoints.
  TaskPlanner planner_;
  TreeShares shares_;
  TreeRestart restart_;
  std::vector<WorkerLoad> loads_;
  CoreUseMeter core_use_{topology_.worker_count()};
  std::optional<Tree> suspended_;      ///< The tree of a node that the last client to report has begun.
  std::vector<std::int64_t> starved_;  ///< For each foreman that works, its threads that got no node.
  std::int64_t starved_threads_ = 0;
  std::int64_t starved_foremen_ = 0;
  double improved_at_ = 0;
  double last_iterate_ = -infinity;
  bool is_started_ = false;
  bool is_over_ = false;  ///< By itself, and not at a limit.
  std::optional<Status> stop_reason_;
  double stopped_at_ = infinity;
};

}  // namespace minlp

#pragma once

#include <optional>
#include <vector>

#include "common/search/hooks.hpp"
#include "common/transport/transport.hpp"
#include "master/knowledge_relay.hpp"
#include "master/leases.hpp"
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
  void receive(int worker, ToMaster message, double now);
  /// For what is due when no message comes: a stalled task, a worker that has long been idle, the end of the effort.
  void tick(double now);
  void go_depth_first() { planner_.go_depth_first(); }
  /// Calls the tasks in and starts no more. The first reason stands.
  void stop(Status reason, double now);

  /// Whether nothing is left to wait for.
  bool is_finished(double now) const;
  Progress progress(double now) const;
  /// The nodes in workers' hands count as open.
  SearchState snapshot() const;
  SearchResult result() const;

 private:
  struct Seat {
    std::int64_t task = 0;  ///< In the worker's hands; 0 if there is none.
    double incumbent_sent = infinity;
    double idle_since = 0;                 ///< When it last had a node.
    std::optional<Tree> put_off;           ///< The tree of a node that it has begun.
    std::int64_t cannot_assist_until = 0;  ///< In terms of news_count().
    std::int64_t news_sent = 0;
  };

  void take_report(int worker, Report report, double now);
  void settle(int worker, Report report, double now);
  void record(const Report& report);
  void take_back(int worker, const Lease& lease, Report& report, double now);
  void offer(std::shared_ptr<const Solution> solution, double now);
  void close_at(Tree tree, double bound);
  void decide_whether_over(double now);

  void assign_work(double now);
  std::optional<Tree> choose_tree(int worker) const;
  Lease* next_lease(int worker, double now);
  void enlist_assistants(double now);
  void issue(Lease& lease, int worker, double now);
  void reassign_stalled_tasks(double now);

  bool is_searched(Tree tree) const { return tree == first_tree(problem_) || has_two_trees_; }
  bool has_ended(Tree tree) const { return open_count(tree) == 0; }
  /// Grows with each event that may give an assistant something new to try.
  std::int64_t news_count() const { return incumbent_count_ + relay_.lasting_count(); }
  std::int64_t hungry_count() const { return std::ssize(idle_) + leases_.assist_count(); }
  std::int64_t nodes_left() const { return options_.node_limit - (findings_.statistics.nodes - nodes_at_start_); }
  std::int64_t open_count(Tree tree) const { return open_[tree].size() + leases_.node_count(tree); }
  std::int64_t open_count() const { return open_count(Tree::local) + open_count(Tree::proving); }
  double proved_bound(Tree tree) const;
  /// Of every point but the incumbent.
  double proved_bound() const;

  const Problem& problem_;
  const Options& options_;
  Transport& transport_;
  const SearchHooks& hooks_;
  /// Otherwise a nonconvex problem's proving tree, which a checkpoint may hold, is only kept.
  bool has_two_trees_;
  Findings findings_;
  Profile profile_;
  std::int64_t nodes_at_start_;
  std::int64_t incumbent_count_ = 0;
  PerTree<OpenNodes> open_;
  PerTree<bool> has_solved_a_node_;
  Leases leases_;
  TaskPlanner planner_;
  TreeShares shares_;
  KnowledgeRelay relay_;
  std::vector<Seat> seats_;
  std::vector<WorkerLoad> loads_;
  std::vector<int> idle_;  ///< The last to report is the first to be served.
  std::vector<std::int64_t> stalled_;
  double longest_task_ = 0;
  double last_iterate_ = -infinity;
  bool is_over_ = false;  ///< By itself, and not at a limit.
  std::optional<Status> stop_reason_;
  double stopped_at_ = infinity;
};

}  // namespace minlp

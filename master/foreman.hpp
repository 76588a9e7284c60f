#pragma once

#include <functional>
#include <optional>

#include "common/search/objective_limit.hpp"
#include "master/dispatcher.hpp"
#include "master/open_nodes.hpp"
#include "master/pool_segments.hpp"

namespace minlp {

/// Stands between the master and the threads of another rank, so that most nodes never leave their host.
///
/// The master and the foreman take turns: a task, a report, a task. The threads work on meanwhile. A report says what
/// they have closed, gives some nodes away, and brings the master's copy of the others up to date, which the master
/// leases out again with its next task. So the master still knows every open node, and needs no foreman for a
/// checkpoint. Like the master, a foreman has no thread and no clock.
class Foreman {
 public:
  /// The options and the threads must outlive the foreman.
  Foreman(const Problem& problem, const Options& options, Transport& threads,
          std::function<void(ToMaster)> send_to_master);

  void receive_from_master(ToWorker message, double now);
  void receive_from_thread(int thread, ToMaster message, double now);
  /// For what is due when no message comes.
  void tick(double now);

 private:
  void begin_turn(Task task, double now);
  void drop_all_nodes();
  bool adopt(const std::shared_ptr<const Solution>& solution);
  void settle(int thread, Report report, double now);
  bool takes_raced_root(Report& report);

  void react(double now);
  void assign_work(double now);
  Lease* next_lease(int thread, double now);
  bool is_report_due(double now) const;
  void report(double now);
  void hand_in_raced_root();
  NodeBatch give_away();
  KeptNodes describe_pool();

  bool is_winding_down() const { return is_stopped_ || (has_turn_ && orders_.gives_all_back); }
  /// How many nodes the master is waiting for.
  std::int64_t urgently_wanted() const;
  std::int64_t node_count() const { return open_.size() + dispatcher_.leases().node_count(tree_); }

  const Options& options_;
  ObjectiveLimit limit_;
  Transport& threads_;
  int thread_count_;
  std::function<void(ToMaster)> send_to_master_;
  Dispatcher dispatcher_;
  TaskPlanner planner_;
  OpenNodes open_;
  PoolEncoder encoder_;
  Tree tree_ = Tree::proving;  ///< Of all nodes here.
  double incumbent_ = infinity;
  bool is_started_ = false;
  bool is_stopped_ = false;
  bool is_at_root_ = false;  ///< The tree's first node is here, and not solved yet.
  bool is_race_ = false;
  std::optional<Report> raced_root_;  ///< What a thread has made of a root that another host holds.

  // Of the master's last task.
  Budget budget_;
  ForemanOrders orders_;
  double rival_bound_ = infinity;
  double turn_began_ = 0;
  bool has_turn_ = false;
  bool is_assisting_ = false;
  bool is_recalled_ = false;

  Report report_;  ///< What has come about since the last one.
  double reported_until_ = 0;
  bool has_root_news_ = false;
  double next_watch_ = 0;
};

}  // namespace minlp

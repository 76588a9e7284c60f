#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "common/search/node_queue.hpp"
#include "common/search/objective_limit.hpp"
#include "common/transport/messages.hpp"
#include "worker/node_solver.hpp"

namespace minlp {

using NodeSolverFactory = std::function<std::unique_ptr<NodeSolver>(SearchContext&)>;

/// What all the workers of a process share. The problem and the options must outlive them.
struct WorkerSetup {
  const Problem& problem;
  const Options& options;
  StopRule stop;
  NodeSolverFactory make_solver;
  std::function<void(int worker, ToMaster)> send;
  int worker_count = 1;  ///< In all processes.
};

/// Turns tasks into reports, one node at a time. It has no thread of its own, and is told the time: `now` is in
/// seconds.
class Worker final : private SearchContext {
 public:
  /// The setup must outlive the worker.
  Worker(const WorkerSetup& setup, int index) : setup_(setup), index_(index) {}

  void receive(ToWorker message, double now);
  bool has_task() const { return has_task_; }
  /// Solves the task's next node, or reports if the task is over.
  void advance(double now);

 private:
  const Problem& problem() const override { return setup_.problem; }
  const Options& options() const override { return setup_.options; }
  const StopRule& stop() const override { return setup_.stop; }
  int worker_index() const override { return index_; }
  int worker_count() const override { return setup_.worker_count; }
  int racer() const override { return racer_; }
  bool is_root_open() const override { return is_race_; }
  const Solution* incumbent() const override { return incumbent_.get(); }
  double cutoff() const override { return cutoff_; }
  std::optional<double> offer(std::span<const double> x) override;
  Statistics& statistics() override { return statistics_; }
  Profile& profile() override { return profile_; }
  void report_iterate(double objective, double infeasibility) override;

  void begin(Task task, double now);
  bool adopt(std::shared_ptr<const Solution> solution);
  void prune();
  void end_plunge_if_unpromising();
  bool is_task_over(double seconds) const;
  Subproblem take_next_node();
  void solve(Subproblem node);
  bool run_solver(Subproblem& node);
  void take_outcome(const Subproblem& node);
  void assist();
  void race();
  void keep_children(Tree tree);
  Profile take_profile();
  void report(double seconds);
  bool is_depth_first() const { return static_cast<std::int64_t>(queue_.size()) >= budget_.queue_limit; }
  std::int64_t open_count() const { return static_cast<std::int64_t>(stack_.size() + queue_.size()); }

  const WorkerSetup& setup_;
  int index_;
  std::shared_ptr<const Solution> incumbent_;
  ObjectiveLimit limit_{setup_.problem, setup_.options};
  double cutoff_ = limit_.value();
  double pruned_at_ = infinity;  ///< The cutoff that the open nodes were last held against.
  Statistics statistics_;        ///< Over all tasks, since node solvers weigh their effort against it.
  Profile profile_;
  Profile reported_profile_;
  std::unique_ptr<NodeSolver> solver_;
  NodeOutcome outcome_;
  std::optional<Subproblem> raced_root_{std::in_place};  ///< As far as this worker has come with it in a race.
  double raced_closed_bound_ = infinity;
  int racer_ = 0;

  bool has_task_ = false;
  bool is_assisting_ = false;
  bool is_race_ = false;
  bool has_begun_ = false;  ///< The task has had its first step.
  bool recalled_ = false;
  bool interrupted_ = false;
  double started_ = 0;
  Budget budget_;
  double rival_bound_ = infinity;
  Statistics before_task_;
  std::vector<Subproblem> stack_;  ///< In a best-bound search, the children of the plunge's last node.
  NodeQueue queue_;
  Report report_;
};

}  // namespace minlp

#pragma once

#include <cstdint>
#include <vector>

#include "common/search/options.hpp"
#include "common/transport/transport.hpp"
#include "master/open_nodes.hpp"

namespace minlp {

/// The search at the moment when a task is cut.
struct Situation {
  double seconds = 0;
  std::int64_t work = 0;          ///< Done so far.
  std::int64_t idle_workers = 0;  ///< Besides the one that gets the task. Those that assist count too.
};

/// Each report of a foreman looks through its pool. Beyond this size its worst nodes go to the master, as fast as that
/// takes them.
std::int64_t pool_size_for(int threads);
/// How many good nodes the master and a foreman exchange at a time, to keep both near the best bound.
std::int64_t most_traded_nodes(int threads);
/// For how long a task goes on to new plunges, at the least, where several workers share a search.
double plunging_seconds_at(double now);

/// Sizes tasks. A short task shares its nodes and its knowledge soon, and follows the best bound closely; a long one
/// saves messages. So tasks are short while a worker is idle, and grow with the search and the number of workers.
class TaskPlanner {
 public:
  TaskPlanner(const Options& options, const Topology& topology);

  Portion portion(int worker, const OpenNodes& open, const Situation& situation) const;
  /// `open` is without the task's own nodes.
  Budget budget(int worker, const OpenNodes& open, const Situation& situation) const;
  Budget assist_budget(int worker) const;
  /// Sets the budget and the orders of a foreman's task. `lacking` nodes would feed all workers that have none.
  void plan_turn(Task& task, int client, const KeptNodes& kept, std::int64_t lacking, const OpenNodes& open,
                 const Situation& situation) const;
  /// `rival_bound` is the best in the master's queue when the task was cut. A foreman gives none.
  void observe(int worker, const Report& report, double rival_bound = infinity);
  void go_depth_first() { depth_first_ = true; }

 private:
  std::int64_t pool_limit(double seconds) const;
  Budget counted_budget(bool others_starve, const Situation& situation) const;
  double shortest_task(int worker, const Situation& situation) const;
  Budget timed_budget(int worker, bool others_starve, const Situation& situation) const;

  const Options& options_;
  Topology topology_;
  int workers_;  ///< A foreman counts as one.
  bool depth_first_;
  std::vector<std::int64_t> queue_portions_;  ///< For each worker, about as many nodes as last its task.
};

}  // namespace minlp

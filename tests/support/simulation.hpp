#pragma once

#include <cstdint>
#include <functional>
#include <map>

#include "master/master.hpp"
#include "worker/worker.hpp"

namespace minlp::test {

/// A cluster that exists only in simulated time. Rank 0 has the master beside its workers. All times are in seconds.
struct SimulatedCluster {
  int workers = 4;  ///< In all: a multiple of `threads`.
  int threads = 1;  ///< On each rank.
  /// The mean. Each node takes between nothing and twice as long. If it is zero, each step of a worker is charged the
  /// processor time that it really takes.
  double node_seconds = 1e-3;
  double latency = 50e-6;
  double longest_nap = 1e-3;      ///< A message waits up to this long for its receiver to poll.
  double message_seconds = 2e-6;  ///< What MPI costs a rank for each message, in or out.
  double wake_seconds = 30e-6;    ///< Until a sleeping thread runs.
  /// Also charge the master and the foremen with the processor time that they really use, decoding and encoding
  /// included.
  bool measures_master = false;
  std::uint64_t seed = 0;  ///< Of all that is random in the timing.

  // Faults.
  int stalled_worker = -1;
  bool stalls_whole_rank = true;  ///< But for rank 0, whose master goes on.
  double stall_begin = 0;
  double stall_end = infinity;
  /// Ranks, and when each dies. What it has sent still arrives, and after that the news of its death.
  std::map<int, double> deaths;
  bool repeats_messages = false;  ///< The master gets each message twice.

  /// Called after each message that the master takes.
  std::function<void(Master&, double now)> observe;
};

struct SimulatedSearch {
  SearchResult result;
  SearchState last_state;
  double seconds = 0;
  double master_seconds = 0;
  std::int64_t messages = 0;  ///< To the master.
  std::int64_t bytes = 0;     ///< Between ranks, both ways.
  int warnings = 0;
  /// The share of the workers' time that went into the nodes of the result, or with measured times into any work.
  double efficiency = 0;
};

/// Runs the real master and the real workers, event by event.
SimulatedSearch simulate(const SimulatedCluster& cluster, const Problem& problem, const Options& options,
                         SearchState state, const NodeSolverFactory& make_solver);

/// A lopsided binary tree that is the same in whatever order it is searched: each node raises its parent's bound by a
/// pseudo-random amount, and is a leaf once that reaches `height`, the value of an incumbent known from the start.
struct SyntheticTree {
  double height = 4;    ///< Each unit makes the tree about 3.7 times larger.
  int variables = 200;  ///< Of each warm start.

  Problem problem() const;
  SearchState root() const;
  NodeSolverFactory solver() const;
  /// By plain recursion.
  std::int64_t count_nodes() const;
  /// With no gap and no restart, so that each node below the height is solved once.
  static Options options(Method method);
};

}  // namespace minlp::test

#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "common/presolve/problem.hpp"
#include "common/search/knowledge.hpp"
#include "common/search/node_queue.hpp"
#include "common/search/result.hpp"
#include "common/search/subproblem.hpp"

namespace minlp {

inline constexpr std::int64_t unlimited = std::numeric_limits<std::int64_t>::max();

inline void add_to(Profile& total, const Profile& part) {
  auto next = total.begin();
  for (const auto& [name, tally] : part) {
    next = total.try_emplace(next, name);
    Tally& sum = next++->second;
    sum = {sum.calls + tally.calls, sum.successes + tally.successes, sum.seconds + tally.seconds};
  }
}

/// A task ends at the first of these limits, but not before its first node.
struct Budget {
  std::int64_t nodes = unlimited;
  std::int64_t work = unlimited;  ///< By the work clock, Statistics::work.
  double seconds = infinity;
  /// From then on the task also ends with a plunge, since the master may hold better nodes.
  double plunging_seconds = infinity;
  /// With this many nodes in its queue the worker goes on depth first.
  std::int64_t queue_limit = unlimited;
  bool is_brief = false;  ///< The task was cut short for the sake of idle workers, and needs no recall.
};

/// Open subproblems on their way between the master and a worker.
struct NodeBatch {
  std::vector<Subproblem> stack;   ///< Solved first, from the back.
  std::vector<Subproblem> queued;  ///< Solved in the order of their bounds.

  std::int64_t size() const { return static_cast<std::int64_t>(stack.size() + queued.size()); }
  /// As prune_nodes.
  double prune(double cutoff) { return std::min(prune_nodes(stack, cutoff), prune_nodes(queued, cutoff)); }
};

/// What others have learned, oldest first.
struct News {
  std::vector<std::shared_ptr<const Knowledge>> pieces;
  int lasting = 0;  ///< The first this many must reach every worker.
};

/// What a task tells a foreman besides. Its budget's seconds are those until the next report, and its queue limit is
/// the number of poor nodes that the report may bring.
struct ForemanOrders {
  bool goes_on = false;         ///< The task includes the nodes that the last report kept.
  bool gives_all_back = false;  ///< The other tree needs the threads.
  std::int64_t wanted = 0;      ///< Nodes for other clients.
  std::int64_t pool_limit = 0;  ///< With a larger pool the threads go depth first.
  double idle_seconds = 0;      ///< Until the next report, if there is no node to spare.
  double longest_task = 0;
};

/// Nodes that a foreman has reported together: see master/pool_segments.hpp.
struct PoolSegment {
  std::int64_t id = 0;
  std::shared_ptr<const std::string> bytes;  ///< From encode_nodes. Only the first report of the segment has them.
  std::vector<bool> is_open;
};

/// The nodes that a foreman goes on with. The master decodes them only for a checkpoint or after a fault.
struct KeptNodes {
  std::int64_t count = 0;
  double bound = infinity;            ///< Proved of them all.
  double best_rank = infinity;        ///< Of those that wait in the foreman's queue.
  std::vector<PoolSegment> segments;  ///< Oldest first.
};

struct Stall {
  int worker = 0;
  double seconds = 0;
};

/// What a foreman reports besides.
struct ForemanReport {
  KeptNodes kept;
  std::int64_t idle_threads = 0;  ///< Threads without a node.
  std::vector<WorkerLoad> loads;
  double longest_task = 0;
  std::vector<Stall> stalls;  ///< With the workers numbered from the foreman's first.
};

struct Task {
  std::int64_t id = 0;
  NodeBatch nodes;         ///< All of one tree.
  bool is_assist = false;  ///< It has no node, and calls for NodeSolver::assist.
  /// The proving tree is still only its root, and an assistant may solve that too. The first to finish gives the tree.
  bool is_race = false;
  Budget budget;
  double rival_bound = infinity;              ///< The best bound in the master's queue.
  std::shared_ptr<const Solution> incumbent;  ///< Only in a deterministic search, which broadcasts none.
  News news;
  ForemanOrders foreman;
};

/// All that a task came to. The master takes it whole or not at all.
struct Report {
  std::int64_t task = 0;
  NodeBatch open;
  double closed_bound = infinity;  ///< Proved of all that the task closed.
  bool unbounded = false;
  Statistics statistics;
  std::int64_t peak_open_nodes = 0;
  double seconds = 0;
  std::shared_ptr<const Solution> solution;  ///< Only in a deterministic search, which sends none earlier.
  Knowledge knowledge;
  Profile profile;  ///< What the task added.
  std::vector<int> lack_bounds;
  bool is_suspended = false;   ///< The top of the stack is a node whose work this worker has begun.
  bool cannot_assist = false;  ///< The task was to assist, and nothing is left to try.
  bool solves_root = false;    ///< The task was a race, and the open nodes and the closed bound cover the problem.
  ForemanReport foreman;
};

/// Where a long NLP solve stands, for the log.
struct Iterate {
  double objective = 0;
  double infeasibility = 0;
};

/// A better point, on its way to the master or from it.
struct Incumbent {
  std::shared_ptr<const Solution> solution;
};

/// Another worker is idle: end the task as soon as there is something to share.
struct Recall {
  std::int64_t task = 0;
};

/// Give up the node in hand, and report.
struct Stop {};

using ToWorker = std::variant<Task, Incumbent, Recall, Stop>;
using ToMaster = std::variant<Report, Incumbent, Iterate>;

}  // namespace minlp

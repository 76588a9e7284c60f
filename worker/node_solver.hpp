#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "common/presolve/problem.hpp"
#include "common/search/knowledge.hpp"
#include "common/search/options.hpp"
#include "common/search/result.hpp"
#include "common/search/stop_rule.hpp"
#include "common/search/subproblem.hpp"

namespace minlp {

/// The search as a node solver sees it. The worker implements it.
class SearchContext {
 public:
  virtual ~SearchContext() = default;

  virtual const Problem& problem() const = 0;
  virtual const Options& options() const = 0;
  virtual const StopRule& stop() const = 0;
  /// Different for each worker, from 0.
  virtual int worker_index() const = 0;
  virtual int worker_count() const { return 1; }
  /// Whether anyone reads what NodeSolver::take_knowledge returns: another worker, or a checkpoint.
  bool shares_knowledge() const { return worker_count() > 1 || !options().checkpoint_file.empty(); }
  /// From 1 while this worker solves the root beside the one that holds it; otherwise 0.
  virtual int racer() const { return 0; }
  /// Whether the proving tree is still only its root, and the other workers help with that.
  virtual bool is_root_open() const { return false; }
  /// Null until a point is known.
  virtual const Solution* incumbent() const = 0;
  /// The incumbent less the gap: a node whose bound reaches it is pruned. Infinite without an incumbent.
  virtual double cutoff() const = 0;
  /// Checks a point with Problem::verify, and keeps it if it is better. Returns its objective if it is feasible.
  virtual std::optional<double> offer(std::span<const double> x) = 0;
  virtual Statistics& statistics() = 0;
  virtual Profile& profile() = 0;
  /// Advances the work clock, by which all budgets inside the search are kept.
  void charge(double work) { statistics().work += static_cast<std::int64_t>(work); }
  /// This worker's work clock, in nominal seconds.
  double work_seconds() { return static_cast<double>(statistics().work) / work_in_a_second; }
  /// What one solve may still add to it, where the whole search has a budget.
  virtual double work_left() const { return infinity; }
  /// Tells the log where a long NLP solve stands. The objective is minimised.
  virtual void report_iterate(double /*objective*/, double /*infeasibility*/) {}
};

/// What became of a node. Every part of its box is in a child, or is accounted for by `closed_bound`.
struct NodeOutcome {
  std::vector<Subproblem> children;  ///< The last is solved first.
  /// A proved bound on all that was not passed on to the children: infinity if that is empty or infeasible,
  /// -infinity if it was closed without a proof.
  double closed_bound = infinity;
  bool dropped = false;             ///< Closed for numerical trouble, with no verdict even of a local kind.
  bool unbounded = false;           ///< Proved, for the whole problem.
  bool interrupted = false;         ///< The stop rule ended the work: the node stays open, and the above is ignored.
  double bound_so_far = -infinity;  ///< What was proved of an interrupted node.
  /// The only child is the node itself at its next stage, so that long work leaves room for other tasks. It is not
  /// counted as a node.
  bool is_suspended = false;
  std::vector<int> lack_bounds;  ///< As in SearchResult; from the root of the proving tree.

  /// Makes the root wait for its next turn, with this bound at least.
  void suspend_root(const Subproblem& root, double bound) {
    Subproblem& later = children.emplace_back(root);
    later.bound = std::max(later.bound, bound);
    later.stage = 1;
    is_suspended = true;
  }

  /// What was proved of the node holds for each part of it, and is all that is known of a part that was dropped.
  double closed_bound_of(const Subproblem& node) const {
    return dropped && closed_bound == infinity ? node.bound : std::max(node.bound, closed_bound);
  }
};

/// One method's work at a node. DAK, BBB and the default search differ only in this and in the order of the nodes.
class NodeSolver {
 public:
  virtual ~NodeSolver() = default;

  /// `outcome` arrives as a default NodeOutcome. The caller counts the node, also as dropped.
  virtual void solve(const Subproblem& node, NodeOutcome& outcome) = 0;
  /// For a worker that has no node: a short piece of work that may help, such as a heuristic. False if there is none.
  virtual bool assist() { return false; }
  /// Whether the assistant with this number, from 1, had better solve the root itself, in a way of its own.
  virtual bool races(int /*racer*/) { return false; }
  /// What was learned since the last call.
  virtual Knowledge take_knowledge() { return {}; }
  virtual void learn(const Knowledge& /*from_others*/) {}
};

}  // namespace minlp

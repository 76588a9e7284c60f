#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "worker/heuristics/schedule.hpp"
#include "worker/search/completion.hpp"

namespace minlp {

class SpatialSteps;

/// The proving tree of a nonconvex problem. It lifts the model when it first needs to.
class SpatialTree {
 public:
  /// All must outlive this.
  SpatialTree(SearchContext& context, HeuristicSchedule& heuristics, Completion& completion, GrgRelaxation& nlp);
  ~SpatialTree();

  void solve(const Subproblem& node, NodeOutcome& outcome);
  /// Sets up, or tightens this worker's share of the root's bounds. False if there is nothing to do.
  bool assist();

  /// Its pseudocosts are numbered after the model's variables, which the local tree's have.
  void add_knowledge(Knowledge& knowledge);
  void learn(const Knowledge& from_others);

 private:
  void set_up();
  bool is_closed_by_intervals() const;

  SearchContext& context_;
  HeuristicSchedule& heuristics_;
  Completion& completion_;
  GrgRelaxation& nlp_;
  bool is_set_up_ = false;
  bool is_infeasible_ = false;
  std::unique_ptr<SpatialSteps> steps_;  ///< Null if the model could not be lifted.
};

}  // namespace minlp

#pragma once

#include <span>

#include "worker/heuristics/roster.hpp"
#include "worker/heuristics/schedule.hpp"
#include "worker/search/completion.hpp"

namespace minlp {

/// A tree's ways to a better point. Where a local tree looks for points beside it, each runs only while it is within
/// its share of `tree_effort`, which is all that this tree has taken so far.
class PointSearch {
 public:
  /// All must outlive this.
  PointSearch(SearchContext& context, HeuristicSchedule& heuristics, Completion& completion, GrgRelaxation& nlp,
              bool is_beside_local_tree);

  bool is_local_solve_due(double tree_effort) const;
  /// From x, with its discrete values fixed. Returns the feasible point that it reached, or an empty span.
  std::span<const double> solve_locally(std::span<const double> x) { return solve_locally(x, stated_); }
  std::span<const double> solve_locally(std::span<const double> x, const Box& box);
  /// Rounding alone, for a root that is not yet solved.
  void round(const HeuristicNode& node, Relaxation& relaxation, double tree_effort);
  /// The heuristics that start from a relaxation's fractional point.
  void run_heuristics(const HeuristicNode& node, Relaxation& relaxation, double tree_effort);
  /// One run of some heuristic, whether or not it is due. False if none is left to try.
  bool look_from(const HeuristicNode& node, Relaxation& relaxation) { return heuristics_.look_from(node, relaxation); }
  /// The heuristics that start from the root, as far as they are owed time.
  void explore() {
    if (is_rationed_) heuristics_.catch_up(nlp_);
  }

 private:
  double heuristics_share() const;

  SearchContext& context_;
  HeuristicSchedule& heuristics_;
  Completion& completion_;
  GrgRelaxation& nlp_;
  const bool is_rationed_;
  Roster roster_{context_};
  const Box stated_;
  Tally& tally_;
  double local_solves_ = 0;  ///< The effort of each way.
  double node_heuristics_ = 0;
  int fruitless_solves_ = 0;
};

}  // namespace minlp

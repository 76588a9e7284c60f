#pragma once

#include <span>

#include "worker/effort.hpp"
#include "worker/heuristics/roster.hpp"
#include "worker/heuristics/schedule.hpp"
#include "worker/search/completion.hpp"

namespace minlp {

/// The spatial tree's ways to a better point. Each runs only while it is within its share of `tree_effort`, which is
/// all that the tree has taken so far.
class PointSearch {
 public:
  /// All must outlive this.
  PointSearch(SearchContext& context, HeuristicSchedule& heuristics, Completion& completion, GrgRelaxation& nlp,
              Effort& effort);

  bool is_local_solve_due(double tree_effort) const;
  /// From x, with its discrete values fixed. Returns the feasible point that it reached, or an empty span.
  std::span<const double> solve_locally(std::span<const double> x);
  /// The heuristics that start from a relaxation's fractional point.
  void run_heuristics(const HeuristicNode& node, Relaxation& relaxation, double tree_effort);
  /// The heuristics that start from the root, as far as they are owed time.
  void explore() { heuristics_.catch_up(nlp_); }

 private:
  double heuristics_share() const;

  SearchContext& context_;
  HeuristicSchedule& heuristics_;
  Completion& completion_;
  GrgRelaxation& nlp_;
  Effort& effort_;
  Roster roster_{context_};
  const Box stated_;
  Tally& tally_;
  double local_solves_ = 0;  ///< The effort of each way.
  double node_heuristics_ = 0;
  int fruitless_solves_ = 0;
};

}  // namespace minlp

#pragma once

#include <cstdint>
#include <span>

#include "worker/heuristics/cold_methods.hpp"
#include "worker/heuristics/roster.hpp"
#include "worker/heuristics/schedule.hpp"
#include "worker/search/completion.hpp"

namespace minlp {

/// A tree's ways to a better point. Where two trees are searched, each way runs only while it is within
/// its share of `tree_effort`, which is all that this tree has taken so far.
class PointSearch {
 public:
  /// Of the tree: the only one that is searched at first, or one of two.
  enum class Role : std::uint8_t { alone, proof, local_search };

  /// All must outlive this.
  PointSearch(SearchContext& context, HeuristicSchedule& heuristics, Completion& completion, GrgRelaxation& nlp,
              Role role);

  double effort() const { return local_solves_ + node_heuristics_ + exploring_; }
  bool is_local_solve_due(double tree_effort) const;
  /// From x, with its discrete values fixed. Returns the feasible point that it reached, or an empty span.
  std::span<const double> solve_locally(std::span<const double> x);
  /// The same within a node's box, and near x.
  std::span<const double> solve_within(std::span<const double> x, const Box& box);
  /// Rounding alone, for a root that is not yet solved.
  void round(const HeuristicNode& node, Relaxation& relaxation, double tree_effort);
  /// The heuristics that start from a relaxation's fractional point.
  void run_heuristics(const HeuristicNode& node, Relaxation& relaxation, double tree_effort);
  /// One run of some heuristic, whether or not it is due. False if none is left to try.
  bool look_from(const HeuristicNode& node, Relaxation& relaxation) { return heuristics_.look_from(node, relaxation); }
  /// The heuristics that start from the root, as far as they are owed time.
  void explore();

 private:
  NlpResult attempt(std::span<const double> x, const Box& box, ColdMethods::Method method);
  double heuristics_share() const;
  double seconds_for_heuristics(double tree_effort) const;

  SearchContext& context_;
  HeuristicSchedule& heuristics_;
  Completion& completion_;
  GrgRelaxation& nlp_;
  const Role role_;
  Roster roster_{context_};
  const Box stated_;
  ColdMethods cold_methods_;
  Tally& tally_;
  double local_solves_ = 0;  ///< The effort of each way.
  double node_heuristics_ = 0;
  double exploring_ = 0;
  int fruitless_solves_ = 0;
};

}  // namespace minlp

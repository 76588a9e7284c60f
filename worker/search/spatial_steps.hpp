#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "worker/branching/spatial_rule.hpp"
#include "worker/heuristics/schedule.hpp"
#include "worker/search/completion.hpp"
#include "worker/search/range_reduction.hpp"

namespace minlp {

/// A node of a nonconvex problem, bounded by the lifted LP and split on any column.
class SpatialSteps final : public NodeSteps {
 public:
  /// The references must outlive this.
  SpatialSteps(SearchContext& context, Lifting lifting, HeuristicSchedule& heuristics, Completion& completion,
               GrgRelaxation& nlp);

  void solve(const Subproblem& subproblem, NodeOutcome& outcome);
  bool assist();
  void add_knowledge(Knowledge& knowledge);
  void learn(const Knowledge& from_others);

 private:
  Next propagate();
  Next bound() override;
  Next look_for_points() override;
  Next enforce() override;
  Next branch() override;

  NlpResult add_rounds_of_cuts(NlpResult result);
  bool is_slice_over() const;
  void solve_locally();
  Next split(std::span<const Split> splits);
  Next split_anyhow();
  void name_unbounded_variables();

  SearchContext& context_;
  HeuristicSchedule& heuristics_;
  Completion& completion_;
  GrgRelaxation& nlp_;
  Lifting lifting_;
  const Model& model_;
  const std::vector<int> discrete_;
  const Box stated_;
  Nogoods nogoods_;
  NodeDomain domain_;
  LiftedPropagator propagator_;
  LiftedRelaxation relaxation_;
  RangeReduction reduction_;
  SpatialCandidates candidates_;
  SpatialRule rule_;
  ActiveNode node_;

  double own_work_ = 0;  ///< Of this tree, and of its parts that look for points.
  double local_solve_work_ = 0;
  double exploration_work_ = 0;
  int root_rounds_ = 0;
  int root_passes_ = 0;
  double bound_at_last_pass_ = -infinity;
  std::vector<LpRow> unshared_cuts_;

  // The node in hand.
  double work_at_start_ = 0;
  bool is_solved_ = false;  ///< The LP has an optimum.
  bool is_fine_ = false;    ///< Cuts are added for the least violations.
  std::vector<Candidate> fractional_;
  std::vector<Split> splits_;
};

}  // namespace minlp

#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "worker/branching/spatial_rule.hpp"
#include "worker/search/limit_probe.hpp"
#include "worker/search/point_search.hpp"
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
  struct Rounds {
    int count = 0;
    int stalls = 0;             ///< The last so many gained little.
    double before = -infinity;  ///< The objective before the last.
  };

  Next propagate();
  Next bound() override;
  Next look_for_points() override;
  Next enforce() override;
  Next branch() override;

  NlpResult add_rounds_of_cuts(NlpResult result);
  NlpResult resolve();
  bool is_slice_over();
  Next pause();
  double tree_effort() { return earlier_effort_ + effort_.now() - started_; }
  void solve_locally(std::span<const double> x);
  Next split(std::span<const Split> splits);
  Next split_anyhow();
  void name_unbounded_variables();

  SearchContext& context_;
  Completion& completion_;
  Effort effort_;
  PointSearch points_;
  Lifting lifting_;
  const Model& model_;
  const std::vector<int> discrete_;
  Nogoods nogoods_;
  NodeDomain domain_;
  LiftedPropagator propagator_;
  LiftedRelaxation relaxation_;
  RangeReduction reduction_;
  SpatialCandidates candidates_;
  SpatialRule rule_;
  ActiveNode node_;
  LimitProbe limits_{context_};

  double earlier_effort_ = 0;  ///< Of the nodes before this one.
  int root_rounds_ = 0;
  int root_passes_ = 0;
  double bound_at_last_pass_ = -infinity;
  double cutoff_at_last_pass_ = infinity;
  std::vector<LpRow> unshared_cuts_;

  // The node in hand.
  double started_ = 0;
  Rounds rounds_;
  bool is_paused_ = false;  ///< The root was put off amid its rounds.
  bool is_solved_ = false;  ///< The LP has an optimum.
  bool is_fine_ = false;    ///< Cuts are added for the least violations.
  std::vector<Candidate> fractional_;
  std::vector<Split> splits_;
};

}  // namespace minlp

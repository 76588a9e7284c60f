#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "worker/branching/branching_rule.hpp"
#include "worker/cutoff.hpp"
#include "worker/domain/node_box.hpp"
#include "worker/domain/reduced_cost_fixing.hpp"
#include "worker/heuristics/schedule.hpp"
#include "worker/relaxation/grg_relaxation.hpp"
#include "worker/relaxation/outer_approximation.hpp"

namespace minlp {

/// The default search's work at one node: propagate, bound, look for points, fix, and branch.
class NodeProcessor {
 public:
  NodeProcessor(SearchContext& context, GrgRelaxation& nlp, BranchingRule& rule, Nogoods& nogoods);

  /// From now on nodes are bounded by this LP, or by GRG if it is null.
  void use(OuterApproximation* outer) { outer_ = outer; }
  void solve(const Subproblem& node, NodeOutcome& outcome);
  /// Holds every point of the model whose objective is below the cutoff.
  const NodeBox& box() const { return box_; }

 private:
  enum class Next : std::uint8_t { done, solve_again };

  Next bound_and_branch();
  void seek_early_point();
  NlpResult solve_relaxation();
  Next branch_at_fractional_point();
  Next settle_integral_point();
  Next refine_outer_approximation();
  Next go_on_without_verdict(const NlpResult& result);
  Next follow_ray();
  Next close_single_point();

  void update_root_box();
  void remember_reduced_costs(double bound);
  bool fix_by_reduced_costs();
  void run_heuristics();
  std::optional<double> solve_with_discrete_fixed();
  bool branch_anyhow();
  void add_children(const Branch& branch);
  Subproblem child() const;

  bool is_pruned() const;
  Next close();
  Next close_at(double bound);
  Relaxation& relaxation() { return is_linear_ ? static_cast<Relaxation&>(*outer_) : nlp_; }

  SearchContext& context_;
  const Model& model_;
  const bool convex_;
  const bool is_large_;
  const std::vector<int> discrete_;
  const Cutoff cutoff_;
  GrgRelaxation& nlp_;
  OuterApproximation* outer_ = nullptr;
  BranchingRule& rule_;
  HeuristicSchedule heuristics_;
  NodeBox box_;
  ReducedCostFixing node_fixing_;
  ReducedCostFixing root_fixing_;
  double root_box_cutoff_ = infinity;

  // The node in hand.
  const Subproblem* node_ = nullptr;
  NodeOutcome* outcome_ = nullptr;
  int pass_ = 0;
  bool is_linear_ = false;  ///< Whether the LP bounds it. GRG takes over when the LP cannot settle it.
  bool ran_heuristics_ = false;
  double bound_ = -infinity;  ///< Proved.
  double objective_ = -infinity;
  std::vector<double> x_;
  std::shared_ptr<const WarmStart> start_;
  std::vector<Candidate> candidates_;
  std::vector<double> fixed_lower_, fixed_upper_;
  std::vector<double> tried_assignment_;
};

}  // namespace minlp

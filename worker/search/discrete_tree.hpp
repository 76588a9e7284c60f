#pragma once

#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "worker/domain/model_propagation.hpp"
#include "worker/domain/reduced_cost_fixing.hpp"
#include "worker/heuristics/schedule.hpp"
#include "worker/search/active_node.hpp"
#include "worker/search/completion.hpp"

namespace minlp {

/// A tree that branches on discrete variables and ordered sets alone: that of a convex problem, or the local tree of
/// another. It has what the steps over GRG and over the outer approximation share.
class DiscreteTree {
 public:
  /// All must outlive this.
  DiscreteTree(SearchContext& search, HeuristicSchedule& schedule, Completion& completer);

  /// The first step of a node.
  Next propagate();
  /// Takes in a relaxation's result, and tells the branching rule what the node's branch gained.
  void note(const NlpResult& result, Relaxation& relaxation);
  /// At the relaxation's optimum. Finds the candidates.
  void note_optimum(const NlpResult& result, Relaxation& relaxation);
  /// Whether that optimum is in the discrete domains and the ordered sets, within the tolerance.
  bool is_integral() const { return candidates_.empty() && meets_sets_; }
  bool has_candidates() const { return !candidates_.empty(); }
  bool is_a_point() const { return domain.stated().lower == domain.stated().upper; }

  void run_heuristics(Relaxation& relaxation);
  Next fix_by_reduced_costs();
  /// At an optimum that is not integral.
  Next branch(Relaxation& relaxation);
  /// Branches where the usual rule sees nothing to branch on: on the largest deviation from a member however small,
  /// or else by halving a finite range. False if the box leaves no choice.
  bool branch_anyhow();

  /// What the root's reduced costs have fixed since the last call. Only the root's worker has them.
  std::vector<BoundChange> take_root_bounds() { return std::exchange(unshared_, {}); }
  void learn(std::span<const BoundChange> bounds) { learned_.insert(learned_.end(), bounds.begin(), bounds.end()); }

  SearchContext& context;
  const Model& model;
  const std::vector<int> discrete;
  HeuristicSchedule& heuristics;
  Completion& completion;
  Nogoods nogoods;
  NodeDomain domain;
  ActiveNode node;
  const std::unique_ptr<BranchingRule> rule;

 private:
  void update_root();
  Next add_children(const Branch& branch);

  ModelPropagation propagation_;
  ReducedCostFixing node_fixing_;
  ReducedCostFixing root_fixing_;
  double root_cutoff_ = infinity;
  std::vector<BoundChange> unshared_;
  std::vector<BoundChange> learned_;
  std::vector<Candidate> candidates_;
  bool meets_sets_ = true;
};

}  // namespace minlp

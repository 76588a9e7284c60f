#pragma once

#include <memory>
#include <span>
#include <vector>

#include "worker/branching/branching_rule.hpp"
#include "worker/search/active_node.hpp"
#include "worker/search/point_search.hpp"
#include "worker/search/root_box.hpp"

namespace minlp {

/// What all trees of a worker share. It outlives them.
struct SearchTools {
  SearchContext& context;
  GrgRelaxation& nlp;
  Completion& completion;
  HeuristicSchedule& heuristics;
};

/// One tree's domain, constraints and branching, with the steps of a node that are the same whatever bounds it.
class SearchTree {
 public:
  SearchTree(const SearchTools& tools, Tree tree, ExtendedModel model, std::vector<Disjunction> found = {});

  /// The first step of a node.
  Next enter(const Subproblem& subproblem, NodeOutcome& outcome);
  void leave();
  /// All that this tree has had so far, in nominal seconds.
  double work() { return earlier_work_ + context.work_seconds() - entered_at_; }
  /// The same without the search for points.
  double own_work() { return work() - points.effort(); }
  /// On the work clock: when the root should let others have a turn.
  double end_of_slice() const;
  /// After the node's box has shrunk.
  Next bound_again() { return context.work_seconds() > end_of_slice() ? node.suspend() : Next::bound_again; }

  /// The problem's variables among the columns.
  std::span<const double> variables(std::span<const double> columns) const { return columns.first(variable_count_); }
  bool is_a_point() const;
  /// Takes in a relaxation's result, and tells the branching what the node's branch gained.
  void note_result(const NlpResult& result);
  /// `bound` was proved between `lower` and `upper`.
  void note_reduced_costs(std::span<const double> lower, std::span<const double> upper, std::span<const double> costs,
                          double bound);
  /// Asks the handlers for the candidates at the node's point.
  void enforce(bool is_from_lp);
  HeuristicNode heuristic_node(std::span<const double> x, int depth);
  void run_heuristics(Relaxation& relaxation);
  /// False if no point below the cutoff is left.
  bool fix_by_reduced_costs();
  /// Whether a discrete column that changed since the mark has lost the node's point.
  bool excludes_point(NodeDomain::Mark since) const;

  /// On one of the candidates. A null prober makes no trials.
  Next branch(Prober* prober);
  /// Where there was no candidate, and yet the node is not closed. False if the box leaves no choice.
  bool branch_anyhow(bool is_from_lp);

  SearchContext& context;
  Completion& completion;
  const ExtendedModel extended;
  const std::vector<Disjunction> disjunctions;
  const std::vector<int> discrete;
  Nogoods nogoods;
  NodeDomain domain;
  Constraints constraints;
  RootBox root;
  ReliabilityBranching branching;
  PointSearch points;
  ActiveNode node;
  Candidates candidates;

 private:
  Next branch_by_criterion();

  const std::size_t variable_count_;
  std::unique_ptr<BranchingRule> criterion_;  ///< One of the paper's, if it was asked for.
  std::vector<int> fixable_;                  ///< The columns that reduced costs narrow.
  ReducedCostFixing node_fixing_;
  double earlier_work_ = 0;
  double entered_at_ = 0;
};

}  // namespace minlp

#include "worker/search/automatic_solver.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "common/search/two_trees.hpp"
#include "worker/search/grg_steps.hpp"
#include "worker/search/outer_steps.hpp"
#include "worker/search/spatial_tree.hpp"
#include "worker/search/sub_search.hpp"

namespace minlp {
namespace {

/// The values of Knowledge::relaxation.
enum Choice : int { undecided, by_grg, by_lp };

/// A few tangents describe a function of up to this many variables well.
constexpr int most_variables_for_tangents = 5;
/// Beyond that, the LP must beat the continuous relaxation at the root by this share to be chosen.
constexpr double least_lp_lead = 1e-3;

/// Norms have kinks, and at the optimum of a model with this many some are likely to be on theirs. GRG crawls there.
constexpr int least_norms_for_lp = 30;

int count_roots(const ExpressionGraph& graph) {
  int count = 0;
  for (ExprId id = 0; id < graph.size(); ++id) {
    if (graph.node(id).op == Op::sqrt && graph.node(graph.operands(id)[0]).op == Op::sum) ++count;
  }
  return count;
}

/// Gives each node to the steps that its tree and the problem call for.
class AutomaticSolver final : public NodeSolver {
 public:
  explicit AutomaticSolver(SearchContext& context)
      : context_(context),
        nlp_(context),
        completion_(context, nlp_),
        heuristics_(context, make_sub_search(context)),
        tree_(context, heuristics_, completion_),
        grg_steps_(tree_, nlp_),
        has_spatial_tree_(has_two_trees(context.problem(), context.options())),
        spatial_(context, heuristics_, completion_, nlp_) {
    if (has_spatial_tree_) heuristics_.defer_exploration();
  }

  void solve(const Subproblem& node, NodeOutcome& outcome) override {
    // Setting up a large model takes a while, and so would the LP that comes next.
    outcome.interrupted = node.depth == 0 && context_.stop().reached();
    if (outcome.interrupted) return;
    if (node.depth == 0 && !std::exchange(has_started_, true)) {
      completion_.complete_initial_values();
      heuristics_.start();
    }
    if (has_spatial_tree_ && (node.depth > 0 || node.stage > 0)) heuristics_.catch_up(nlp_);
    if (has_spatial_tree_ && node.tree == Tree::proving) return spatial_.solve(node, outcome);
    if (choice_ != undecided) return solve_discrete(node, outcome);
    Subproblem first = node;
    unshared_choice_ = choose(first);
    adopt(unshared_choice_);
    solve_discrete(first, outcome);
  }

  bool assist() override {
    if (has_spatial_tree_ && spatial_.assist()) return true;
    if (!std::exchange(has_assisted_, true) && choice_ != by_grg && can_use_lp()) {
      if (!outer_steps_) outer_steps_.emplace(tree_, nlp_);
      outer_steps_->relaxation().prepare();
      return true;
    }
    return (context_.incumbent() == nullptr || !context_.problem().convex) && heuristics_.keep_looking(nlp_);
  }

  Knowledge take_knowledge() override {
    Knowledge knowledge = tree_.rule->take_knowledge();
    knowledge.relaxation = std::exchange(unshared_choice_, undecided);
    if (outer_steps_) knowledge.cuts = outer_steps_->relaxation().take_cuts();
    if (has_spatial_tree_) {
      spatial_.add_knowledge(knowledge);
    } else {
      knowledge.nogoods = tree_.nogoods.take_short();
      knowledge.bounds = tree_.take_root_bounds();
    }
    return knowledge;
  }

  void learn(const Knowledge& from_others) override {
    tree_.rule->learn(from_others);
    if (has_spatial_tree_) return spatial_.learn(from_others);
    if (choice_ == undecided && from_others.relaxation == by_grg) adopt(by_grg);
    if (choice_ == undecided && from_others.relaxation == by_lp && can_use_lp()) adopt(by_lp);
    if (outer_steps_) outer_steps_->relaxation().learn(from_others.cuts);
    tree_.nogoods.learn(from_others.nogoods);
    tree_.learn(from_others.bounds);
  }

 private:
  void solve_discrete(const Subproblem& node, NodeOutcome& outcome) {
    tree_.node.begin(node, outcome);
    if (tree_.propagate() == Next::go_on && (!outer_steps_ || outer_steps_->run(tree_.node) == Next::hand_over)) {
      grg_steps_.run(tree_.node);
    }
    // The local root's heuristics are part of the local search, which has not ended if they were cut short.
    const bool is_unproved = tree_.node.bound < tree_.node.cutoff() && !outcome.unbounded;
    if (node.tree == Tree::local && node.depth == 0 && is_unproved && context_.stop().reached()) tree_.node.interrupt();
    tree_.node.end();
  }

  bool can_use_lp() const {
    const Problem& problem = context_.problem();
    return problem.convex && context_.options().levers.outer_approximation && has_outer_approximation(problem.model) &&
           (!tree_.discrete.empty() || count_roots(problem.model.graph) >= least_norms_for_lp);
  }

  /// Tangents converge slowly on a function of many variables, where GRG needs a few Newton steps. The work done on
  /// the root is left in its warm start.
  Choice choose(Subproblem& first) {
    if (!can_use_lp()) return by_grg;
    OuterApproximation& outer = outer_steps_.emplace(tree_, nlp_).relaxation();
    if (outer.largest_dimension() <= most_variables_for_tangents) return by_lp;
    if (tree_.discrete.empty()) return by_grg;
    const NlpRequest root{.lower = tree_.domain.stated().lower, .upper = tree_.domain.stated().upper};
    const NlpResult exact = nlp_.solve(root);
    if (exact.status != NlpStatus::optimal) return by_lp;
    if (first.depth == 0) first.start = nlp_.warm_start();
    outer.linearise_at(nlp_.x());
    const NlpResult linear = outer.solve_and_separate(root, 0);
    return linear.bound > exact.objective + least_lp_lead * std::abs(exact.objective) ? by_lp : by_grg;
  }

  void adopt(Choice choice) {
    choice_ = choice;
    if (choice == by_grg) {
      outer_steps_.reset();
    } else if (!outer_steps_) {
      outer_steps_.emplace(tree_, nlp_);
    }
  }

  SearchContext& context_;
  GrgRelaxation nlp_;
  Completion completion_;
  HeuristicSchedule heuristics_;
  DiscreteTree tree_;
  GrgSteps grg_steps_;
  std::optional<OuterSteps> outer_steps_;
  const bool has_spatial_tree_;
  SpatialTree spatial_;
  bool has_started_ = false;
  bool has_assisted_ = false;
  Choice choice_ = undecided;
  Choice unshared_choice_ = undecided;
};

}  // namespace

std::unique_ptr<NodeSolver> make_automatic_solver(SearchContext& context) {
  return std::make_unique<AutomaticSolver>(context);
}

}  // namespace minlp

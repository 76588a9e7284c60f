#include "worker/search/tree_search.hpp"

#include <cmath>
#include <utility>

#include "common/model/linear_model.hpp"
#include "common/search/two_trees.hpp"
#include "worker/tolerances.hpp"

namespace minlp {
namespace {

/// A few tangents describe a function of up to this many variables well.
constexpr int most_variables_for_tangents = 5;
/// Norms have kinks, and at the optimum of a model with this many some are likely to be on theirs. GRG crawls there.
constexpr int least_norms_for_lp = 30;

int count_norms(const ExpressionGraph& graph) {
  int count = 0;
  for (ExprId id = 0; id < graph.size(); ++id) {
    if (graph.node(id).op == Op::sqrt && graph.node(graph.operands(id)[0]).op == Op::sum) ++count;
  }
  return count;
}

/// None if a branching rule was asked for.
std::vector<Disjunction> disjunctions_for(const SearchContext& context, Tree tree) {
  if (tree == Tree::local || context.options().criterion != Criterion::automatic) return {};
  return find_disjunctions(context.problem().model);
}

}  // namespace

TreeSearch::TreeSearch(const SearchTools& tools, Tree tree, ExtendedModel extended)
    : nlp_(tools.nlp),
      kind_(tree),
      tree_(tools, tree, std::move(extended), disjunctions_for(tools.context, tree)),
      node_(tree_.node) {
  if (tree_.extended.is_exact()) grg_.emplace(tree_, nlp_);
}

void TreeSearch::solve(const Subproblem& node, NodeOutcome& outcome) {
  std::optional<Subproblem> first;
  if (choice_ == undecided) choice_ = unshared_choice_ = choose(first.emplace(node));
  visit(first ? *first : node, outcome, choice_ == by_lp);
  const bool is_left_unproved = outcome.children.empty() && outcome.closed_bound < tree_.context.cutoff() &&
                                !outcome.interrupted && !outcome.unbounded;
  if (choice_ == by_lp || !is_left_unproved || !build_lp()) return;
  // GRG has no tangent that proves an optimum on a kink, such as the apex of a norm. Several cuts together do.
  if (node.depth == 0) choice_ = by_lp;
  Subproblem again = node;
  if (outcome.closed_bound < infinity) again.bound = std::max(node.bound, outcome.closed_bound);
  outcome = {};
  visit(again, outcome, true);
}

void TreeSearch::visit(const Subproblem& node, NodeOutcome& outcome, bool prefers_lp) {
  if (tree_.enter(node, outcome) == Next::go_on) run(prefers_lp);
  // The local root's heuristics are part of the local search, which has not ended if they were cut short.
  const bool is_unproved = node_.bound < node_.cutoff() && !outcome.unbounded;
  if (kind_ == Tree::local && node.depth == 0 && is_unproved && tree_.context.stop().reached()) node_.interrupt();
  tree_.leave();
}

void TreeSearch::run(bool prefers_lp) {
  // What was handed over to the LP stays with it.
  bool uses_lp = lp_ && (prefers_lp || !grg_ || (node_.start && node_.start->lp_basis));
  for (Next next = Next::bound_again; next != Next::done; ++node_.pass) {
    if (next == Next::hand_over) uses_lp = !uses_lp;
    next = uses_lp ? take_pass(*lp_) : take_pass(*grg_);
  }
}

Next TreeSearch::take_pass(Bounder& bounder) {
  const auto checked = [&](Next next, std::string_view step) {
    node_.check(step);
    return next;
  };
  Next next = checked(bounder.bound(), "bounding");
  if (next == Next::go_on) next = checked(look_for_points(bounder), "heuristics");
  if (next == Next::go_on) next = checked(tighten(bounder), "range reduction");
  if (next == Next::go_on) next = checked(branch(bounder), "branching");
  return next;
}

Next TreeSearch::look_for_points(Bounder& bounder) {
  if (tree_.candidates.is_integral()) {
    if (const Next next = bounder.settle(); next != Next::go_on) return next;
  } else if (node_.is_solved && !tree_.discrete.empty() && !(bounder.is_lp() && lp_->leaves_heuristics_to_scouts())) {
    tree_.run_heuristics(bounder.relaxation());
  }
  if (node_.is_root() && !node_.is_pruned()) tree_.points.explore();
  return node_.is_pruned() ? node_.close() : Next::go_on;
}

Next TreeSearch::tighten(Bounder& bounder) {
  const NodeDomain::Mark before = tree_.domain.mark();
  if (!tree_.fix_by_reduced_costs()) return node_.close_as_empty();
  node_.check("reduced costs");
  if (node_.is_root() && tree_.root.asks_for_restart()) return node_.suspend();
  if (const Next next = bounder.tighten(before); next != Next::go_on) return next;
  if (tree_.domain.mark() == before) return Next::go_on;
  if (node_.pass < most_passes && tree_.excludes_point(before)) return tree_.bound_again();
  tree_.enforce(bounder.is_lp());
  return Next::go_on;
}

Next TreeSearch::branch(Bounder& bounder) {
  if (!tree_.candidates.is_unenforceable) {
    if (!tree_.candidates.empty()) return tree_.branch(&bounder);
    // Propagation stops at small gains, so it may have missed that a box with nothing left to split is empty.
    if (!tree_.constraints.propagate_all(node_.cutoff())) return node_.close_as_empty();
    if (tree_.branch_anyhow(bounder.is_lp())) return Next::done;
  }
  if (!bounder.is_lp()) return Next::bound_again;
  ++tree_.context.statistics().nodes_without_verdict;
  return node_.drop();
}

bool TreeSearch::can_use_lp() const {
  if (kind_ == Tree::local) return false;
  if (!tree_.extended.is_exact()) return true;
  return tree_.context.options().levers.outer_approximation && has_outer_approximation(tree_.extended.model());
}

/// GRG alone solves a continuous, convex and nonlinear model, which has no tree for an LP to speed up.
bool TreeSearch::wants_lp() const {
  return !tree_.extended.is_exact() || !tree_.discrete.empty() || has_only_linear_functions(tree_.extended.model()) ||
         count_norms(tree_.extended.model().graph) >= least_norms_for_lp;
}

/// Leaves the domain at its root. False if there is no LP to be had, or no point left for it.
bool TreeSearch::build_lp() {
  if (!can_use_lp() || !tree_.root.update_between_nodes()) return false;
  if (!lp_) lp_.emplace(tree_, nlp_);
  return true;
}

/// Tangents converge slowly on a function of many variables, where GRG needs a few Newton steps. The work done on the
/// root is left in its warm start.
TreeSearch::Choice TreeSearch::choose(Subproblem& first) {
  const bool races_the_lp = tree_.context.racer() > 0 && tree_.discrete.empty() && grg_;
  if (races_the_lp || !wants_lp() || !build_lp()) return by_grg;
  if (tree_.constraints.largest_convex_dimension() <= most_variables_for_tangents) return by_lp;
  if (tree_.discrete.empty()) return grg_ ? by_grg : by_lp;
  const Model* part = tree_.extended.convex_part();
  if (!grg_ && part != nullptr) grg_.emplace(tree_, convex_part_.emplace(tree_.context, *part));
  if (!grg_) return by_lp;
  Relaxation& nlp = grg_->relaxation();
  const Box& box = tree_.domain.stated();
  const NlpResult exact = nlp.solve({.lower = tree_.variables(box.lower), .upper = tree_.variables(box.upper)});
  if (exact.status != NlpStatus::optimal) return by_lp;
  if (first.depth == 0) first.start = nlp.warm_start();
  return lp_->bound_root_from(nlp.x()) > exact.objective + search_tolerance::least_lp_lead * std::abs(exact.objective)
             ? by_lp
             : by_grg;
}

/// The barrier method races the simplex method on a pure LP. With discrete variables the first assistant scouts, and
/// the next ones reach other vertices, and so other cuts (Fischetti, Lodi, Monaci, Salvagnin and Tramontani, 2016).
bool TreeSearch::races(int racer) {
  if (!tree_.extended.is_exact()) return false;
  if (tree_.discrete.empty()) return racer == 1 && has_only_linear_functions(tree_.extended.model());
  return racer > 1 && can_use_lp() && choice_ != by_grg;
}

bool TreeSearch::assist() {
  if (lp_) return lp_->assist();
  return choice_ != by_grg && wants_lp() && build_lp();
}

/// A second tree numbers its pseudocosts after the model's variables, which the first tree's have.
Knowledge TreeSearch::take_knowledge() {
  const Problem& problem = tree_.context.problem();
  Knowledge knowledge{.pseudocosts = tree_.branching.pseudocosts().take_samples()};
  if (kind_ == Tree::local) return knowledge;
  for (PseudocostSample& sample : knowledge.pseudocosts) {
    if (kind_ != first_tree(problem)) sample.variable += problem.model.variable_count();
  }
  if (lp_) {
    knowledge.cuts = lp_->take_cuts();
    knowledge.pooled_cuts = lp_->take_pooled_cuts();
  }
  knowledge.bounds = tree_.root.take_changes();
  knowledge.nogoods = tree_.nogoods.take_short();
  knowledge.relaxation = std::exchange(unshared_choice_, undecided);
  return knowledge;
}

void TreeSearch::learn(const Knowledge& from_others) {
  const Problem& problem = tree_.context.problem();
  for (PseudocostSample sample : from_others.pseudocosts) {
    if (kind_ != first_tree(problem)) sample.variable -= problem.model.variable_count();
    if (sample.variable >= 0 && sample.variable < tree_.domain.box().size()) tree_.branching.pseudocosts().add(sample);
  }
  if (kind_ == Tree::local) return;
  tree_.root.learn(from_others.bounds);
  tree_.nogoods.learn(from_others.nogoods);
  if (choice_ == undecided && from_others.relaxation == by_lp && build_lp()) choice_ = by_lp;
  if (choice_ == undecided && from_others.relaxation == by_grg && tree_.extended.is_exact()) choice_ = by_grg;
  if (choice_ != by_grg && (lp_ || (!from_others.cuts.empty() && build_lp()))) lp_->learn(from_others);
}

}  // namespace minlp

#include "worker/search/search_tree.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "common/search/two_trees.hpp"
#include "worker/work_rates.hpp"

namespace minlp {
namespace {

/// The root is suspended after these nominal seconds, or this share of what it has had, so that heuristics and the
/// local tree get their turns.
constexpr double shortest_slice = 0.1;
constexpr double slice_growth = 0.3;
constexpr int most_slices = 60'000;

std::vector<double> known_point_of(const SearchContext& context, const ExtendedModel& extended) {
  const auto& known = context.options().known_point;
  return known ? extended.lifted_point(known->x) : std::vector<double>{};
}

PointSearch::Role role_of(Tree tree, const SearchContext& context) {
  const bool is_alone = context.problem().is_nearly_convex() || !has_two_trees(context.problem(), context.options());
  if (is_alone) return PointSearch::Role::alone;
  return tree == Tree::proving ? PointSearch::Role::proof : PointSearch::Role::local_search;
}

}  // namespace

SearchTree::SearchTree(const SearchTools& tools, Tree tree, ExtendedModel model, std::vector<Disjunction> found)
    : context(tools.context),
      completion(tools.completion),
      extended(std::move(model)),
      disjunctions(std::move(found)),
      discrete(discrete_variables(context.problem().model)),
      nogoods(extended.model().variable_count()),
      domain(extended.model()),
      constraints({context, extended, domain, nogoods}, disjunctions),
      root(context, domain, constraints),
      branching(context, domain),
      points(context, tools.heuristics, completion, tools.nlp, role_of(tree, context)),
      node(context, domain, known_point_of(context, extended)),
      variable_count_(context.problem().model.variables.size()),
      fixable_(discrete) {
  node.columns_id = extended.columns_id();
  const Criterion criterion = context.options().criterion;
  if (criterion != Criterion::automatic && criterion != Criterion::reliability) {
    criterion_ = make_paper_rule(criterion, context.problem().model);
  }
  if (!extended.is_spatial()) return;
  fixable_.resize(domain.box().size());
  std::iota(fixable_.begin(), fixable_.end(), 0);
}

Next SearchTree::enter(const Subproblem& subproblem, NodeOutcome& outcome) {
  entered_at_ = context.work_seconds();
  context.charge(work_rate::node + work_rate::column_at_a_node * domain.box().size());
  node.begin(subproblem, outcome);
  node.watch();
  const bool knows_columns = subproblem.columns_id == node.columns_id;
  if (!knows_columns) node.start = nullptr;
  const bool is_feasible =
      root.update(node.cutoff()) &&
      domain.enter(subproblem, knows_columns ? domain.box().size() : static_cast<int>(variable_count_)) &&
      constraints.propagate(domain.entry(), node.cutoff());
  if (!is_feasible) note_result({.status = NlpStatus::infeasible});
  node.check("propagation");
  return is_feasible ? Next::go_on : Next::done;
}

void SearchTree::leave() {
  node.end();
  earlier_work_ = work();
}

double SearchTree::end_of_slice() const {
  if (!node.is_root() || node.subproblem().stage >= most_slices) return infinity;
  return entered_at_ + std::max(shortest_slice, slice_growth * earlier_work_);
}

bool SearchTree::is_a_point() const {
  return std::ranges::equal(variables(domain.box().lower), variables(domain.box().upper)) &&
         (!extended.is_exact() || domain.stated().lower == domain.stated().upper);
}

void SearchTree::note_result(const NlpResult& result) {
  const bool is_infeasible = result.status == NlpStatus::infeasible;
  node.bound = is_infeasible ? infinity : std::max(node.bound, result.bound);
  node.is_solved = result.status == NlpStatus::optimal;
  if (node.pass > 0 || !(node.is_solved || is_infeasible || result.status == NlpStatus::cutoff)) return;
  const double reached = is_infeasible ? node.cutoff() : std::min(result.objective, node.cutoff());
  branching.observe(node.subproblem(), reached - node.subproblem().rank());
}

void SearchTree::note_reduced_costs(std::span<const double> lower, std::span<const double> upper,
                                    std::span<const double> costs, double bound) {
  // Reduced costs prove something only beside a proved bound.
  if (!std::isfinite(bound) || !context.options().levers.reduced_cost_fixing) return node_fixing_.forget();
  node_fixing_.remember(costs.size() < domain.box().lower.size() ? discrete : fixable_, lower, upper, costs, bound);
  if (node.is_root()) root.fixing = node_fixing_;
}

void SearchTree::enforce(bool is_from_lp) {
  constraints.enforce({node.x, is_from_lp, node.is_solved, node.is_fine ? Strictness::fine : Strictness::usual},
                      candidates);
}

HeuristicNode SearchTree::heuristic_node(std::span<const double> x, int depth) {
  const Box& box = domain.stated();
  return {variables(box.lower), variables(box.upper), variables(x), node.start, node.objective, depth};
}

void SearchTree::run_heuristics(Relaxation& relaxation) {
  if (!std::exchange(node.ran_heuristics, true))
    points.run_heuristics(heuristic_node(node.x, node.subproblem().depth), relaxation, work());
}

bool SearchTree::fix_by_reduced_costs() {
  const NodeDomain::Mark before = domain.mark();
  return node_fixing_.apply(node.cutoff(), domain) &&
         (domain.mark() == before || constraints.propagate(before, node.cutoff()));
}

bool SearchTree::excludes_point(NodeDomain::Mark since) const {
  const double tolerance = context.options().integrality_tolerance;
  return std::ranges::any_of(domain.changes_since(since), [&](const BoundChange& change) {
    const int j = change.variable;
    return j < std::ssize(node.x) && domain.is_stated(j) &&
           std::max(domain.box().lower[j] - node.x[j], node.x[j] - domain.box().upper[j]) > tolerance;
  });
}

Next SearchTree::branch(Prober* prober) {
  if (criterion_ && node.is_solved && !candidates.fractional.empty()) return branch_by_criterion();
  const std::span<const Child> children = branching.choose(
      {candidates, node.is_solved ? node.objective : -infinity, node.subproblem().depth, work(), prober});
  if (children.empty()) return node.close_as_empty();
  const auto is_open = [&](const Child& child) { return child.bound < node.cutoff(); };
  node.bound = std::max(node.bound, std::min(std::ranges::min(children, {}, &Child::bound).bound, node.cutoff()));
  if (children.size() == 1 || node.pass >= most_passes || std::ranges::count_if(children, is_open) != 1) {
    return node.add_children(children, branching.expected_rise());
  }
  const NodeDomain::Mark before = domain.mark();
  if (!domain.narrow(std::ranges::find_if(children, is_open)->changes()) ||
      !constraints.propagate(before, node.cutoff())) {
    return node.close_as_empty();
  }
  return bound_again();
}

Next SearchTree::branch_by_criterion() {
  const auto [chosen, first_side] = criterion_->choose({candidates.fractional, variables(node.x)});
  const Child down{.split = {chosen.variable, -infinity, chosen.floor}, .direction = -1};
  const Child up{.split = {chosen.variable, chosen.ceiling, infinity}, .direction = +1};
  return node.add_children(first_side < 0 ? std::array{up, down} : std::array{down, up}, 0);
}

bool SearchTree::branch_anyhow(bool is_from_lp) {
  constraints.enforce({node.x, is_from_lp, false, Strictness::last_resort}, candidates);
  if (candidates.empty()) return false;
  std::ranges::stable_sort(candidates.fractional, std::greater{}, fractionality);
  std::ranges::stable_sort(candidates.spatial, std::greater{}, &Split::promise);
  const std::span<const Child> children = branching.choose({candidates, -infinity, 0, 0, nullptr});
  if (children.empty()) node.close_as_empty();
  node.add_children(children, 0);
  return true;
}

}  // namespace minlp

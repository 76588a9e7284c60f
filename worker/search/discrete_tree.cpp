#include "worker/search/discrete_tree.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "worker/branching/disjunction_rule.hpp"
#include "worker/branching/distance_rule.hpp"
#include "worker/branching/ordered_sets.hpp"
#include "worker/branching/reliability_rule.hpp"

namespace minlp {
namespace {

std::unique_ptr<BranchingRule> make_rule(SearchContext& context) {
  const Criterion criterion = context.options().criterion;
  std::vector<Disjunction> disjunctions = disjunctions_of(context);
  if (!disjunctions.empty()) return make_disjunction_rule(context, std::move(disjunctions));
  if (criterion == Criterion::automatic || criterion == Criterion::reliability) return make_reliability_rule(context);
  return make_paper_rule(criterion, context.problem().model);
}

}  // namespace

DiscreteTree::DiscreteTree(SearchContext& search, HeuristicSchedule& schedule, Completion& completer)
    : context(search),
      model(search.problem().model),
      discrete(discrete_variables(model)),
      heuristics(schedule),
      completion(completer),
      nogoods(model.variable_count()),
      domain(model),
      node(search, domain, search.options().known_point ? search.options().known_point->x : std::vector<double>{}),
      rule(make_rule(search)),
      propagation_(domain, search.options().levers.propagation, nogoods, search.profile()),
      node_fixing_(model),
      root_fixing_(model) {}

void DiscreteTree::update_root() {
  if (node.cutoff() >= root_cutoff_ && learned_.empty()) return;
  root_cutoff_ = node.cutoff();
  const std::span<const BoundChange> own = root_fixing_.changes(root_cutoff_, domain.root().lower, domain.root().upper);
  if (context.worker_count() > 1 && context.problem().convex) unshared_.insert(unshared_.end(), own.begin(), own.end());
  learn(own);
  propagation_.tighten_root(std::exchange(learned_, {}), root_cutoff_);
}

Next DiscreteTree::propagate() {
  node.watch();
  update_root();
  if (!propagation_.enter(node.subproblem(), node.cutoff())) node.bound = infinity;
  node.check("propagation");
  return node.bound < infinity ? Next::go_on : Next::done;
}

void DiscreteTree::note(const NlpResult& result, Relaxation& relaxation) {
  node.bound = result.status == NlpStatus::infeasible ? infinity : std::max(node.bound, result.bound);
  node.x.assign(relaxation.x().begin(), relaxation.x().end());
  const Subproblem& subproblem = node.subproblem();
  if (node.pass > 0 || subproblem.distance == 0) return;
  if (result.status == NlpStatus::optimal || result.status == NlpStatus::cutoff) {
    rule->observe(subproblem, result.objective - subproblem.rank());
  } else if (result.status == NlpStatus::infeasible) {
    rule->observe(subproblem, node.cutoff() - subproblem.rank());
  }
}

void DiscreteTree::note_optimum(const NlpResult& result, Relaxation& relaxation) {
  node.start = relaxation.warm_start();
  const Box& box = domain.stated();
  rule->round_where_free(node.x, box.lower, box.upper);
  find_candidates(model, discrete, node.x, integrality_tolerance, candidates_);
  meets_sets_ = !candidates_.empty() || meets_ordered_sets(model, node.x, integrality_tolerance);
  // Reduced costs prove something only beside a proved bound.
  if (candidates_.empty() || result.bound == -infinity || !context.options().levers.reduced_cost_fixing) {
    node_fixing_.forget();
    return;
  }
  const std::span<const double> costs = relaxation.reduced_gradient();
  node_fixing_.remember(discrete, box.lower, box.upper, relaxation.x(), costs, result.bound);
  if (node.is_root()) root_fixing_.remember(discrete, box.lower, box.upper, relaxation.x(), costs, result.bound);
}

void DiscreteTree::run_heuristics(Relaxation& relaxation) {
  if (std::exchange(node.ran_heuristics, true)) return;
  const Box& box = domain.stated();
  heuristics.run({box.lower, box.upper, node.x, node.start, node.objective, node.subproblem().depth}, relaxation);
}

Next DiscreteTree::fix_by_reduced_costs() {
  const Box& box = domain.stated();
  const std::span<const BoundChange> changes = node_fixing_.changes(node.cutoff(), box.lower, box.upper);
  if (changes.empty()) return Next::go_on;
  if (!propagation_.tighten(changes, node.cutoff())) return node.close_as_empty();
  // Propagating what was fixed may have cut the point off.
  const auto is_outside = [&](const Candidate& candidate) {
    return candidate.floor < box.lower[candidate.variable] || candidate.ceiling > box.upper[candidate.variable];
  };
  return std::ranges::any_of(candidates_, is_outside) ? Next::bound_again : Next::go_on;
}

Next DiscreteTree::branch(Relaxation& relaxation) {
  const Box& box = domain.stated();
  if (candidates_.empty()) {
    branch_on_ordered_set(model, node.x, box.lower, box.upper, integrality_tolerance, node.child(),
                          node.outcome().children);
    return Next::done;
  }
  const Branch branch = rule->choose(
      {candidates_, node.x, box.lower, box.upper, node.start, node.objective, node.subproblem().depth, &relaxation});
  if (branch.cases) return node.add_cases(*branch.cases, branch.expected_rise);
  const bool below_is_closed = branch.bound_below >= node.cutoff();
  const bool above_is_closed = branch.bound_above >= node.cutoff();
  if (node.pass >= most_passes || below_is_closed == above_is_closed) return add_children(branch);
  const Candidate& chosen = branch.candidate;
  const BoundChange other_side = below_is_closed ? BoundChange{chosen.variable, chosen.ceiling, infinity}
                                                 : BoundChange{chosen.variable, -infinity, chosen.floor};
  return propagation_.tighten({&other_side, 1}, node.cutoff()) ? Next::bound_again : node.close_as_empty();
}

Next DiscreteTree::add_children(const Branch& branch) {
  const Candidate& candidate = branch.candidate;
  return node.add_children(branch, {candidate.value - candidate.floor, candidate.ceiling - candidate.value});
}

bool DiscreteTree::branch_anyhow() {
  const Box& box = domain.stated();
  find_candidates(model, discrete, node.x, 0, candidates_);
  if (!candidates_.empty()) {
    const Candidate& farthest = *std::ranges::max_element(candidates_, {}, fractionality);
    add_children({farthest, farthest.nearer_side()});
    return true;
  }
  if (branch_on_ordered_set(model, node.x, box.lower, box.upper, 0, node.child(), node.outcome().children)) return true;
  for (const int j : discrete) {
    const double range = box.upper[j] - box.lower[j];
    if (range == 0 || !std::isfinite(range)) continue;
    const double floor = model.variables[j].floor(box.lower[j] + range / 2);
    const double ceiling = model.variables[j].step(floor, +1);
    if (ceiling == floor || ceiling > box.upper[j]) continue;
    node.add_children({{j, (floor + ceiling) / 2, floor, ceiling}, node.x[j] > floor ? +1 : -1}, {0, 0});
    return true;
  }
  return false;
}

}  // namespace minlp

#include "worker/search/node_processor.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "worker/branching/distance_rule.hpp"
#include "worker/branching/ordered_sets.hpp"
#include "worker/search/sub_search.hpp"

namespace minlp {
namespace {

/// A node that is solved again this often is branched on as it stands.
constexpr int most_passes = 50;
/// A bound this near to a checked point's objective, relatively, is as much as the NLP solver can prove.
constexpr double proof_accuracy = 1e-8;
/// A bound this near to the objective, relatively, stands for it.
constexpr double same_value = 1e-6;
/// With this many variables and rows, the root takes about a second or more.
constexpr int large_model = 5000;
/// Its first LP is rounded after this many iterations at the latest.
constexpr std::int64_t early_iterations = 10'000;

}  // namespace

NodeProcessor::NodeProcessor(SearchContext& context, GrgRelaxation& nlp, BranchingRule& rule, Nogoods& nogoods)
    : context_(context),
      model_(context.problem().model),
      convex_(context.problem().convex),
      is_large_(model_.variable_count() + model_.row_count() >= large_model),
      discrete_(discrete_variables(model_)),
      cutoff_(context),
      nlp_(nlp),
      rule_(rule),
      heuristics_(context, make_sub_search(context)),
      box_(model_, context.options().levers.propagation, nogoods),
      node_fixing_(model_),
      root_fixing_(model_) {}

void NodeProcessor::solve(const Subproblem& node, NodeOutcome& outcome) {
  node_ = &node;
  outcome_ = &outcome;
  is_linear_ = outer_ != nullptr;
  ran_heuristics_ = false;
  bound_ = node.bound;
  objective_ = node.rank();
  start_ = context_.options().cold_start ? nullptr : node.start;
  tried_assignment_.clear();

  if (node.depth == 0) heuristics_.start();
  update_root_box();
  // Propagation and fixing discard points whose objective is above the cutoff.
  close_at(cutoff_());
  if (!box_.enter(node, cutoff_())) return;
  for (pass_ = 0; bound_and_branch() == Next::solve_again;) ++pass_;
}

NodeProcessor::Next NodeProcessor::bound_and_branch() {
  if (box_.is_a_point()) return close_single_point();
  if (node_->depth == 0 && is_linear_ && is_large_) seek_early_point();
  const NlpResult result = solve_relaxation();
  if (result.status == NlpStatus::stopped) {
    outcome_->interrupted = true;
    if (convex_) outcome_->bound_so_far = std::min(bound_, cutoff_());
    return Next::done;
  }
  if (bound_ >= cutoff_()) return close();

  x_.assign(relaxation().x().begin(), relaxation().x().end());
  if (result.status != NlpStatus::optimal) return go_on_without_verdict(result);
  objective_ = result.objective;
  if (!convex_ && node_->depth == 0 && !ran_heuristics_) {
    start_ = nlp_.warm_start();
    run_heuristics();
  } else if (is_pruned()) {
    return close();
  } else {
    start_ = relaxation().warm_start();
  }
  find_candidates(model_, discrete_, x_, integrality_tolerance, candidates_);
  if (!candidates_.empty()) {
    remember_reduced_costs(result.bound);
    return branch_at_fractional_point();
  }
  if (!meets_ordered_sets(model_, x_, integrality_tolerance)) {
    branch_on_ordered_set(model_, x_, box_.lower(), box_.upper(), integrality_tolerance, child(), outcome_->children);
    return Next::done;
  }
  return is_linear_ ? refine_outer_approximation() : settle_integral_point();
}

/// The rounds of cuts at the root of a large model may outlast the time limit, so the first LP is rounded at once.
void NodeProcessor::seek_early_point() {
  if (pass_ > 0 || context_.incumbent() != nullptr) return;
  const NlpResult result =
      outer_->solve({.lower = box_.lower(), .upper = box_.upper(), .iteration_limit = early_iterations});
  bound_ = std::max(bound_, result.bound);
  if (result.status != NlpStatus::optimal && result.status != NlpStatus::iteration_limit) return;
  x_.assign(outer_->x().begin(), outer_->x().end());
  for (const int j : discrete_) {
    // Half way through, the LP has not yet switched on what it needs.
    if (result.status == NlpStatus::iteration_limit && box_.upper()[j] == 1) x_[j] = 1;
  }
  start_ = outer_->warm_start();
  heuristics_.round({box_.lower(), box_.upper(), x_, start_, result.objective, 0}, *outer_);
}

NlpResult NodeProcessor::solve_relaxation() {
  const NlpRequest request{.lower = box_.lower(), .upper = box_.upper(), .start = start_, .cutoff = cutoff_()};
  const NlpResult result = is_linear_ ? outer_->solve_and_separate(request, node_->depth) : nlp_.solve(request);
  if (result.status == NlpStatus::infeasible) bound_ = infinity;
  bound_ = std::max(bound_, result.bound);
  if (pass_ == 0 && node_->direction != 0) {
    if (result.status == NlpStatus::optimal) rule_.observe(*node_, result.objective - node_->rank());
    if (result.status == NlpStatus::cutoff) rule_.observe(*node_, result.objective - node_->rank());
    if (result.status == NlpStatus::infeasible) rule_.observe(*node_, cutoff_() - node_->rank());
  }
  return result;
}

NodeProcessor::Next NodeProcessor::branch_at_fractional_point() {
  run_heuristics();
  if (is_pruned()) return close();
  if (!fix_by_reduced_costs()) return Next::done;
  // Propagating what was fixed may have cut the point off.
  const auto is_outside = [&](const Candidate& candidate) {
    return candidate.floor < box_.lower()[candidate.variable] || candidate.ceiling > box_.upper()[candidate.variable];
  };
  if (std::ranges::any_of(candidates_, is_outside)) return Next::solve_again;

  const Branch branch =
      rule_.choose({candidates_, x_, box_.lower(), box_.upper(), start_, objective_, node_->depth, &relaxation()});
  const bool below_is_closed = branch.bound_below >= cutoff_();
  const bool above_is_closed = branch.bound_above >= cutoff_();
  if (pass_ >= most_passes || below_is_closed == above_is_closed) {
    add_children(branch);
    return Next::done;
  }
  close_at(cutoff_());
  BoundChange other_side{branch.candidate.variable};
  (below_is_closed ? other_side.lower : other_side.upper) =
      below_is_closed ? branch.candidate.ceiling : branch.candidate.floor;
  return box_.tighten({&other_side, 1}, cutoff_()) ? Next::solve_again : Next::done;
}

/// The NLP's optimum is integral within the tolerance, which a large coefficient can make a poor likeness.
NodeProcessor::Next NodeProcessor::settle_integral_point() {
  const bool is_exact = meets_ordered_sets(model_, x_, 0) && std::ranges::all_of(discrete_, [&](int j) {
                          return x_[j] == model_.variables[j].nearest(x_[j]);
                        });
  std::optional<double> value = is_exact ? context_.offer(x_) : std::nullopt;
  if (!value) value = solve_with_discrete_fixed();
  if (is_pruned()) return close();
  if (value && *value - (convex_ ? bound_ : objective_) <= proof_accuracy * std::max(1.0, std::abs(*value))) {
    return convex_ ? close_at(cutoff_()) : close();
  }
  if (branch_anyhow()) return Next::done;
  if (!value) {
    ++context_.statistics().nodes_without_verdict;
    outcome_->dropped = true;
  }
  return close();
}

/// The LP's optimum is integral. The linearisations at the optimum of its assignment's NLP lift the LP to that NLP's
/// value there (Quesada and Grossmann, 1992).
NodeProcessor::Next NodeProcessor::refine_outer_approximation() {
  std::vector<double> assignment;
  for (const int j : discrete_) assignment.push_back(model_.variables[j].nearest(x_[j]));
  if (assignment == tried_assignment_ || pass_ >= most_passes) {
    is_linear_ = false;
    start_ = start_at(x_);
    return Next::solve_again;
  }
  tried_assignment_ = std::move(assignment);
  if (!solve_with_discrete_fixed()) context_.offer(x_);
  if (is_pruned()) return close();
  outer_->linearise_at(nlp_.x());
  return Next::solve_again;
}

NodeProcessor::Next NodeProcessor::go_on_without_verdict(const NlpResult& result) {
  if (is_linear_) {
    is_linear_ = false;
    start_ = result.status == NlpStatus::unbounded ? nullptr : start_at(x_);
    return Next::solve_again;
  }
  if (result.status == NlpStatus::unbounded) return follow_ray();
  if (result.feasible) context_.offer(x_);
  start_ = start_at(x_);
  if (node_->depth == 0 && !ran_heuristics_) {
    run_heuristics();
    if (context_.incumbent() != nullptr) {
      start_ = start_at(context_.incumbent()->x);
      return Next::solve_again;
    }
  }
  if (!convex_ && result.status == NlpStatus::locally_infeasible) return close();
  ++context_.statistics().nodes_without_verdict;
  if (!convex_ && result.feasible) {
    objective_ = result.objective;
    if (is_pruned()) return close();
  }
  if (branch_anyhow()) return Next::done;
  outcome_->dropped = convex_ || !result.feasible;
  return close();
}

NodeProcessor::Next NodeProcessor::follow_ray() {
  const std::vector<double> ray(nlp_.ray().begin(), nlp_.ray().end());
  start_ = nullptr;
  std::optional<Solution> point = context_.problem().verify(x_);
  if (!point && solve_with_discrete_fixed()) point = context_.problem().verify(nlp_.x());
  if (!point && context_.incumbent() != nullptr) point = *context_.incumbent();
  if (point) {
    context_.offer(point->x);
    outcome_->unbounded = proves_unbounded(model_, point->x, ray);
    if (outcome_->unbounded) return close();
  }
  ++context_.statistics().nodes_without_verdict;
  outcome_->dropped = !branch_anyhow();
  return outcome_->dropped ? close() : Next::done;
}

NodeProcessor::Next NodeProcessor::close_single_point() {
  return close_at(context_.offer(box_.lower()).value_or(infinity));
}

void NodeProcessor::update_root_box() {
  const double cutoff = cutoff_();
  if (cutoff >= root_box_cutoff_) return;
  root_box_cutoff_ = cutoff;
  box_.tighten_root(root_fixing_.changes(cutoff, box_.root_lower(), box_.root_upper()), cutoff);
  if (outer_ != nullptr) outer_->restrict_to(box_.root_lower(), box_.root_upper());
}

void NodeProcessor::remember_reduced_costs(double bound) {
  if (!convex_ || !context_.options().levers.reduced_cost_fixing) return;
  const std::span<const double> costs = relaxation().reduced_gradient();
  node_fixing_.remember(discrete_, box_.lower(), box_.upper(), x_, costs, bound);
  if (node_->depth == 0) root_fixing_.remember(discrete_, box_.lower(), box_.upper(), x_, costs, bound);
}

bool NodeProcessor::fix_by_reduced_costs() {
  const std::span<const BoundChange> changes = node_fixing_.changes(cutoff_(), box_.lower(), box_.upper());
  if (changes.empty()) return true;
  close_at(cutoff_());
  return box_.tighten(changes, cutoff_());
}

void NodeProcessor::run_heuristics() {
  if (std::exchange(ran_heuristics_, true)) return;
  heuristics_.run({box_.lower(), box_.upper(), x_, start_, objective_, node_->depth}, relaxation());
}

/// Rounds x_, solves for the continuous variables and offers the result, which stays in nlp_.
std::optional<double> NodeProcessor::solve_with_discrete_fixed() {
  fixed_lower_.assign(box_.lower().begin(), box_.lower().end());
  fixed_upper_.assign(box_.upper().begin(), box_.upper().end());
  for (const int j : discrete_) {
    fixed_lower_[j] = fixed_upper_[j] =
        std::clamp(model_.variables[j].nearest(x_[j]), fixed_lower_[j], fixed_upper_[j]);
  }
  if (!fix_ordered_sets(model_, x_, fixed_lower_, fixed_upper_)) return std::nullopt;
  const NlpResult result = nlp_.solve(
      {.lower = fixed_lower_, .upper = fixed_upper_, .start = is_linear_ || !start_ ? start_at(x_) : start_});
  return result.feasible ? context_.offer(nlp_.x()) : std::nullopt;
}

/// Branches where the usual rule sees nothing to branch on: on the largest deviation from a member however small,
/// or else by halving a finite range. False if the box leaves no choice.
bool NodeProcessor::branch_anyhow() {
  find_candidates(model_, discrete_, x_, 0, candidates_);
  if (!candidates_.empty()) {
    const Candidate& farthest = *std::ranges::max_element(candidates_, {}, fractionality);
    add_children({farthest, farthest.nearer_side()});
    return true;
  }
  if (branch_on_ordered_set(model_, x_, box_.lower(), box_.upper(), 0, child(), outcome_->children)) return true;
  for (const int j : discrete_) {
    const double range = box_.upper()[j] - box_.lower()[j];
    if (range == 0 || !std::isfinite(range)) continue;
    const double floor = model_.variables[j].floor(box_.lower()[j] + range / 2);
    const double ceiling = model_.variables[j].step(floor, +1);
    if (ceiling == floor || ceiling > box_.upper()[j]) continue;
    add_children({{j, (floor + ceiling) / 2, floor, ceiling}, x_[j] > floor ? +1 : -1});
    for (Subproblem& added : outcome_->children) added.distance = 0;
    return true;
  }
  return false;
}

void NodeProcessor::add_children(const Branch& branch) {
  const Candidate& candidate = branch.candidate;
  const Subproblem common = child();
  for (const int side : {-branch.first_side, branch.first_side}) {
    const double bound = side < 0 ? branch.bound_below : branch.bound_above;
    if (bound >= cutoff_()) {
      close_at(bound);
      continue;
    }
    Subproblem& added = outcome_->children.emplace_back(common);
    added.branch = side < 0 ? BoundChange{candidate.variable, -infinity, candidate.floor}
                            : BoundChange{candidate.variable, candidate.ceiling, infinity};
    added.direction = static_cast<std::int8_t>(side);
    added.bound = std::max(added.bound, bound);
    added.estimate += branch.expected_rise;
    // The child's rise is measured from its bound, and says something only if that is the parent's objective.
    if (std::abs(added.rank() - objective_) <= same_value * std::max(1.0, std::abs(objective_))) {
      added.distance = side < 0 ? candidate.value - candidate.floor : candidate.ceiling - candidate.value;
    }
  }
}

Subproblem NodeProcessor::child() const {
  return {.path = box_.path(),
          .start = start_,
          .depth = node_->depth + 1,
          .bound = bound_,
          .objective = objective_,
          .estimate = objective_,
          .tree = convex_ ? Tree::proving : Tree::local};
}

/// On a nonconvex problem a local optimum prunes too, and the closing proves nothing.
bool NodeProcessor::is_pruned() const { return (convex_ ? bound_ : objective_) >= cutoff_(); }

NodeProcessor::Next NodeProcessor::close() { return close_at(bound_); }

NodeProcessor::Next NodeProcessor::close_at(double bound) {
  if (bound >= cutoff_()) bound = std::max(bound, context_.cutoff());
  outcome_->closed_bound = std::min(outcome_->closed_bound, bound);
  return Next::done;
}

}  // namespace minlp

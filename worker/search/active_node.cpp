#include "worker/search/active_node.hpp"

#include <algorithm>
#include <cmath>

namespace minlp {
namespace {

/// A bound this near to the objective, relatively, stands for it.
constexpr double same_value = 1e-6;

}  // namespace

Next NodeSteps::run(ActiveNode& node) {
  const auto goes_on = [&](Next& next, Next result, std::string_view step) {
    next = result;
    node.check(step);
    return next == Next::go_on;
  };
  Next next = Next::bound_again;
  for (; next == Next::bound_again; ++node.pass) {
    if (!goes_on(next, bound(), "bounding")) continue;
    if (!goes_on(next, look_for_points(), "heuristics")) continue;
    if (!goes_on(next, enforce(), "range reduction")) continue;
    goes_on(next, branch(), "branching");
  }
  return next;
}

ActiveNode::ActiveNode(SearchContext& context, NodeDomain& domain, std::vector<double> known_point)
    : context_(context), domain_(domain), cutoff_(context), watch_(context, std::move(known_point)) {}

void ActiveNode::begin(const Subproblem& subproblem, NodeOutcome& outcome) {
  subproblem_ = &subproblem;
  outcome_ = &outcome;
  pass = 0;
  ran_heuristics = false;
  bound = subproblem.bound;
  objective = subproblem.rank();
  start = context_.options().cold_start ? nullptr : subproblem.start;
}

Next ActiveNode::close_at(double proved) {
  if (proved >= cutoff()) proved = std::max(proved, context_.cutoff());
  outcome_->closed_bound = std::min(outcome_->closed_bound, proved);
  return Next::done;
}

Next ActiveNode::drop() {
  outcome_->dropped = true;
  return close();
}

Next ActiveNode::interrupt() {
  outcome_->interrupted = true;
  outcome_->bound_so_far = std::min(bound, cutoff());
  return Next::done;
}

Next ActiveNode::put_off() {
  outcome_->is_put_off = true;
  Subproblem& later = outcome_->children.emplace_back(child());
  later.depth = subproblem_->depth;
  later.stage = static_cast<std::uint16_t>(subproblem_->stage + 1);
  return Next::done;
}

Subproblem ActiveNode::child() {
  return {.path = domain_.path(),
          .start = start,
          .depth = subproblem_->depth + 1,
          .bound = bound,
          .objective = objective,
          .estimate = objective,
          .columns_id = columns_id,
          .tree = subproblem_->tree};
}

/// Null if the child is pruned at once.
Subproblem* ActiveNode::add_child(const Subproblem& common, double proved, double distance) {
  if (proved >= cutoff()) {
    close_at(proved);
    return nullptr;
  }
  Subproblem& added = outcome_->children.emplace_back(common);
  added.bound = std::max(added.bound, proved);
  // The child's rise is measured from its bound, and says something only if that is the parent's objective.
  if (std::abs(added.rank() - objective) <= same_value * std::max(1.0, std::abs(objective))) added.distance = distance;
  return &added;
}

Next ActiveNode::add_children(const Branch& branch, std::array<double, 2> distances) {
  const Candidate& candidate = branch.candidate;
  Subproblem common = child();
  common.estimate += branch.expected_rise;
  for (const int side : {-branch.first_side, branch.first_side}) {
    const double proved = side < 0 ? branch.bound_below : branch.bound_above;
    common.branch = side < 0 ? BoundChange{candidate.variable, -infinity, candidate.floor}
                             : BoundChange{candidate.variable, candidate.ceiling, infinity};
    common.direction = static_cast<std::int8_t>(side);
    watch_.check_side("strong branching", {&common.branch, 1}, proved);
    add_child(common, proved, distances[side < 0 ? 0 : 1]);
  }
  return Next::done;
}

Next ActiveNode::add_cases(std::span<const BranchCase> cases, double expected_rise) {
  Subproblem common = child();
  common.estimate += expected_rise;
  for (const BranchCase& each : cases) {
    watch_.check_side("strong branching", each.changes, each.bound);
    if (Subproblem* added = add_child(common, each.bound, each.distance)) {
      added->path = std::make_shared<const BoundPath>(common.path, each.changes);
    }
  }
  return Next::done;
}

}  // namespace minlp

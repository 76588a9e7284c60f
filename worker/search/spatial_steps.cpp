#include "worker/search/spatial_steps.hpp"

#include <algorithm>
#include <cmath>

#include "worker/branching/distance_rule.hpp"
#include "worker/branching/ordered_sets.hpp"
#include "worker/lifting/rounding.hpp"

namespace minlp {
namespace {

using Round = LiftedRelaxation::Round;

/// Rounds of cuts end after `most_stalls` in a row have each closed less than `least_share` of the gap.
struct RoundLimits {
  int most_rounds;
  int most_stalls;
  double least_share;
};
constexpr RoundLimits root_rounds{60, 4, 0.005};
constexpr RoundLimits tree_rounds{12, 2, 0.05};

// A piece's violation, relative to its value, that is worth a cut, a branch, and a cut at a node that has become
// convex.
constexpr double cut_tolerance = 1e-5;
constexpr double branching_tolerance = 1e-7;
constexpr double fine_tolerance = 1e-9;
constexpr int most_root_rounds = 300;
constexpr int most_fine_rounds = 30;
constexpr int most_fine_stalls = 10;
constexpr int rounds_of_estimators_alone = 2;
/// The gap that is assumed while there is no incumbent, relative to the objective.
constexpr double assumed_gap = 0.1;
/// The root is put off after this effort, or this share of what it has had, so that the local tree gets its turns.
constexpr double shortest_slice = 0.1;
constexpr double slice_growth = 0.3;
constexpr std::int64_t iterations_between_looks = 300;
constexpr int most_stages = 60'000;
constexpr int lp_patience = 8;
constexpr int local_row_patience = 2;
/// The root gets another pass of OBBT if the last one closed this share of the gap.
constexpr double least_gain_of_a_pass = 0.05;
constexpr int most_root_passes = 30;
/// Another node is bounded again if a range has lost this share.
constexpr double least_shrinkage = 0.3;
constexpr int most_node_passes = 3;
constexpr double share_for_trials = 0.3;
/// The search dives upward from a value that is this far above its floor.
constexpr double upward_fraction = 0.3;

std::vector<double> known_point_of(const SearchContext& context, const Lifting& lifting) {
  const auto& known = context.options().known_point;
  return known ? lifting.lifted_point(known->x) : std::vector<double>{};
}

}  // namespace

SpatialSteps::SpatialSteps(SearchContext& context, Lifting lifting, HeuristicSchedule& heuristics,
                           Completion& completion, GrgRelaxation& nlp)
    : context_(context),
      completion_(completion),
      effort_(context),
      points_(context, heuristics, completion, nlp, effort_),
      lifting_(std::move(lifting)),
      model_(context.problem().model),
      discrete_(discrete_variables(model_)),
      nogoods_(lifting_.column_count()),
      domain_(lifting_.linear),
      propagator_(lifting_, domain_, nogoods_),
      relaxation_(context, lifting_, domain_, nogoods_),
      reduction_(context, lifting_, domain_, propagator_, relaxation_, effort_),
      candidates_(lifting_, domain_),
      rule_(context, domain_, propagator_, relaxation_, effort_),
      node_(context, domain_, known_point_of(context, lifting_)) {
  node_.columns_id = lifting_.fingerprint();
}

void SpatialSteps::solve(const Subproblem& subproblem, NodeOutcome& outcome) {
  started_ = effort_.now();
  is_fine_ = false;
  node_.begin(subproblem, outcome);
  if (propagate() == Next::go_on) run(node_);
  node_.end();
  earlier_effort_ = tree_effort();
}

Next SpatialSteps::propagate() {
  const Subproblem& subproblem = node_.subproblem();
  const bool knows_columns = subproblem.columns_id == node_.columns_id;
  node_.watch();
  const bool is_feasible =
      reduction_.enter(subproblem, knows_columns ? lifting_.column_count() : lifting_.variable_count(), node_.cutoff());
  if (!is_feasible) node_.bound = infinity;
  node_.check("propagation");
  if (!is_feasible) {
    rule_.record(subproblem, node_.cutoff());
    return Next::done;
  }
  if (!knows_columns) node_.start = nullptr;
  return Next::go_on;
}

bool SpatialSteps::is_slice_over() {
  return node_.is_root() && node_.subproblem().stage < most_stages &&
         effort_.now() - started_ > std::max(shortest_slice, slice_growth * earlier_effort_);
}

/// The root's LP ends with `iteration_limit` when its slice is over.
NlpResult SpatialSteps::resolve() {
  if (!node_.is_root()) return relaxation_.resolve(node_.cutoff());
  NlpResult result;
  for (std::int64_t limit = iterations_between_looks;; limit += limit / 2) {
    result = relaxation_.resolve(node_.cutoff(), limit);
    if (result.status != NlpStatus::iteration_limit || is_slice_over()) return result;
  }
}

Next SpatialSteps::bound() {
  const Box& box = domain_.box();
  const std::span<const double> lower = std::span(box.lower).first(lifting_.variable_count());
  if (std::ranges::equal(lower, std::span(box.upper).first(lower.size())))
    return completion_.close_single_point(node_, lower);
  if (node_.is_root()) reduction_.make_root();
  relaxation_.start_from(node_.start);
  if (node_.is_root() && !is_paused_) relaxation_.choose_units();
  const NlpResult result = add_rounds_of_cuts(resolve());
  if (result.status == NlpStatus::stopped) return node_.interrupt();
  is_solved_ = result.status == NlpStatus::optimal;
  if (result.status == NlpStatus::iteration_limit) return pause();
  node_.objective = is_solved_ ? result.objective : node_.bound;
  if (node_.pass == 0) rule_.record(node_.subproblem(), std::min(node_.objective, node_.cutoff()));
  if (node_.is_pruned()) return node_.close();
  node_.x.assign(relaxation_.point().begin(), relaxation_.point().end());
  candidates_.weigh(relaxation_.lp().simplex());
  reduction_.note_reduced_costs(result.bound, node_.is_root());
  if (is_solved_) relaxation_.lp().age_cuts(lp_patience, local_row_patience);
  node_.start = relaxation_.warm_start();
  if (node_.is_root() && context_.worker_count() > 1) unshared_cuts_ = relaxation_.lp().active_cuts();
  if (result.status == NlpStatus::stalled) ++context_.statistics().nodes_without_verdict;
  find_candidates(model_, discrete_, node_.x, integrality_tolerance, fractional_);
  return Next::go_on;
}

/// The rounds of cuts at a large root take seconds, and a point is wanted before their end.
Next SpatialSteps::pause() {
  node_.start = relaxation_.warm_start();
  if (node_.is_pruned()) return node_.close();
  points_.explore();
  return node_.put_off();
}

/// Rounds go on while they close a share of the gap. The first few may gain nothing and still be needed.
NlpResult SpatialSteps::add_rounds_of_cuts(NlpResult result) {
  const bool is_root = node_.is_root();
  const auto [most_rounds, most_stalls, least_share] = is_root ? root_rounds : tree_rounds;
  const double tolerance = is_fine_ ? fine_tolerance : cut_tolerance;
  node_.bound = std::max(node_.bound, result.bound);
  auto& [round, stalls, before] = rounds_;
  if (!is_root || !std::exchange(is_paused_, false)) rounds_ = {};
  for (; result.status != NlpStatus::iteration_limit; ++round) {
    if (round > 0) {
      const double gap = node_.cutoff() < infinity ? node_.cutoff() - before : assumed_gap * std::abs(before);
      const double gain = std::min(result.objective, node_.cutoff()) - before;
      if (before > -infinity && !is_root && gap > 0) relaxation_.credit(gain / gap);
      stalls = before == -infinity || gain > least_share * gap ? 0 : stalls + 1;
      if (is_root && result.status == NlpStatus::optimal && round % 2 == 0) relaxation_.lp().age_cuts(2, 2);
    }
    if (round >= (is_fine_ ? most_fine_rounds : most_rounds) || stalls >= (is_fine_ ? most_fine_stalls : most_stalls))
      break;
    const bool is_solved = result.status == NlpStatus::optimal;
    if ((!is_solved && result.status != NlpStatus::unbounded) || node_.is_pruned() || context_.stop().reached()) break;
    const bool has_all = is_root && root_rounds_ < most_root_rounds && round >= rounds_of_estimators_alone && is_solved;
    Round kind = has_all ? Round::root : (round >= 1 && !is_root && is_solved ? Round::tree : Round::estimators);
    if (!relaxation_.separate(kind, tolerance)) {
      if (kind != Round::estimators || !is_solved) break;
      kind = is_root && root_rounds_ < most_root_rounds ? Round::root : Round::tree;
      if (!relaxation_.separate(kind, tolerance)) break;
    }
    if (kind == Round::root) ++root_rounds_;
    before = is_solved ? result.objective : -infinity;
    result = is_slice_over() ? NlpResult{.status = NlpStatus::iteration_limit} : resolve();
    node_.bound = std::max(node_.bound, result.bound);
  }
  is_paused_ = is_root && result.status == NlpStatus::iteration_limit;
  return result;
}

Next SpatialSteps::look_for_points() {
  const std::span<const double> x = std::span(node_.x).first(lifting_.variable_count());
  if (node_.bound == -infinity && limits_.proves_unbounded(x)) {
    node_.outcome().unbounded = true;
    return node_.close();
  }
  limits_.look_beside(x, domain_.box(), !is_solved_);
  if (fractional_.empty()) {
    if (is_solved_) context_.offer(x);
    if (node_.is_pruned()) return node_.close();
    if (is_fine_ || points_.is_local_solve_due(tree_effort())) solve_locally(x);
  } else if (!std::exchange(node_.ran_heuristics, true) && is_solved_) {
    const std::span<const double> lower = std::span(domain_.stated().lower).first(x.size());
    const std::span<const double> upper = std::span(domain_.stated().upper).first(x.size());
    points_.run_heuristics({lower, upper, x, node_.start, node_.objective, node_.subproblem().depth}, relaxation_,
                           tree_effort());
  }
  if (node_.is_root() && !node_.is_pruned()) points_.explore();
  return node_.is_pruned() ? node_.close() : Next::go_on;
}

/// The tangents at the local optimum close the node if it has become convex.
void SpatialSteps::solve_locally(std::span<const double> x) {
  const double cutoff = context_.cutoff();
  const std::span<const double> optimum = points_.solve_locally(x);
  if (optimum.empty() || (context_.cutoff() == cutoff && !is_fine_ && !node_.is_root())) return;
  relaxation_.start_from(node_.start);
  relaxation_.linearise_at(optimum);
  node_.start = relaxation_.warm_start();
}

Next SpatialSteps::enforce() {
  const NodeDomain::Mark before = domain_.mark();
  if (!reduction_.use_reduced_costs(node_.cutoff())) return node_.close_as_empty();
  node_.check("reduced costs");
  if (node_.is_root()) {
    if (root_passes_ >= most_root_passes || is_fine_) return Next::go_on;
    const double gap = node_.cutoff() < infinity ? node_.cutoff() - node_.bound : assumed_gap * std::abs(node_.bound);
    const bool has_risen = node_.bound - bound_at_last_pass_ > least_gain_of_a_pass * gap;
    bound_at_last_pass_ = node_.bound;
    if (has_risen || root_passes_ == 0 || node_.cutoff() < cutoff_at_last_pass_ || reduction_.is_promising()) {
      ++root_passes_;
      cutoff_at_last_pass_ = node_.cutoff();
      relaxation_.start_from(node_.start);
      if (!reduction_.optimise_root_bounds(node_.cutoff())) return node_.close_as_empty();
      node_.check("obbt");
      if (domain_.mark() > before || has_risen) return is_slice_over() ? node_.put_off() : Next::bound_again;
    }
    return reduction_.excludes(node_.x, before) && node_.pass < most_passes ? Next::bound_again : Next::go_on;
  }
  if (node_.pass < most_node_passes && is_solved_ && reduction_.is_due(tree_effort())) {
    splits_.clear();
    std::ranges::copy(candidates_.find(node_.x, relaxation_.needs(), cut_tolerance), std::back_inserter(splits_));
    relaxation_.start_from(node_.start);
    if (!reduction_.optimise_bounds(splits_, node_.cutoff())) return node_.close_as_empty();
    node_.check("obbt");
  }
  if (node_.pass < most_passes && reduction_.excludes(node_.x, before)) return Next::bound_again;
  return node_.pass < most_node_passes && reduction_.shrinkage(before) > least_shrinkage ? Next::bound_again
                                                                                         : Next::go_on;
}

Next SpatialSteps::branch() {
  if (node_.is_root() && node_.bound == -infinity) name_unbounded_variables();
  splits_.clear();
  for (const Candidate& candidate : fractional_) {
    const Interval range = domain_.box()[candidate.variable];
    if (candidate.floor < range.lower || candidate.ceiling > range.upper) continue;
    splits_.push_back(
        {candidate.variable, candidate.value, candidate.floor, candidate.ceiling, fractionality(candidate)});
  }
  if (!splits_.empty() && is_solved_) return split(splits_);
  const Box& box = domain_.box();
  if (is_solved_ && splits_.empty() && !meets_ordered_sets(model_, node_.x, integrality_tolerance)) {
    branch_on_ordered_set(model_, node_.x, box.lower, box.upper, integrality_tolerance, node_.child(),
                          node_.outcome().children);
    return Next::done;
  }
  const std::span<const Split> spatial =
      candidates_.find(node_.x, relaxation_.needs(), is_fine_ ? fine_tolerance : branching_tolerance);
  if (candidates_.are_all_convex() && is_solved_ && !is_fine_) {
    is_fine_ = true;
    return Next::bound_again;
  }
  if (!spatial.empty()) return split(spatial);
  return splits_.empty() ? split_anyhow() : split(splits_);
}

Next SpatialSteps::split(std::span<const Split> splits) {
  const auto [chosen, bound_below, bound_above] =
      rule_.choose(splits, node_.start, is_solved_ ? node_.objective : -infinity, share_for_trials * tree_effort());
  const int j = chosen.column;
  const bool below_is_closed = bound_below >= node_.cutoff();
  if (below_is_closed != (bound_above >= node_.cutoff()) && node_.pass < most_passes) {
    const NodeDomain::Mark before = domain_.mark();
    const BoundChange rest =
        below_is_closed ? BoundChange{j, chosen.above, infinity} : BoundChange{j, -infinity, chosen.below};
    if (!domain_.narrow(rest) || !propagator_.run(before, node_.cutoff())) return node_.close_as_empty();
    node_.bound = std::max(node_.bound, std::min(bound_below, bound_above));
    return is_slice_over() ? node_.put_off() : Next::bound_again;
  }
  node_.bound = std::max(node_.bound, std::min({bound_below, bound_above, node_.cutoff()}));
  const double middle = chosen.below + upward_fraction * (chosen.above - chosen.below);
  const bool goes_up =
      std::isfinite(width(domain_.box()[j])) ? chosen.value > middle : domain_.box().upper[j] < infinity;
  return node_.add_children(
      {{j, chosen.value, chosen.below, chosen.above}, goes_up ? +1 : -1, bound_below, bound_above},
      {rule_.distance(chosen, -1), rule_.distance(chosen, +1)});
}

/// The point meets all that was thought to be needed, and yet does not close the node.
Next SpatialSteps::split_anyhow() {
  const std::vector<Need> all(lifting_.column_count(), {true, true});
  if (const auto spatial = candidates_.find(node_.x, all, fine_tolerance); !spatial.empty())
    return split(spatial.first(1));
  const Box& box = domain_.box();
  find_candidates(model_, discrete_, node_.x, 0, fractional_);
  std::erase_if(fractional_, [&](const Candidate& c) {
    return c.floor < box.lower[c.variable] || c.ceiling > box.upper[c.variable];
  });
  if (!fractional_.empty()) {
    const Candidate& farthest = *std::ranges::max_element(fractional_, {}, fractionality);
    return node_.add_children({farthest, farthest.nearer_side()}, {0, 0});
  }
  if (branch_on_ordered_set(model_, node_.x, box.lower, box.upper, 0, node_.child(), node_.outcome().children)) {
    return Next::done;
  }
  if (const std::optional<Split> widest = candidates_.widest(node_.x)) return split({&*widest, 1});
  ++context_.statistics().nodes_without_verdict;
  return node_.drop();
}

void SpatialSteps::name_unbounded_variables() {
  std::vector<char> is_nonlinear(lifting_.variable_count());
  for (int i = 0; i <= model_.row_count(); ++i) {
    if (model_.function(i).is_linear()) continue;
    for (const int j : variables_of(model_.graph, model_.function(i).nonlinear)) is_nonlinear[j] = 1;
  }
  node_.outcome().lack_bounds.clear();
  for (int j = 0; j < lifting_.variable_count(); ++j) {
    if (is_nonlinear[j] != 0 && width(domain_.box()[j]) == infinity) node_.outcome().lack_bounds.push_back(j);
  }
}

bool SpatialSteps::assist() { return reduction_.assist(); }

void SpatialSteps::add_knowledge(Knowledge& knowledge) {
  for (PseudocostSample sample : rule_.pseudocosts().take_samples()) {
    sample.variable += lifting_.variable_count();
    knowledge.pseudocosts.push_back(sample);
  }
  knowledge.cuts = std::exchange(unshared_cuts_, {});
  knowledge.bounds = reduction_.take_root_bounds();
  knowledge.nogoods = nogoods_.take_short();
}

void SpatialSteps::learn(const Knowledge& from_others) {
  for (PseudocostSample sample : from_others.pseudocosts) {
    sample.variable -= lifting_.variable_count();
    if (sample.variable >= 0) rule_.pseudocosts().add(sample);
  }
  relaxation_.lp().learn(from_others.cuts);
  reduction_.learn(from_others.bounds);
  nogoods_.learn(from_others.nogoods);
}

}  // namespace minlp

#include "worker/branching/spatial_rule.hpp"

#include <algorithm>
#include <cmath>

#include "worker/lifting/rounding.hpp"

namespace minlp {
namespace {

constexpr int trial_iterations = 100;
constexpr double estimator_tolerance = 1e-3;
/// A shorter move says more about rounding errors than about the slope.
constexpr double least_distance = 1e-9;
/// The gap that is assumed while there is no incumbent, relative to the objective.
constexpr double assumed_gap = 0.1;
/// A range counts as no wider than this multiple of its ends.
constexpr double vast = 1e3;
/// A score is the product of the two rises, after this share of the gap and this of the larger rise are added.
constexpr double floor_share = 1e-3;
constexpr double larger_share = 0.02;
/// Pseudocosts are trusted after so many observations, or after one once half of the trials' allowance is spent.
constexpr int reliable = 4;
constexpr int lookahead = 4;
constexpr int most_trials = 20;

bool is_fractional(const Split& split) { return split.below < split.value && split.value < split.above; }

}  // namespace

SpatialRule::SpatialRule(SearchContext& context, NodeDomain& domain, LiftedPropagator& propagator,
                         LiftedRelaxation& relaxation, Effort& effort)
    : context_(context),
      domain_(domain),
      propagator_(propagator),
      relaxation_(relaxation),
      effort_(effort),
      cutoff_(context),
      pseudocosts_(domain.box().size()),
      tally_(tally_of(context.profile(), "branching/spatial_trials")) {}

double SpatialRule::distance(const Split& split, int direction) const {
  if (is_fractional(split)) return direction < 0 ? split.value - split.below : split.above - split.value;
  const Interval range = domain_.box()[split.column];
  if (domain_.model().variables[split.column].is_discrete() && width(range) < infinity) return 1;
  const double whole = width(domain_.root()[split.column]);
  if (width(range) == infinity) return 0;
  return width(range) / std::min(whole, vast * (1 + magnitude(range)));
}

void SpatialRule::record(const Subproblem& child, double objective) {
  if (child.direction == 0 || child.branch.variable >= domain_.box().size()) return;
  record(child.branch.variable, child.direction, child.distance, objective - child.bound);
}

void SpatialRule::record(int column, int direction, double distance, double rise) {
  if (distance >= least_distance && std::isfinite(rise)) {
    pseudocosts_.record(column, direction, std::max(rise, 0.0) / distance);
  }
}

/// Where the bound hardly moves, the promise decides.
double SpatialRule::score(double below, double above, double promise) const {
  const double floor = floor_share * gap_ * promise;
  const double low = std::clamp(std::min(below, above), 0.0, gap_);
  const double high = std::clamp(std::max(below, above), 0.0, gap_);
  return (low + floor + larger_share * high) * (high + floor);
}

/// Returns the side's rise, and sets its proved bound.
double SpatialRule::try_side(const Split& split, int direction, double& bound) {
  const NodeDomain::Mark mark = domain_.mark();
  const BoundChange change = direction < 0 ? BoundChange{split.column, -infinity, split.below}
                                           : BoundChange{split.column, split.above, infinity};
  const double moved = distance(split, direction);
  double rise = gap_;
  bound = cutoff_();
  if (domain_.narrow(change) && propagator_.run(mark, cutoff_())) {
    NlpResult result = relaxation_.resolve(cutoff_(), trial_iterations);
    bound = result.bound;
    const int rounds = is_fractional(split) ? 1 : 2;
    for (int round = 0; round < rounds && result.status == NlpStatus::optimal; ++round) {
      if (!relaxation_.separate(LiftedRelaxation::Round::estimators, estimator_tolerance)) break;
      result = relaxation_.resolve(cutoff_(), trial_iterations);
      bound = std::max(bound, result.bound);
    }
    if (bound < cutoff_()) rise = result.status == NlpStatus::stalled ? 0 : result.objective - objective_;
  }
  domain_.undo(mark);
  relaxation_.start_from(start_);
  record(split.column, direction, moved, rise);
  return rise;
}

SpatialRule::Choice SpatialRule::choose(std::span<const Split> splits, const std::shared_ptr<const WarmStart>& start,
                                        double objective, double allowance) {
  if (objective == -infinity) return {splits.front()};
  start_ = start;
  objective_ = objective;
  gap_ = cutoff_() < infinity ? cutoff_() - objective : assumed_gap * std::max(1.0, std::abs(objective));
  gap_ = std::max(gap_, rounding_allowance * (1 + std::abs(objective)));
  ranking_.clear();
  for (const Split& split : splits) {
    const auto expected = [&](int side) { return pseudocosts_.unit_rise(split.column, side) * distance(split, side); };
    const double weight = is_fractional(split) ? 1 : std::sqrt(split.promise);
    const double guess = score(weight * expected(-1), weight * expected(+1), split.promise);
    ranking_.emplace_back(width(domain_.box()[split.column]) == infinity && !is_fractional(split)
                              ? score(gap_, gap_, split.promise)
                              : guess,
                          &split);
  }
  std::ranges::stable_sort(ranking_, std::greater{}, [](const auto& entry) { return entry.first; });
  Choice best{*ranking_.front().second};
  if (splits.size() == 1) return best;
  double best_score = -1;
  int failures = 0;
  int trials = 0;
  for (auto [value, split] : ranking_) {
    Choice choice{*split};
    if (pseudocosts_.observations(split->column) < (trial_effort_ < allowance / 2 ? reliable : 1) &&
        trial_effort_ < allowance) {
      if (failures >= lookahead || trials >= most_trials || context_.stop().reached()) continue;
      TimedCall call(tally_);
      if (trials++ == 0) relaxation_.start_from(start);
      const double started = effort_.now();
      ++failures;
      const double above = try_side(*split, +1, choice.bound_above);
      const double below = try_side(*split, -1, choice.bound_below);
      trial_effort_ += effort_.now() - started;
      if (call.succeeds_if(std::max(choice.bound_below, choice.bound_above) >= cutoff_())) return choice;
      value = score(below, above, split->promise);
    }
    if (value <= best_score) continue;
    best = choice;
    best_score = value;
    failures = 0;
  }
  return best;
}

}  // namespace minlp

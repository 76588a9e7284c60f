#include "worker/branching/spatial_rule.hpp"

#include <algorithm>
#include <cmath>

#include "worker/lifting/rounding.hpp"
#include "worker/tune.hpp"

namespace minlp {
namespace {

#define trial_iterations TUNE(TRIALITS, 100)
constexpr double estimator_tolerance = 1e-3;
/// A shorter move says more about rounding errors than about the slope.
constexpr double least_distance = 1e-9;
/// The gap that is assumed while there is no incumbent, relative to the objective.
constexpr double assumed_gap = 0.1;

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
  return std::pow(width(range) / std::min(whole, 1e3 * (1 + magnitude(range))), TUNE(DISTP, 1));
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
  const double floor = TUNE(FLOOR, 1e-3) * gap_ * promise;
  const double low = std::clamp(std::min(below, above), 0.0, gap_);
  const double high = std::clamp(std::max(below, above), 0.0, gap_);
  return (low + floor + TUNE(MU, 0.02) * high) * (high + floor);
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
    for (int round = 0; round < (is_fractional(split) ? TUNE(TRIALROUNDSF, 1) : TUNE(TRIALROUNDS, 2)) && result.status == NlpStatus::optimal; ++round) {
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
    const double weight = is_fractional(split) ? 1 : std::pow(split.promise, TUNE(PROMP, 0.5));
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
    if (pseudocosts_.observations(split->column) < (trial_effort_ < TUNE(CHEAP, 0.5) * allowance ? TUNE(RELI, 4) : 1) && trial_effort_ < allowance) {
      if (failures >= TUNE(LOOK, 4) || trials >= TUNE(MAXTRY, 20) || context_.stop().reached()) continue;
      TimedCall call(tally_);
      if (trials++ == 0) relaxation_.start_from(start);
      const double started = effort_.now();
      ++failures;
      const double above = try_side(*split, +1, choice.bound_above);
      const double below = try_side(*split, -1, choice.bound_below);
      trial_effort_ += effort_.now() - started;
      if (call.succeeds_if(std::max(choice.bound_below, choice.bound_above) >= cutoff_()) &&
          (is_fractional(*split) || TUNE(CUTSTOP, 1) != 0))
        return choice;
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

#include "worker/search/obbt.hpp"

#include <cmath>

#include "common/model/intervals/rounding.hpp"
#include "worker/relaxation/lp_extremes.hpp"

namespace minlp {
namespace {

/// A point within this share of the range from a bound leaves too little to gain there.
constexpr double near_share = 0.01;
constexpr int cut_patience = 8;
/// After a sample of this size, OBBT goes on only while a bound moves by this share of its range on average.
constexpr int sample_size = 12;
constexpr double least_mean_gain = 0.02;

/// The share of the range that a new lower bound removes.
double gain_of(Interval range, double lowest) {
  if (lowest <= range.lower) return 0;
  if (range.lower == -infinity) return 1;
  const double whole = range.upper < infinity ? width(range) : std::abs(range.lower) + std::abs(lowest);
  return lowest < infinity ? std::min(1.0, (lowest - range.lower) / whole) : 1;
}

}  // namespace

/// As a share of the range, how far the LP's vertex is from the bound.
double Obbt::distance(const LinearTerm& target) const {
  const Interval range = target.coefficient * domain_.box()[target.variable];
  const double value = target.coefficient * relaxation_.lp().simplex().values()[target.variable];
  if (range.lower == -infinity) return 1;
  const double whole = range.upper < infinity ? width(range) : std::abs(value) + std::abs(range.lower);
  return whole > 0 ? (value - range.lower) / whole : 0;
}

void Obbt::drop_reached_targets() {
  std::erase_if(targets_, [&](const LinearTerm& target) { return distance(target) <= near_share; });
}

/// The nearest bound takes the fewest pivots (Gleixner et al., 2017), but is no fair sample of what OBBT can gain.
LinearTerm Obbt::take_target(bool is_sample) {
  const auto chosen =
      is_sample ? targets_.begin() : std::ranges::min_element(targets_, {}, [&](const auto& t) { return distance(t); });
  const LinearTerm target = *chosen;
  targets_.erase(chosen);
  return target;
}

/// Each new bound tightens the estimators, which may move it further.
bool Obbt::push_bound(const LinearTerm& target, LpExtremes& extremes, double cutoff) {
  double lowest = extremes.lowest({&target, 1});
  for (int round = 0;; ++round) {
    if (extremes.is_feasible()) drop_reached_targets();
    const NodeDomain::Mark before = domain_.mark();
    if (lowest == infinity || !domain_.tighten(target.variable, target.coefficient * Interval{lowest, infinity})) {
      return false;
    }
    if (domain_.mark() == before) return true;
    if (!constraints_.propagate(before, cutoff)) return false;
    if (round > 0) return true;
    relaxation_.follow_domain();
    relaxation_.read_point();
    cuts_.renew();
    lowest = extremes.lowest_again();
    if (extremes.is_feasible()) relaxation_.lp().age_cuts(cut_patience, cut_patience);
  }
}

bool Obbt::tighten(std::span<const int> columns, double cutoff, std::int64_t iteration_limit) {
  const std::int64_t end = context_.statistics().lp_iterations + iteration_limit;
  DualSimplex& simplex = relaxation_.lp().simplex();
  const Formulation& formulation = relaxation_.formulation();
  std::vector<LinearTerm> cost;
  for (int j = 0; j < std::ssize(formulation.cost); ++j) {
    if (formulation.cost[j] != 0) cost.push_back({j, formulation.cost[j]});
  }
  targets_.clear();
  for (const int j : columns) targets_.insert(targets_.end(), {{j, 1}, {j, -1}});
  drop_reached_targets();
  LpExtremes extremes(context_, relaxation_.lp());
  extremes.remember_vertex();
  // As a local row it is gone once the basis is back.
  const LpRowPointer limit = cutoff < infinity && !cost.empty()
                                 ? scaled_row({std::move(cost), -infinity, cutoff - formulation.constant_cost, true})
                                 : nullptr;
  double gains = 0;
  for (int tries = 0; !targets_.empty(); ++tries) {
    if (context_.statistics().lp_iterations >= end || context_.stop().reached()) break;
    const bool is_sample = tries < sample_size;
    if (!is_sample && gains < least_mean_gain * tries) break;
    if (limit) simplex.add_cut(limit);
    const LinearTerm target = take_target(is_sample);
    const Interval before = target.coefficient * domain_.box()[target.variable];
    if (!push_bound(target, extremes, cutoff)) return false;
    gains += gain_of(before, (target.coefficient * domain_.box()[target.variable]).lower);
  }
  return true;
}

}  // namespace minlp

#include "worker/domain/reduced_cost_fixing.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/intervals/rounding.hpp"
#include "common/model/proof_tolerances.hpp"

namespace minlp {

void ReducedCostFixing::remember(std::span<const int> columns, std::span<const double> lower,
                                 std::span<const double> upper, std::span<const double> reduced_costs, double bound) {
  bound_ = bound;
  slopes_.clear();
  for (const int j : columns) {
    const double cost = reduced_costs[j];
    const double from = cost > 0 ? lower[j] : upper[j];
    if (cost != 0 && lower[j] < upper[j] && std::isfinite(from)) slopes_.push_back({j, from, cost});
  }
}

bool ReducedCostFixing::apply(double cutoff, NodeDomain& domain) const {
  const double gap = (cutoff - bound_) * (1 + proof_tolerance::reach_margin) + rounding_allowance * std::abs(cutoff);
  if (!std::isfinite(gap) || gap < 0) return true;
  return std::ranges::all_of(slopes_, [&](const Slope& slope) {
    const auto [j, from, cost] = slope;
    const double end = from + gap / cost;
    if (cost > 0 ? end >= domain.box().upper[j] : end <= domain.box().lower[j]) return true;
    return domain.tighten(j, rounded_outward(cost > 0 ? Interval{-infinity, end} : Interval{end, infinity}));
  });
}

}  // namespace minlp

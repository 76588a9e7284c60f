#include "worker/domain/reduced_cost_fixing.hpp"

#include <cmath>

#include "common/model/proof_tolerances.hpp"

namespace minlp {
namespace {

using proof_tolerance::reach_margin;

}  // namespace

void ReducedCostFixing::remember(std::span<const int> discrete, std::span<const double> lower,
                                 std::span<const double> upper, std::span<const double> x,
                                 std::span<const double> reduced_costs, double bound) {
  bound_ = bound;
  slopes_.clear();
  for (const int j : discrete) {
    const double cost = reduced_costs[j];
    if (lower[j] == upper[j] || cost == 0) continue;
    if (x[j] == (cost > 0 ? lower[j] : upper[j])) slopes_.push_back({j, x[j], cost});
  }
}

std::span<const BoundChange> ReducedCostFixing::changes(double cutoff, std::span<const double> lower,
                                                        std::span<const double> upper) {
  changes_.clear();
  const double room = cutoff - bound_;
  if (!std::isfinite(room) || room < 0) return changes_;
  for (const auto& [j, from, cost] : slopes_) {
    const double reach = room / std::abs(cost) * (1 + reach_margin);
    if (cost > 0 && from + reach < upper[j]) {
      changes_.push_back({.variable = j, .upper = model_.variables[j].floor(from + reach)});
    } else if (cost < 0 && from - reach > lower[j]) {
      changes_.push_back({.variable = j, .lower = model_.variables[j].ceiling(from - reach)});
    }
  }
  return changes_;
}

}  // namespace minlp

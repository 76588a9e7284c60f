#include "worker/lp/safe_bound.hpp"

#include <algorithm>
#include <cmath>

namespace minlp {
namespace {

/// Allowed for rounding, relative to the sum of the magnitudes that were added up.
constexpr double summation_error = 1e-14;

/// A reduced cost below this share of its own terms is what their cancellation left.
constexpr double cancellation_error = 1e-7;
/// One below this share of the largest multiplier comes from multipliers that should be zero. It is charged for a move
/// of so many times the column's size.
constexpr double multiplier_error = 1e-8;
constexpr double charged_reach = 1e6;

}  // namespace

double SafeBound::compute(const LinearProgram& lp, std::span<const LinearTerm> row_multipliers, bool with_cost,
                          std::span<const double> values) {
  with_cost ? reduced_costs_.assign(lp.cost().begin(), lp.cost().end()) : reduced_costs_.assign(lp.cost().size(), 0);
  magnitudes_.assign(lp.cost().size(), 0);
  largest_multiplier_ = 0;
  double bound = 0;
  double magnitude = 0;
  for (const auto& [i, multiplier] : row_multipliers) {
    const double term = multiplier * (multiplier > 0 ? lp.lower(i) : lp.upper(i));
    if (!std::isfinite(term)) continue;
    for (const auto& [j, coefficient] : lp.normal(i)) {
      reduced_costs_[j] -= multiplier * coefficient;
      magnitudes_[j] += std::abs(multiplier * coefficient);
    }
    largest_multiplier_ = std::max(largest_multiplier_, std::abs(multiplier));
    bound += term;
    magnitude += std::abs(term);
  }
  for (int j = 0; j < lp.column_count(); ++j) {
    const double cost = reduced_costs_[j];
    if (cost == 0) continue;
    double term = cost * (cost > 0 ? lp.lower(j) : lp.upper(j));
    if (term == -infinity) term = without_bound(lp, j, with_cost, values[j]);
    bound += term;
    magnitude += std::abs(term);
  }
  bound -= summation_error * magnitude;
  return std::isnan(bound) ? -infinity : bound;
}

double SafeBound::without_bound(const LinearProgram& lp, int column, bool with_cost, double value) const {
  const double cost = reduced_costs_[column];
  const double charge = std::abs(cost) * (1 + std::abs(value));
  if (std::abs(cost) <= cancellation_error * magnitudes_[column]) return cost * value - charge;
  if ((with_cost && lp.cost()[column] != 0) || std::abs(cost) > multiplier_error * largest_multiplier_)
    return -infinity;
  return cost * value - charged_reach * charge;
}

}  // namespace minlp

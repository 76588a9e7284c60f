#include "worker/lp/safe_bound.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/proof_tolerances.hpp"

namespace minlp {

using namespace proof_tolerance;

// A multiplier that should be zero leaves a reduced cost that nothing cancels. Any multipliers give a bound, so the
// smallest are then left out.
double SafeBound::compute(const LinearProgram& lp, std::span<const LinearTerm> row_multipliers, bool with_cost,
                          std::span<const double> values) {
  const double bound = bound_of(lp, row_multipliers, 0, with_cost, values);
  if (bound > -infinity) return bound;
  double largest = 0;
  for (const LinearTerm& term : row_multipliers) largest = std::max(largest, std::abs(term.coefficient));
  return bound_of(lp, row_multipliers, multiplier_noise * largest, with_cost, values);
}

double SafeBound::bound_of(const LinearProgram& lp, std::span<const LinearTerm> row_multipliers,
                           double least_multiplier, bool with_cost, std::span<const double> values) {
  reduced_costs_.assign(lp.cost().size(), 0);
  if (with_cost) std::ranges::copy(lp.cost(), reduced_costs_.begin());
  magnitudes_.assign(lp.cost().size(), 0);
  double bound = 0;
  double magnitude = 0;
  for (const auto& [i, multiplier] : row_multipliers) {
    const double term = multiplier * (multiplier > 0 ? lp.lower(i) : lp.upper(i));
    if (!std::isfinite(term) || std::abs(multiplier) <= least_multiplier) continue;
    for (const auto& [j, coefficient] : lp.normal(i)) {
      reduced_costs_[j] -= multiplier * coefficient;
      magnitudes_[j] += std::abs(multiplier * coefficient);
    }
    bound += term;
    magnitude += std::abs(term);
  }
  for (int j = 0; j < lp.column_count(); ++j) {
    const double cost = reduced_costs_[j];
    if (cost == 0) continue;
    double term = cost * (cost > 0 ? lp.lower(j) : lp.upper(j));
    if (term == -infinity && std::abs(cost) <= reduced_cost_rounding * magnitudes_[j]) {
      // Far out, the true slope of a logarithm is as small as that.
      term = cost * values[j] - sizes_charged * std::abs(cost * values[j]);
    } else if (term == -infinity && !limits_.empty()) {
      term = cost * (cost > 0 ? limits_[j].lower : limits_[j].upper);
    }
    bound += term;
    magnitude += std::abs(term);
  }
  bound -= activity_rounding * magnitude;
  return std::isnan(bound) ? -infinity : bound;
}

}  // namespace minlp

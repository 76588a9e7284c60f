#include "worker/lp/safe_bound.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/model/proof_tolerances.hpp"

namespace minlp {
namespace {

using proof_tolerance::activity_rounding;
using proof_tolerance::cancellation;
using proof_tolerance::multiplier_noise;
using proof_tolerance::reduced_cost_rounding;
using proof_tolerance::sizes_charged;

// A slope that is forgiven may have been handed on to a column with this many times larger terms.
constexpr double hidden_slope = 100 * reduced_cost_rounding;

}  // namespace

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
  const int column_count = lp.column_count();
  if (with_cost) {
    reduced_costs_.assign(lp.cost().begin(), lp.cost().end());
  } else {
    reduced_costs_.assign(column_count, 0);
  }
  magnitudes_.assign(column_count, 0);
  double* const reduced_costs = reduced_costs_.data();
  double* const magnitudes = magnitudes_.data();
  // Indexed by whether the multiplier is positive, since a branch on that would be mispredicted.
  const std::array sides{lp.upper_bounds().data(), lp.lower_bounds().data()};
  double bound = 0;
  double magnitude = 0;
  for (const auto [i, multiplier] : row_multipliers) {
    const double term = multiplier * sides[multiplier > 0 ? 1 : 0][i];
    if (!std::isfinite(term) || std::abs(multiplier) <= least_multiplier) continue;
    for (const auto& [j, coefficient] : lp.normal(i)) {
      const double product = multiplier * coefficient;
      reduced_costs[j] -= product;
      magnitudes[j] += std::abs(product);
    }
    bound += term;
    magnitude += std::abs(term);
    work_ += 10 + std::ssize(lp.normal(i)) * 3 / 2;
  }
  // The rounding of a reduced cost is paid for at the column's value, which matters far from the origin.
  double cancelled = 0;
  for (int j = 0; j < column_count; ++j) {
    double term = reduced_costs[j] * sides[reduced_costs[j] > 0 ? 1 : 0][j];
    if (!(term > -infinity)) term = term_without_bound(j, values[j]);
    bound += term;
    magnitude += std::abs(term);
    cancelled += magnitudes[j] * std::abs(values[j]);
  }
  work_ += 30 + 3 * column_count;
  bound -= activity_rounding * magnitude + cancellation * cancelled;
  return bound > -infinity && !hides_a_slope(lp, row_multipliers, least_multiplier) ? bound : -infinity;
}

// The model's own terms are taken to cancel exactly where they do so within rounding. A cut's slope can be as small and
// still be true, as that of a logarithm is far out.
bool SafeBound::hides_a_slope(const LinearProgram& lp, std::span<const LinearTerm> row_multipliers,
                              double least_multiplier) {
  double largest = 0;
  for (const LinearTerm& term : row_multipliers) largest = std::max(largest, std::abs(term.coefficient));
  least_multiplier = std::max(least_multiplier, proof_tolerance::summation_error * largest);
  for (const auto [i, multiplier] : row_multipliers) {
    if (i < lp.first_cut() || std::abs(multiplier) <= least_multiplier) continue;
    work_ += std::ssize(lp.normal(i));
    for (const auto& [j, coefficient] : lp.normal(i)) {
      const double gain = multiplier * coefficient;
      if (std::max(std::abs(gain), std::abs(reduced_costs_[j])) >= hidden_slope * magnitudes_[j]) continue;
      Interval range{lp.lower(j), lp.upper(j)};
      if (!limits_.empty()) range = intersection(range, limits_[j]);
      if ((gain * range).upper == infinity) return true;
    }
  }
  return false;
}

double SafeBound::term_without_bound(int column, double value) const {
  const double cost = reduced_costs_[column];
  if (cost == 0) return 0;
  if (std::abs(cost) <= reduced_cost_rounding * magnitudes_[column]) {
    return cost * value - sizes_charged * std::abs(cost * value);
  }
  return limits_.empty() ? -infinity : cost * (cost > 0 ? limits_[column].lower : limits_[column].upper);
}

}  // namespace minlp

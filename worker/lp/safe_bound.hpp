#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "common/model/intervals/interval.hpp"
#include "worker/lp/linear_program.hpp"

namespace minlp {

/// The Lagrangian bound of any multipliers of the rows, computed from the LP's own data, so that errors in the
/// factors can weaken it but not make it wrong (Neumaier and Shcherbina, 2004).
class SafeBound {
 public:
  /// `values` are the present point. A column whose reduced cost asks for a bound that it lacks makes the result
  /// -infinity, unless that cost is what rounding left of its own terms, and no cut's slope is lost in that. Without
  /// `with_cost`, a positive result proves that the LP is infeasible.
  double compute(const LinearProgram& lp, std::span<const LinearTerm> row_multipliers, bool with_cost,
                 std::span<const double> values);
  /// Ranges that hold at every point that matters, and stand in for the bounds that columns lack.
  void set_limits(std::vector<Interval> limits) { limits_ = std::move(limits); }
  /// As DualSimplex::work.
  std::int64_t work() const { return work_; }
  /// What the rows' multipliers left of the cost.
  std::span<const double> reduced_costs() const { return reduced_costs_; }

 private:
  double bound_of(const LinearProgram& lp, std::span<const LinearTerm> row_multipliers, double least_multiplier,
                  bool with_cost, std::span<const double> values);
  bool hides_a_slope(const LinearProgram& lp, std::span<const LinearTerm> row_multipliers, double least_multiplier);
  double term_without_bound(int column, double value) const;

  std::int64_t work_ = 0;
  std::vector<Interval> limits_;
  std::vector<double> reduced_costs_;
  std::vector<double> magnitudes_;  ///< Of the terms of each reduced cost.
};

}  // namespace minlp

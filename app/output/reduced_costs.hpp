#pragma once

#include <span>
#include <vector>

#include "app/solve.hpp"

namespace minlp {

/// The objective's rates of change with each variable's bounds, in the model's own sense, as the duals are for rows.
struct ReducedCosts {
  std::vector<double> lower;
  std::vector<double> upper;
};

/// From the point and its duals. They are 0 for a discrete variable and at a bound that is not active. Empty if the
/// duals are missing, or if the chain rule does not give them: at a kink, a jump or an infinite slope.
ReducedCosts find_reduced_costs(const Outcome& outcome, std::span<const double> duals);

}  // namespace minlp

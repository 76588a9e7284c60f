#pragma once

#include <algorithm>
#include <cmath>

#include "common/model/point_check.hpp"

namespace minlp {

/// The violation of a bound that presolve lets pass. The other half of the tolerance is left to the search.
inline double tolerance_at(double bound) { return feasibility_tolerance / 2 * std::max(1.0, std::abs(bound)); }

/// The same for a row's side, which is not widened by the part of it that a constant takes up.
inline double tolerance_at(double side, double constant) {
  const double rest = std::min(std::abs(side), std::abs(side - constant));
  return tolerance_at(rest) + proof_tolerance::activity_rounding * std::abs(constant);
}

/// Two computed numbers this close differ by rounding alone.
inline double rounding_at(double value) {
  return std::isfinite(value) ? proof_tolerance::magnified_rounding * std::max(1.0, std::abs(value)) : 0;
}

/// A bound this close to a member of a discrete domain means that member.
inline double member_tolerance_at(double bound) { return feasibility_tolerance / 2 + rounding_at(bound); }

}  // namespace minlp

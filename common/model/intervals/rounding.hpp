#pragma once

#include <algorithm>
#include <cmath>

#include "common/model/intervals/interval.hpp"
#include "common/model/proof_tolerances.hpp"

namespace minlp {

inline constexpr double rounding_allowance = proof_tolerance::summation_error;
/// Stands for any number that is too large to hold.
inline constexpr double largest_number = 1e300;

/// An end that overflowed is still a number, and one that is NaN is not known.
inline Interval without_overflow(Interval a) {
  if (a == empty_interval) return a;
  return {std::isnan(a.lower) ? -infinity : std::min(a.lower, largest_number),
          std::isnan(a.upper) ? infinity : std::max(a.upper, -largest_number)};
}

inline Interval rounded_outward(Interval a) {
  return a.is_empty() ? a : widened(without_overflow(a), rounding_allowance);
}

inline double width(Interval a) { return a.upper - a.lower; }
inline double magnitude(Interval a) { return std::max(std::abs(a.lower), std::abs(a.upper)); }

}  // namespace minlp

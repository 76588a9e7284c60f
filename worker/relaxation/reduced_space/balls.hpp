#pragma once

#include <cmath>
#include <cstddef>

#include "common/model/intervals/rounding.hpp"

/// Intervals as a midpoint and a radius.
namespace minlp::reduced_space {

/// False for an empty one too.
inline bool is_bounded(Interval a) { return magnitude(a) < largest_number; }
inline double midpoint(Interval a) { return a.lower + (a.upper - a.lower) / 2; }
/// Reaches both ends from the rounded midpoint.
inline double radius(Interval a) {
  return std::max(midpoint(a) - a.lower, a.upper - midpoint(a)) * (1 + proof_tolerance::function_rounding);
}

/// The error of a sum of so many rounded terms, relative to the sum of their sizes.
inline double allowance_for_sum(std::size_t terms) {
  return proof_tolerance::activity_rounding + static_cast<double>(terms) * proof_tolerance::epsilon;
}

}  // namespace minlp::reduced_space

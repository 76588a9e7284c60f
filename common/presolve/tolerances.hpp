#pragma once

#include <algorithm>
#include <cmath>

#include "common/model/algebra/rounded.hpp"

namespace minlp {

/// A side that is passed by no more than this is implied. Dropping it loses no point.
inline constexpr double negligible_excess = 1e-12;

/// The rounding of a constant up to this size stays well inside the tolerance.
inline constexpr double largest_new_constant = feasibility_tolerance / 10 / proof_tolerance::activity_rounding;

/// Whether `value` is at most `limit`, but for rounding.
inline bool is_implied(Rounded value, double limit) {
  const Rounded excess = value - Rounded::datum(limit);
  return excess.value <= excess.error + negligible_excess && std::isfinite(excess.error);
}

/// Whether no number lies within `tolerance` of two derived bounds, whatever their rounding.
inline bool is_surely_empty(Interval bounds, double tolerance) {
  const Rounded overlap = Rounded::derived(bounds.lower) - Rounded::derived(bounds.upper);
  return overlap.value > overlap.error + tolerance;
}

}  // namespace minlp

/// Beyond these a reduction does not happen, or is not worth making.
namespace minlp::presolve_tolerance {

/// A rewritten row is multiplied by up to this, so that its tolerance is no looser than that of the original.
inline constexpr double largest_row_scale = 1e4;

/// A root is not taken off a bound below this, whose square would vanish in the tolerance.
inline constexpr double smallest_root_bound = 1e-4;

/// Nearer to zero, the tolerances that are relative to a value are fine enough.
inline constexpr double nearest_origin = 1e4;

/// What the way back to the user's variables may lose, relatively.
inline constexpr double map_rounding = 1e-12;

/// The way back may magnify what is left of a miss.
inline constexpr double polished_share = 1e-2;

/// A binary's coefficient is a big-M if it is this many times another's, or that one's whole term.
inline constexpr double big_m_ratio = 1e3;

/// Beside a side of this size, a miss of the tolerance is lost in the search's own rounding.
inline constexpr double huge_side = 1e7;

/// A line gives its value at 1 as a difference, which has lost its digits if the value at 0 is far larger.
inline constexpr double largest_fall = 1e4;

/// With bounds that are farther from 0, a binary's integrality tolerance would be a long way.
inline constexpr double farthest_vertex = 1e4;

/// A coefficient changes only if it loses this share of its size.
inline constexpr double least_tightening = 1e-2;

/// It shrinks no further than this, unless it vanishes: a smaller one would only be noise to a factorisation.
inline constexpr double smallest_coefficient = 1e-4;

/// A bound beyond this stands for infinity, and a variable fixed there would swamp its rows.
inline constexpr double largest_fixed_value = 1e7;

/// The pivot of an aggregation is within these factors of the row's other coefficients.
inline constexpr double doubleton_ratio = 1e4;
inline constexpr double pivot_ratio = 1e2;

/// A variable that is fixed further out would swamp its rows.
inline constexpr double largest_dominated_value = 1e4;

/// A bound at which a variable can be fixed, or that can be added to another, without any rounding.
inline bool is_plain_bound(double bound) { return is_integer(bound) && std::abs(bound) <= largest_dominated_value; }

/// The rounding of a larger term could make the rows of a unit that is off look violated.
inline constexpr double largest_resting_value = 1e6;

/// The share of a range that propagation must gain to go on.
inline constexpr double least_propagated_share = 1e-3;

/// No larger bound is shaved.
inline constexpr double largest_shaved_bound = 1e6;

/// A row of tiny coefficients tolerates anything, but rounds a discrete bound outward by no more than this.
inline constexpr double longest_rounding = 1e-2;

/// Slopes in this range call for no change of units.
inline constexpr Interval ordinary_slopes{1e-7, 1e5};

/// A continuous variable is replaced by a binary only if the step between its two values is in this range.
inline constexpr Interval stable_steps{1e-4, 1e6};

}  // namespace minlp::presolve_tolerance

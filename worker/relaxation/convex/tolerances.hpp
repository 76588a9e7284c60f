#pragma once

#include <array>

/// The thresholds of the outer approximation.
namespace minlp::convex_tolerance {

/// A square is multiplied out only within these bounds. Farther out, its terms would cancel each other's digits.
inline constexpr double largest_expanded_bound = 1e3;
/// A term's weight stays outside its column up to this factor, either way.
inline constexpr double largest_column_weight = 1e3;

/// The LP would not notice a smaller violation of a leg.
inline constexpr double least_leg_violation = 2e-8;
/// A leg that is shorter than this, beside the norm, has the tangent `column ≥ 0`.
inline constexpr double shortest_leg = 1e-5;

/// A tangent steeper than this is no use to an LP.
inline constexpr double steepest_slope = 1e9;
/// The first tangents span a variable's range up to this width. In a wider one they stay near the interior point.
inline constexpr double first_reach = 1e3;
/// A chord's slope is a difference, which loses digits in proportion to the steps from zero to its ends.
inline constexpr double farthest_chord = 1e4;
/// Beyond this value a tangent's allowance for rounding also counts its steepest slope there.
inline constexpr double farthest_tangent = 1e8;

/// Where a tangent is too steep, the point moves inwards by each of these shares in turn.
inline constexpr std::array retreats{1e-6, 1e-4, 1e-2, 0.1, 0.3, 0.5, 0.5, 0.5, 0.5, 0.9, 1.0};

}  // namespace minlp::convex_tolerance

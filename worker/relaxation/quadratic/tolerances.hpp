#pragma once

namespace minlp::quadratic::tolerance {

/// Coefficients lie on a grid if they are whole multiples of its inverse, to within this share.
inline constexpr double grid_units_in_one = 1e4;
inline constexpr double grid_representation = 1e-15;
/// With terms of more steps than this, their rounding is no longer small beside the margin of a step.
inline constexpr double most_grid_steps = 1e11;

/// Violations are measured on the cube, over the length of the coefficients. Smaller ones make no cut.
inline constexpr float least_violation = 1e-3F;
/// Larger cliques cost more, and need more.
inline constexpr float least_clique_violation = 1e-2F;
/// Added to a coordinate's squared covariances, so that the heaviest is split where the relaxation sees one point.
inline constexpr double least_covariance = 1e-6;
/// An equation is solved for a variable if that is then known to within this share of its range.
inline constexpr double largest_pivot_error = 1e-9;
/// Moments are feasible enough to branch on with this share of their first infeasibility.
inline constexpr double nearly_feasible = 1e-3;
/// A smaller variance on the cube, or distance from a discrete value, is that of one point.
inline constexpr double least_spread = 1e-3;
/// In the dense simplex method on switched rows: what counts as 0 beside the largest entry of a column or the prices,
/// and how negative a fresh factorisation may find a multiplier.
inline constexpr double least_dense_pivot = 1e-10;
inline constexpr double lost_feasibility = 1e-7;
/// A walk sees a switched row, whose largest coefficient is about 1, as met within this, and as parallel below this.
inline constexpr double met_row = 1e-9;
inline constexpr double least_edge_slope = 1e-7;
inline constexpr double least_cover_violation = 1e-2;
/// The perspective relaxation is solved to this share of its value, or of the objective's range.
inline constexpr double qp_gap = 1e-8;
inline constexpr double least_qp_gap = 1e-15;
/// A smaller value of a switch there is 0.
inline constexpr double whole_switch = 1e-2;
/// A cone, and a square, get a tangent where they are violated by this share.
inline constexpr double cone_violation = 1e-7;
inline constexpr double square_violation = 1e-6;
/// The same for the least eigenvalue of a clique of buses.
inline constexpr double clique_violation = 1e-6;
/// Coefficients of a line in rectangular form that should be equal may differ by this share, which the row pays for.
inline constexpr double block_asymmetry = 1e-9;
/// Rounds of tangents must move the bound by this share.
inline constexpr double least_cone_progress = 1e-5;
/// A range below this share of its ends is not split.
inline constexpr double least_relative_range = 1e-9;
/// A relaxator that knows a better point than the search aims this share below its value.
inline constexpr double own_gap = 3e-5;

/// Products and sums of whole numbers up to this are exact.
inline constexpr double largest_squared_number = 1e3;

}  // namespace minlp::quadratic::tolerance

#pragma once

namespace minlp::cut_tolerance {

/// Values nearer than this are the same.
inline constexpr double closeness = 1e-7;
/// A row with less slack is tight, and a value nearer to an integer or a bound is at it.
inline constexpr double tightness = 1e-6;
/// The least distance by which a new cut is violated.
inline constexpr double least_efficacy = 1e-4;
/// Rounding a limit nearer than this to an integer would magnify the errors of the row.
inline constexpr double least_fraction = 0.01;
/// A cut loses the coefficients below this share of its largest.
inline constexpr double least_coefficient_share = 1e-6;
/// No bound from here on goes into a cut. The rounding of a coefficient is paid for up to the column's bounds; if it
/// has none, up to this beyond its value.
inline constexpr double farthest_bound = 1e7;
/// A weight fits into a knapsack if it exceeds the capacity by no more than this share of all weights.
inline constexpr double capacity_margin = 1e-9;
/// A coefficient this near to an integer is made one, at the expense of the limit.
inline constexpr double integral_coefficient = 1e-9;
/// A round of cuts that gains less than this share of the objective has stalled.
inline constexpr double least_gain = 1e-6;
/// Multipliers below this share of the largest are left out of a tableau row.
inline constexpr double least_multiplier_share = 1e-11;
inline constexpr double least_divisor = 1e-5;
/// A cover exceeds the capacity by at least this share of its heaviest item.
inline constexpr double least_excess_share = 1e-4;
inline constexpr double least_clique_excess = 1e-2;
/// The least distance by which a cut from the pool is violated.
inline constexpr double least_pool_efficacy = 1e-5;

/// A row's multiplier in an aggregation stays within this factor of 1.
inline constexpr double largest_multiplier = 1e4;

/// A larger side has too few digits left for its fraction.
inline constexpr double largest_quotient = 1e7;

/// A row counts as integral only if its coefficients are at most this many steps.
inline constexpr double most_steps = 1e5;

}  // namespace minlp::cut_tolerance

#pragma once

/// Of the dense search. Proofs are checked in the model's own numbers, so a wrong value here costs only time.
namespace minlp::again_tolerance {

/// Variables and rows together. A pivot costs the square of this.
inline constexpr int largest_size = 400;
/// On the work clock. The dense search shows no progress, so it must be short.
inline constexpr double longest_attempt = 2e8;
/// After each failure in a row, twice as many solves pass without an attempt, up to this many.
inline constexpr int longest_pause = 64;
/// What an entry of the tableau adds to the work clock, each time that it is touched.
inline constexpr double work_of_an_entry = 0.3;

// These are in the scaled tableau, whose entries start near 1.
inline constexpr int scaling_passes = 4;
inline constexpr double primal = 1e-10;
inline constexpr double dual = 1e-11;
inline constexpr double pivot = 1e-9;
/// A diagonal pivot below this share of the entry beside it gives way to a pair.
inline constexpr double diagonal_share = 0.1;
/// Stands for a missing bound.
inline constexpr double far_bound = 1e7;
/// For each variable and row. More pivots than that in one solve are a cycle.
inline constexpr int most_pivots = 20;

/// A value this share of the largest is a zero that rounding spoilt.
inline constexpr double noise = 1e-14;
/// A relaxation's value this near to a member of its domain is not branched on.
inline constexpr double integrality = 1e-9;
/// Keeps a side without any gain from hiding the other in their product.
inline constexpr double least_gain = 1e-9;

}  // namespace minlp::again_tolerance

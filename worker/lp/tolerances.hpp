#pragma once

namespace minlp::lp_tolerance {

/// On scaled rows and on bounds; the relative part is for large activities.
inline constexpr double primal = 1e-8;
inline constexpr double relative_primal = 1e-11;
/// An active constraint this near to its bound, relatively, is not moved.
inline constexpr double drift = 1e-12;
inline constexpr double cancelled_rate = 1e-14;
inline constexpr double pivot = 1e-9;
/// The pivot comes out of both solves. If they differ by this share, the factors are renewed.
inline constexpr double pivot_agreement = 1e-7;

// Relative to the largest cost.
inline constexpr double dual = 1e-10;
inline constexpr double perturbation = 5e-9;
/// A multiplier below this may have the wrong sign.
inline constexpr double dual_noise = 1e-7;
/// One that is wrong by more than this ends the warm start.
inline constexpr double lost_dual_feasibility = 1e-5;

/// Stands in for a bound that a column needs to be dual feasible and does not have.
inline constexpr double artificial_bound = 1e9;

}  // namespace minlp::lp_tolerance

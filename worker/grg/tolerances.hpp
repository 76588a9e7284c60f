#pragma once

#include "worker/linear_algebra/tolerances.hpp"

/// GRG's tolerances. Unless one says otherwise it applies to the scaled problem.
namespace minlp::grg::tolerance {

/// How far a basic variable may pass a bound: in scaled units, and by its effect on the model's own rows.
inline constexpr double bound = 1e-9;
inline constexpr double bound_unscaled = 1e-8;
inline constexpr double smallest_bound = 1e-14;
/// A row is met within this multiple of its slack's bound tolerance, a fifth of what the final check allows.
inline constexpr double row_factor = 20;

/// A smaller entry of a pivot row or column counts as zero.
inline constexpr double pivot = 1e-9;
/// When a pivot's values by row and by column differ by this share, the factors have drifted.
inline constexpr double pivot_drift = 1e-7;

/// Relative to the largest entry of the gradient: a reduced gradient that always counts, and one that never does.
inline constexpr double reduced_gradient = 1e-9;
inline constexpr double reduced_gradient_noise = 1e-14;
/// A Cholesky pivot that cancels to this share of its diagonal entry is zero.
inline constexpr double curvature_cancellation = 1e-11;
/// Relative to the largest entry of the gradient, the least curvature that is not zero.
inline constexpr double curvature = 1e-18;
/// The relative residual at which conjugate gradients stop.
inline constexpr double conjugate_gradients = 1e-10;

/// A solve that makes no more progress is optimal if its gap is within this multiple of the precision.
inline constexpr double stalled_factor = 10;
/// A variable with a negligible reduced gradient is taken to move at most this many times its size.
inline constexpr double reach = 100;
/// In an infeasibility certificate, what a column may contribute over its reach and still be negligible.
inline constexpr double certificate = 1e-8;
/// A point that moved this far, with the objective falling all the way, is on its way to infinity.
inline constexpr double divergence = 1e15;

}  // namespace minlp::grg::tolerance

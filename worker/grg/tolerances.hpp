#pragma once

#include <array>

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

/// The share of a certificate's value that may be charged for one variable without a bound.
inline constexpr double certificate_precision = 1e-6;
/// A variable is moved by at least this share of its value, so that rounding does not undo the move.
inline constexpr double least_probe = 1e-9;

/// The damping after a warm solve's setback, relative to the objective.
inline constexpr double setback_damping = 1e-3;

/// An objective whose whole variation is tiny is still minimised, down to this size.
inline constexpr double smallest_objective = 1e-14;
/// The share of the first violation, or of 1, that counts as progress in phase 1.
inline constexpr double phase_one_precision = 1e-10;

/// A smaller shift of the scaled Hessian only makes up for a direction in which nothing changes.
inline constexpr double saddle_convexity = 1e-3;

/// A caller's point that misses the rows by no more is probably an optimum found at another tolerance.
inline constexpr double nearly_feasible = 1e-5;

/// The relative progress below which the feasible path has stalled.
inline constexpr double least_progress = 1e-4;
/// The share of the predicted gain that a step must bring.
inline constexpr double sufficient_gain = 1e-4;
/// The least damping of a step, and of one in phase 1.
inline constexpr double smallest_damping = 1e-14;
inline constexpr double smallest_phase_one_damping = 1e-8;

/// An entry this far below the largest of its line is more likely a leftover than a sign of the line's scale.
inline constexpr double least_scaling_share = 1e-10;

/// An update with a smaller pivot is not trusted.
inline constexpr double least_update_pivot = 1e-7;

/// Without a factor nothing shows that M is singular, so each superbasic gets this share of the typical curvature.
inline constexpr double regularisation = 1e-9;
/// The first diagonal shift against negative curvature, relative to the largest curvature.
inline constexpr double first_shift = 1e-3;

/// In a restoration a bound costs about 1 to leave and a held variable nothing, unless its pivot is this much smaller.
inline constexpr double restoration_dual = 1e-3;
/// The share of the precision that the dual ratio test may give away on one variable.
inline constexpr double dual_precision_share = 1e-3;

/// Of degenerate reduced gradients, relative to the largest entry of the gradient.
inline constexpr double perturbation = 1e-7;
/// A dual step with only smaller pivots is in doubt.
inline constexpr double small_pivot = 1e-4;

/// A step that gains this share of the precision counts as one of length zero.
inline constexpr double idle_share = 1e-6;

/// An iterate of this size is running off.
inline constexpr double runaway_size = 1e10;

/// Devex weights start again once they have grown this far.
inline constexpr double largest_devex_weight = 1e8;

/// An edge on which a basic moves this fast calls for another basis.
inline constexpr double steep_edge = 1e4;

/// A gradient may vanish at the optimum, but its rounding error does not. Relative to the precision.
inline constexpr double least_gradient_norm = 1e5;

/// A bound whose multiplier is worth fewer precisions than this, over the variable's size, holds nothing.
inline constexpr double loose_multiplier = 1e3;

/// Where the chain rule gives no tangent, one is sought this far inside the box, relative to each variable's size.
inline constexpr std::array inward_moves{1e-14, 1e-10, 1e-6};

/// How far a start is kept from its bounds, where logarithms and quotients fail. Too wide a margin may leave no point.
inline constexpr std::array start_margins{1e-2, 1e-4, 1e-7, 0.0};

}  // namespace minlp::grg::tolerance

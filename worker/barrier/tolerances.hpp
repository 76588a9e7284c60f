#pragma once

/// The barrier method's tolerances, for the scaled problem. No proof rests on them.
namespace minlp::barrier::tolerance {

/// The error in the optimality conditions at which it has converged, and the one it settles for.
inline constexpr double optimality = 1e-8;
inline constexpr double near_optimality = 1e-6;
/// The range of the last barrier parameter.
inline constexpr double largest_last_mu = 1e-9;
inline constexpr double smallest_last_mu = 1e-11;
/// Relative to the variables, a step that rounding would hide from the line search.
inline constexpr double tiny_step = 1e-14;
/// A point this far out is on its way to infinity.
inline constexpr double divergence = 1e18;

}  // namespace minlp::barrier::tolerance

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

/// The filter's, from Wächter and Biegler (2006): its range of violations, the gains that it asks, and Armijo's share.
inline constexpr double violation_range = 1e4;
inline constexpr double violation_margin = 1e-5;
inline constexpr double objective_margin = 1e-8;
inline constexpr double armijo_share = 1e-8;
/// No gain in feasibility is worth an objective that grows by this factor.
inline constexpr double most_objective_growth = 1e5;

/// A larger estimate of the first multipliers is thrown away.
inline constexpr double largest_first_multiplier = 1e3;
/// A smaller inertia correction is put down to rounding.
inline constexpr double least_real_convexity = 1e-6;
/// The tolerances say too little about an objective that scaling has made smaller than this.
inline constexpr double least_objective_size = 1e-2;
/// The share of the objective that a span of iterations must gain.
inline constexpr double least_span_gain = 1e-4;

/// The inertia correction's first value and its range, and the regularisation of dependent rows.
inline constexpr double first_convexity = 1e-4;
inline constexpr double least_convexity = 1e-20;
inline constexpr double most_convexity = 1e20;
inline constexpr double regularity_factor = 1e-8;
/// Sparse pivots first; an inaccurate solve raises the threshold.
inline constexpr double first_pivot_threshold = 1e-8;
inline constexpr double last_pivot_threshold = 1e-3;
/// A smaller row of the Newton system is scaled as if it had this size.
inline constexpr double least_row_size = 1e-20;
/// Residuals, relative to the right-hand side and the solution.
inline constexpr double accurate_residual = 1e-10;
inline constexpr double usable_residual = 1e-5;
inline constexpr double largest_solution_ratio = 1e6;

/// The cost, in mu, that keeps a variable with one bound from running off.
inline constexpr double one_sided_damping = 1e-5;
/// A multiplier times its distance stays within this factor of mu.
inline constexpr double widest_product_ratio = 1e10;
/// A bound gives way when the distance to it is lost in the rounding of its side.
inline constexpr double least_distance = 1e-15;

/// A function is scaled so that its largest derivative at the start lies between these, by no more than widest_scale.
inline constexpr double largest_derivative = 100;
inline constexpr double least_derivative = 1e-2;
inline constexpr double widest_scale = 1e8;

}  // namespace minlp::barrier::tolerance

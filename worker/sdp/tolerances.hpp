#pragma once

#include <limits>

namespace minlp::sdp::tolerance {

/// The rounding of a constraint's coefficients to single precision, with room for the operations before it.
inline constexpr double single_rounding = std::numeric_limits<float>::epsilon();
/// A form whose variable part is not this many times its error says nothing.
inline constexpr double least_signal = 1e3;
/// An equation that is known no better than this, once the earlier ones are taken out of it, depends on them.
inline constexpr double largest_equation_error = 1e-7;
/// The noise in a value of the augmented Lagrangian, as a share of its terms.
inline constexpr double value_noise = 2e-7;
/// A step and a change of gradient at a smaller cosine carry no curvature.
inline constexpr float least_cosine = 1e-4F;
/// Columns of the factor with a smaller squared cosine, or a smaller squared product, count as orthogonal.
inline constexpr float orthogonal_cosine_squared = 1e-3F;
inline constexpr float least_product = 1e-16F;
/// No coordinate weighs less in the preconditioner and the diagonal shift, where the mean is about 1.
inline constexpr float least_weight = 1e-4F;
/// The search for the smallest diagonal shift starts no lower.
inline constexpr double least_shift = 1e-9;
/// Armijo's share of the slope.
inline constexpr float sufficient_decrease = 1e-3F;
/// An exchange in a clique must raise the violation by this much.
inline constexpr float least_exchange_gain = 1e-4F;
/// A move of one coordinate must gain this much.
inline constexpr double least_descent = 1e-12;

/// A pivot of the Newton system below this share of its diagonal entry is rounding, and its variable is left unmoved.
inline constexpr double least_pivot_share = 1e-15;
/// The interior-point method ends at this gap, where the cost has length about 1, or after steps this short.
inline constexpr double least_duality_gap = 1e-10;
inline constexpr double least_step = 1e-3;
/// The weight of an equation's squared residual in a Newton step.
inline constexpr double equation_weight = 1e7;

/// The predictor is never believed to shrink the gap by more than this factor.
inline constexpr double least_shrinkage = 1e-3;

}  // namespace minlp::sdp::tolerance

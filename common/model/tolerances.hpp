#pragma once

#include "common/model/proof_tolerances.hpp"

/// The thresholds by which the analyses of a model give up or stop. The allowances that proofs rest on are in
/// proof_tolerances.hpp.
namespace minlp::model_tolerance {

/// Of its parts, what a coefficient must keep unless they are exact or it is zero.
inline constexpr double least_remainder = 1e-8;

/// Relative to the size of the entries: the shift that makes a semidefinite form definite, and the last barrier weight.
inline constexpr double definite_shift = 1e-6;
inline constexpr double last_shift_barrier = 5e-3;

/// An eigenvalue or an eigenvector's entry below this share of the largest is what rounding left of zero.
inline constexpr double eigen_noise = 2e-14;

/// The search gives away a share of each lifted term. Terms up to this size cost it a tenth of the feasibility
/// tolerance at most, so they may cancel.
inline constexpr double harmless_size = feasibility_tolerance / 10 / proof_tolerance::summation_error;

/// Whole numbers stay below this, so that doubles hold them and their sums.
inline constexpr double largest_lattice_entry = 1e15;

/// With numerator times denominator below this, few numbers match a fraction by chance.
inline constexpr double most_complex_fraction = 1e12;

/// A decimal's last place is at least this many times the error, so that few numbers match one by chance.
inline constexpr double place_over_error = 1e3;

/// The relative step for differences of a black box's gradient: about the square root of the machine's precision.
inline constexpr double difference_step = 1.5e-8;

/// Below this a result's rounding error may underflow itself.
inline constexpr double near_underflow = 1e-290;

/// A ray's entry this near to a whole number stands for it.
inline constexpr double whole_ray_entry = 1e-6;

/// A root is enclosed to this share of its size and of the grid's step.
inline constexpr double bracket_share = 1e-11;

/// Orders are sums of exponents, so those that are this close may be equal.
inline constexpr double same_order = 1e-9;

/// A tail that ends beyond this multiple of where the box begins is of no use.
inline constexpr double longest_tail = 1e9;

/// Lets rows of unit length depend on each other.
inline constexpr double polish_regularisation = 1e-13;

/// Completing a square whose centre is further out would cost too many digits.
inline constexpr double farthest_centre = 1e3;

/// At fine precision, bounds are followed within these sizes, and a range narrower than the third share of its ends is
/// left alone.
inline constexpr double largest_fine_bound = 1e30;
inline constexpr double smallest_fine_bound = 1e-60;
inline constexpr double narrowest_fine_range = 1e-10;

/// A larger bound helps nobody, and harms the conditioning of what is built on it.
inline constexpr double largest_propagated_bound = 1e9;

/// Ends a geometric approach to a limit.
inline constexpr double smallest_propagated_step = 1e-6;

/// The search for symmetries multiplies out no square with a larger constant.
inline constexpr double largest_expanded_constant = 1e6;

}  // namespace minlp::model_tolerance

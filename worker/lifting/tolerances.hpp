#pragma once

#include <array>

#include "common/model/proof_tolerances.hpp"

/// The thresholds of the lifting, of its pieces and of their cuts.
namespace minlp::lifting_tolerance {

/// A smaller value of a curve may be what underflow has left.
inline constexpr double underflow = 1e-280;

/// A row whose sides are this near, relative to them, is an equation that rounding has widened.
inline constexpr double equation_width = 1e-10;
/// An equation is not solved for a variable whose coefficient varies by a larger factor over the box.
inline constexpr double widest_slope_ratio = 1e6;
/// A binary switches a column off if it leaves it at most this share of its range.
inline constexpr double switched_off_share = 1e-6;
/// A binary that is nearer than this to switching a piece off gets no switched estimator.
inline constexpr double least_switch_fraction = 1e-4;

/// Nothing is resolved outside these magnitudes.
inline constexpr double nearest_to_zero = 1e-40;
inline constexpr double farthest_resolved = 1e20;
/// A segment on which intervals lose less than this, relative to the value, need not be split.
inline constexpr double negligible_loss = 1e-11;
/// A minimum or a crossing is located to this relative accuracy. What is returned errs on the safe side.
inline constexpr double search_accuracy = 1e-10;
/// The search for the envelope ends within this share of the way from it to the first line.
inline constexpr double envelope_accuracy = 1e-3;
/// A point at an end of the box moves inwards by this share, since the slope there may be infinite.
inline constexpr double inward_share = 1e-6;
/// The tangents beside an incumbent lie this share of the argument's size away.
inline constexpr double bracket_share = 0.01;
/// The axis is lengthened by this share, for the errors of the eigenvectors.
inline constexpr double cone_opening = 1e-12;
/// An axis whose lowest value is above minus this counts as never negative, and is shifted by twice as much.
inline constexpr double axis_shortfall = 1e-9;
/// Beyond this an argument without a bound is on a ray.
inline constexpr double start_of_ray = 1e6;
/// An estimator with a larger slope is of no use to an LP.
inline constexpr double steepest_estimator = 1e8;

/// The least distance by which an eigenvector cut, and an RLT cut, must cut the point off.
inline constexpr double least_eigenvector_efficacy = 1e-5;
inline constexpr double least_rlt_efficacy = 1e-5;

/// A cut's side stays below this multiple of its largest coefficient.
inline constexpr double largest_cut_side = 1e20;

/// Where an estimator is too steep, the point moves inwards by each of these shares in turn.
inline constexpr std::array retreats{1e-7, 1e-5, 1e-3, 0.03, 0.3, 0.5, 0.7, 0.9, 0.9, 0.99, 1.0};

/// Added to each edge in the search for an odd cycle, so that short ones win.
inline constexpr double edge_toll = 1e-3;

}  // namespace minlp::lifting_tolerance

#pragma once

/// The tolerances of the factorisations, for matrices whose entries are scaled to about 1.
namespace minlp::grg::tolerance {

/// The error of a sum, relative to the sum of its terms' magnitudes.
inline constexpr double roundoff = 2e-14;
/// A column whose best pivot is smaller depends on the columns before it.
inline constexpr double singular_pivot = 1e-11;
/// An LU pivot is at least this share of the largest candidate, which bounds the growth of the factors.
inline constexpr double pivot_threshold = 0.1;
/// A column of a symmetric matrix with no larger entry is zero. Barrier terms make far smaller pivots than a basis has.
inline constexpr double zero_column = 1e-30;

}  // namespace minlp::grg::tolerance

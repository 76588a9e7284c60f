#pragma once

#include <limits>

/// Every tolerance on which `optimal`, `infeasible`, `unbounded` or a bound can depend. docs/statuses.md says what they
/// amount to.
namespace minlp {

/// A returned point meets each row and bound within this, times max(1, |bound|).
inline constexpr double feasibility_tolerance = 1e-6;

/// Propagation cuts off no point that violates the rows by less than this, relative to the size of their terms, if it
/// would take a discrete value or the whole box with it.
inline constexpr double propagation_slack = 1e-9;

namespace proof_tolerance {

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();
/// The relative error of the C library's functions, and of a few operations in a row.
inline constexpr double function_rounding = 4 * epsilon;
/// The same for a function that magnifies the rounding of its argument or exponent: exp does so at most 745 times.
inline constexpr double magnified_rounding = 1e-12;
/// The rounding error of a row's activity, relative to the sum of the sizes of its terms.
inline constexpr double activity_rounding = 2e-14;

}  // namespace proof_tolerance
}  // namespace minlp

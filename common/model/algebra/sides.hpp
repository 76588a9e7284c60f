#pragma once

#include <cmath>

#include "common/model/algebra/functions.hpp"
#include "common/model/intervals/interval.hpp"
#include "common/model/proof_tolerances.hpp"

namespace minlp {

/// The sides of a row once the constant of its body is moved there. 10199.95 - 10200 is uncertain in its 11th digit,
/// and no later step could know that, so such a side moves outward. A linear row keeps a side that cancels to 0. A
/// nonlinear one does not, since exp(x) <= 0 has no point at all.
inline Interval sides_less(Interval sides, double constant, bool is_linear = true) {
  const auto moved = [constant, is_linear](double side, double outward) {
    const double rest = cancelling_sum(side, -constant);
    const bool is_exact = (rest == 0 && is_linear) || (is_integer(side) && is_integer(constant));
    if (is_exact || std::abs(rest) >= proof_tolerance::heavy_cancellation * std::abs(constant)) return rest;
    return rest + outward * proof_tolerance::activity_rounding * std::abs(constant);
  };
  return {moved(sides.lower, -1), moved(sides.upper, 1)};
}

}  // namespace minlp

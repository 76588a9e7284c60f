#pragma once

#include "worker/relaxation/quadratic/quadratic_model.hpp"

namespace minlp::quadratic {

/// A short row in integers whose activity can only be k or k + 1 becomes the equation (activity - k)(activity - k - 1)
/// = 0, which implies it in a semidefinite relaxation and says far more. So x + y <= 1 becomes x y = 0 as in Lovász's
/// bound (1979), and the rows of a linear order become those of Anjos and Vannelli (2008).
void square_narrow_rows(QuadraticModel& model);

}  // namespace minlp::quadratic

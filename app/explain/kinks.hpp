#pragma once

#include <span>

#include "common/model/model.hpp"

namespace minlp {

/// Whether a is within the feasibility tolerance of b.
bool is_near(double a, double b);

/// Whether the objective or an active row has no derivative at x, or none that the point's tolerance leaves certain.
/// Kinks in the discrete variables alone do not count, since those keep their values.
bool has_kink_at(const Model& model, std::span<const double> x);

}  // namespace minlp

#pragma once

#include <memory>

#include "worker/relaxation/quadratic/polynomial/polynomial_model.hpp"
#include "worker/relaxation/relaxator.hpp"

namespace minlp::quadratic {

/// An interior-point iteration costs the cube of the moments, so a model with more is bounded at a lower degree.
inline constexpr int most_moments = 2000;

/// The moments up to this degree at the root.
double count_moments(const PolynomialModel& model, int degree);

/// The moment relaxation at every node, by an interior-point method. The model must be nonlinear.
std::unique_ptr<Relaxator> make_moment_relaxator(PolynomialModel model, int moment_limit = most_moments);

}  // namespace minlp::quadratic

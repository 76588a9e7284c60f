#pragma once

#include <span>
#include <vector>

#include "worker/relaxation/convex/formulation.hpp"

namespace minlp {

/// Moves each long norm from the formulation's constraints to its cones.
void split_cones(Formulation& formulation);

/// Three cuts for each leg, which let the LP see it.
void start_legs(const SplitCone& cone, std::vector<LpRow>& cuts);
/// The tangents of the legs in the direction that they have at a point of the model.
void linearise_legs(const SplitCone& cone, std::span<const double> x, std::vector<LpRow>& cuts);
/// Those that a point of the LP violates, if it violates the cone by more than `tolerance`, relatively.
void separate_legs(const SplitCone& cone, std::span<const double> x, double tolerance, std::vector<LpRow>& cuts);
/// Writes the values of the cone's own columns at a point of the model.
void fill_leg_columns(const SplitCone& cone, std::span<double> point);

}  // namespace minlp

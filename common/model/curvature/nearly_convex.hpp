#pragma once

#include "common/model/model.hpp"

namespace minlp {

class ConvexityProver;

/// Whether function i of a minimised model (see Model::function) is recognised as convex on the side that it needs.
bool is_convex_function(const Model& model, int i, ConvexityProver& prover);

/// Whether a minimised model has discrete variables, and nonconvex functions of only a few of its variables.
bool has_few_nonconvex_variables(const Model& model);

}  // namespace minlp

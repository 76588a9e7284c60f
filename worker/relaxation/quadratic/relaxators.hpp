#pragma once

#include <memory>
#include <vector>

#include "common/model/model.hpp"
#include "worker/relaxation/relaxator.hpp"

namespace minlp {

/// The relaxators for quadratic forms that may beat the LP on this presolved model. For most models there is none.
std::vector<std::unique_ptr<Relaxator>> make_quadratic_relaxators(const Model& model, const StopRule& stop);
/// The same for a convex model with continuous variables, where only a diagonal's perspective can beat GRG.
std::vector<std::unique_ptr<Relaxator>> make_convex_relaxators(const Model& model, const StopRule& stop);

}  // namespace minlp

#pragma once

#include <memory>

#include "worker/relaxation/quadratic/diagonal/split_model.hpp"
#include "worker/relaxation/relaxator.hpp"

namespace minlp::quadratic {

/// The perspective relaxation of a split model at every node, in the model's own variables.
std::unique_ptr<Relaxator> make_perspective_relaxator(SplitModel model);

}  // namespace minlp::quadratic

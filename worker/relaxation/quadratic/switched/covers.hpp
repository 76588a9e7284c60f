#pragma once

#include <memory>

#include "worker/relaxation/quadratic/switched/switched_model.hpp"
#include "worker/relaxation/relaxator.hpp"

namespace minlp::quadratic {

/// An LP in the switches alone, in which each infeasible set of rows must have one that is off (Pfetsch, 2008; Codato
/// and Fischetti, 2006).
std::unique_ptr<Relaxator> make_cover_relaxator(SwitchedModel model);

}  // namespace minlp::quadratic

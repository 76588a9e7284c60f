#pragma once

#include <memory>

#include "common/model/model.hpp"
#include "worker/relaxation/relaxator.hpp"

namespace minlp::quadratic {

/// The second-order cone bound of AC power flow (Jabr, 2006), and then the semidefinite one, by an LP of tangents. Null
/// unless the model has lines in polar or rectangular form.
std::unique_ptr<Relaxator> make_power_flow_relaxator(const Model& model);

}  // namespace minlp::quadratic

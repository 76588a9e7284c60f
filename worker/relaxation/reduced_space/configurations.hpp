#pragma once

#include <memory>

#include "common/model/model.hpp"
#include "worker/relaxation/relaxator.hpp"

namespace minlp::reduced_space {

/// For a superstructure, whose binaries switch nonlinear equations on. Splits the discrete variables first, and then
/// bounds each configuration in the reduced space of the rows that it leaves. Null if the configurations are many, or
/// leave too many degrees of freedom. The model must outlive it.
std::unique_ptr<Relaxator> make_configuration_space(const Model& model, const StopRule& stop);

}  // namespace minlp::reduced_space

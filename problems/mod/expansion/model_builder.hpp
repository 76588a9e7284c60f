#pragma once

#include "common/model/model.hpp"
#include "problems/mod/syntax/tree.hpp"
#include "problems/reading.hpp"

namespace minlp::mod {

/// Runs the script's commands, then expands its variables, its constraints and one objective. Throws ModelError.
Model build_model(Script& script, Reading& reading);

}  // namespace minlp::mod

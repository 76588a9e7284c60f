#pragma once

#include <string>
#include <vector>

#include "app/solve.hpp"

namespace minlp {

/// What the outcome's verdict or bound may rest on, by the names in docs/statuses.md. Empty if it claims nothing.
std::vector<std::string> assumptions_of(const Outcome& outcome);

}  // namespace minlp

#pragma once

#include <string>

#include "app/solve.hpp"

namespace minlp {

/// What suggests that the point is only where the search stopped following an objective that improves for ever, and
/// what to do about it. Empty if nothing does.
std::string describe_runaway(const Outcome& outcome);

}  // namespace minlp

#pragma once

#include <optional>
#include <string>

#include "app/solve.hpp"

namespace minlp {

/// The variable that the point has farthest out towards a missing bound, if that is too far for a proof.
std::optional<int> runaway_variable(const Outcome& outcome);

/// What suggests that the point is only where the search stopped following an objective that improves for ever, and
/// what to do about it. Empty if nothing does.
std::string describe_runaway(const Outcome& outcome);

}  // namespace minlp

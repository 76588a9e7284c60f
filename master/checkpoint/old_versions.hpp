#pragma once

#include <optional>
#include <string>

#include "master/checkpoint/format.hpp"

namespace minlp {

/// Takes from a version 1 checkpoint what the corrections to proofs since then have put in doubt. `today` is this
/// release's presolve of the same model. Returns what the user should know, of any version.
std::optional<std::string> withdraw_old_claims(Checkpoint& checkpoint, const Problem& today);

}  // namespace minlp

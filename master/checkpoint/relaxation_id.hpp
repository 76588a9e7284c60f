#pragma once

#include <cstdint>

#include "master/search_state.hpp"

namespace minlp {

/// Equal for two searches of one presolved problem only if their workers give each auxiliary column the same meaning,
/// as the workers of one search do. Any change to the code may change that meaning, so this is a hash of the linker's
/// build id and of the options that shape a relaxation. It is 0 for a program without a build id, and matches nothing.
std::uint64_t relaxation_id_of(const Problem& problem, const Options& options);

/// Unless the state's relaxation is this search's, keeps only the pseudocosts of the model's own variables, which
/// cannot cut off a point. The LP bases go too, since they hold cuts.
void drop_stale_knowledge(const Problem& problem, const Options& options, SearchState& state);

}  // namespace minlp

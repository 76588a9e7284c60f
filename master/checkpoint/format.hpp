#pragma once

#include <functional>
#include <span>
#include <string_view>

#include "master/search_state.hpp"

namespace minlp {

/// A checkpoint starts with this line and a 32-bit version, and ends with the CRC-32 of all that comes before.
inline constexpr std::string_view checkpoint_signature = "minlp_mpi checkpoint\n";

/// The nodes are in the variables of the presolved model, so that is stored too: a release with another presolve can
/// still resume them.
struct Checkpoint {
  std::uint32_t version = 0;
  Problem problem;
  SearchState state;
};

void encode_checkpoint(const Problem& problem, const SearchState& state,
                       const std::function<void(std::string_view)>& sink);

/// Black boxes are taken from `known`. Throws ModelError with the cause.
Checkpoint decode_checkpoint(std::string_view bytes, std::span<const BlackBox> known = {});

}  // namespace minlp

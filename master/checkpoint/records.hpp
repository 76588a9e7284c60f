#pragma once

#include "master/checkpoint/portable_archive.hpp"
#include "master/search_state.hpp"

// What a checkpoint holds, field by field. Nothing else depends on these lists, and they depend on no message's.
// A new member of a struct is left out until a new version names it, and the code that reads old versions stays.
//
//   Version 1  The problem, the findings with one closed bound, and the nodes.
//   Version 2  Findings for each tree. A node names its tree and its auxiliary columns.
//   Version 3  The objective limit, the work clock, the LP bases, and the knowledge with the relaxation of both.

namespace minlp {

inline constexpr std::uint32_t checkpoint_version = 3;

void write_records(PortableWriter& writer, const Problem& problem, const SearchState& state);

/// Black boxes are taken from `known`. Only the graphs and the sharing are checked.
void read_records(PortableReader& reader, std::uint32_t version, std::span<const BlackBox> known, Problem& problem,
                  SearchState& state);

}  // namespace minlp

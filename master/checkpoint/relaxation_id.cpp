#include "master/checkpoint/relaxation_id.hpp"

#include <elf.h>
#include <link.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <span>
#include <string_view>
#include <utility>

#include "common/model/mix_bits.hpp"

namespace minlp {
namespace {

using Segment = ElfW(Phdr);

/// Of a segment of ELF notes: each is a header, then a name and a description that are padded to `alignment`.
std::string_view find_build_id(std::string_view notes, std::size_t alignment) {
  const auto padded = [&](std::size_t size) { return (size + alignment - 1) / alignment * alignment; };
  ElfW(Nhdr) header{};
  while (notes.size() >= sizeof header) {
    std::memcpy(&header, notes.data(), sizeof header);
    const std::size_t description = padded(sizeof header + header.n_namesz);
    if (description + header.n_descsz > notes.size()) break;
    if (header.n_type == NT_GNU_BUILD_ID && notes.substr(sizeof header).starts_with(ELF_NOTE_GNU)) {
      return notes.substr(description, header.n_descsz);
    }
    notes.remove_prefix(std::min(notes.size(), padded(description + header.n_descsz)));
  }
  return {};
}

/// For dl_iterate_phdr: stops at the program or the shared library that holds this very function.
int read_own_build_id(dl_phdr_info* object, std::size_t /*size*/, void* id) {
  const std::span<const Segment> segments(object->dlpi_phdr, object->dlpi_phnum);
  const auto here = reinterpret_cast<std::uintptr_t>(&read_own_build_id) - object->dlpi_addr;
  const auto holds_this_code = [&](const Segment& segment) {
    return segment.p_type == PT_LOAD && segment.p_vaddr <= here && here < segment.p_vaddr + segment.p_memsz;
  };
  if (std::ranges::none_of(segments, holds_this_code)) return 0;
  std::string_view& found = *static_cast<std::string_view*>(id);
  for (const Segment& segment : segments) {
    if (segment.p_type != PT_NOTE || !found.empty()) continue;
    const auto* notes = reinterpret_cast<const char*>(object->dlpi_addr + segment.p_vaddr);
    found = find_build_id({notes, segment.p_memsz}, std::max<std::size_t>(segment.p_align, sizeof(ElfW(Word))));
  }
  return 1;
}

}  // namespace

std::uint64_t relaxation_id_of(const Problem& problem, const Options& options) {
  std::string_view build_id;
  dl_iterate_phdr(read_own_build_id, &build_id);
  if (build_id.empty()) return 0;
  std::uint64_t hash = 0;
  const auto mix = [&](auto value) { hash = mix_bits(hash + static_cast<std::uint64_t>(value) + 1); };
  for (const char byte : build_id) mix(static_cast<unsigned char>(byte));
  for (const LeverName& lever : lever_names) mix(options.levers.*lever.member);
  mix(options.method);
  mix(options.criterion);
  mix(options.seed);
  mix(has_two_trees(problem, options));
  mix(std::bit_cast<std::uint64_t>(options.feasibility_tolerance));
  mix(std::bit_cast<std::uint64_t>(options.integrality_tolerance));
  return hash;
}

void drop_stale_knowledge(const Problem& problem, const Options& options, SearchState& state) {
  if (state.relaxation_id != 0 && state.relaxation_id == relaxation_id_of(problem, options)) return;
  state.knowledge = {.pseudocosts = std::move(state.knowledge.pseudocosts)};
  std::erase_if(state.knowledge.pseudocosts,
                [&](const PseudocostSample& sample) { return sample.variable >= problem.model.variable_count(); });
  for (Subproblem& node : state.open) {
    if (node.start && node.start->lp_basis) node.start = nullptr;
  }
}

}  // namespace minlp

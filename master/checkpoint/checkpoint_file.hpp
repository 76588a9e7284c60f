#pragma once

#include <optional>
#include <string>

#include "common/search/hooks.hpp"
#include "master/search_state.hpp"

namespace minlp {

/// Throws ModelError if a checkpoint could not be written to options.checkpoint_file, or would replace a file of
/// another kind. Returns a warning if it will replace a checkpoint that is not being resumed.
std::optional<std::string> check_checkpoint_path(const Options& options);

/// Replaces the file in one step, once the new content is on the disk. Throws, and leaves it as it was, if that fails.
void write_checkpoint(const std::string& path, const Problem& problem, const SearchState& state);

/// The state in options.resume_file, fit for options.method. Replaces all of `problem` but its original model by what
/// the checkpoint holds. Throws ModelError if the file is damaged or belongs to another model.
SearchState resume_from_checkpoint(const Options& options, Problem& problem, const SearchHooks& hooks = {});

}  // namespace minlp

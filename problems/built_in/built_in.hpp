#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "common/model/model.hpp"
#include "problems/reading.hpp"

namespace minlp {

/// One of the .mod files of this folder, which the build embeds.
struct BuiltIn {
  std::string_view name;
  std::string_view text;

  /// The comment that the text opens with.
  std::string description() const;
};

std::span<const BuiltIn> built_in_problems();

/// NAME, or NAME:SIZE for a family. Empty if there is no such name; throws ModelError for a wrong size.
std::optional<Model> read_built_in(std::string_view argument, Reading& reading);
std::optional<Model> read_built_in(std::string_view argument);

}  // namespace minlp

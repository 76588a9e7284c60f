#pragma once

#include <optional>
#include <span>
#include <string>

namespace minlp {

/// What the ranks of a job found when they compared their command lines.
struct Agreement {
  bool each_has_its_own_model = false;  ///< A modelling language waits for an answer from each.
  std::optional<std::string> warning;
};

/// All ranks of MPI's world call this together, and get the same answer.
Agreement compare_command_lines(std::span<const std::string> arguments);

}  // namespace minlp

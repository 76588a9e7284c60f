#pragma once

#include <optional>
#include <span>
#include <string>

namespace minlp {

/// What the environment says about the launcher that started this process.
struct Launch {
  std::string evidence;       ///< The variable that gave it away, with its value.
  std::optional<int> copies;  ///< How many processes it started, if it says so.
};

/// Empty if this is the only copy, or if MINLP_MPI_LAUNCHER is `none`.
std::optional<Launch> detect_launch();

/// Whether this process is to join the launcher's other copies in one search.
///
/// A launcher's variables are inherited. So a modelling language that runs on each rank passes them on to the solver,
/// which it calls for a model of its own, as often as it likes. MPI can neither start twice nor start on some ranks
/// only, so each copy must decide alone: it goes by the command that the launcher was given.
bool is_one_search(const Launch& launch, std::span<const std::string> arguments);

/// The .nl file of a command line with -AMPL, as an absolute path; otherwise empty.
std::string ampl_model_of(std::span<const std::string> arguments);

}  // namespace minlp

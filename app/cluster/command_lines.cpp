#include "app/cluster/command_lines.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <sstream>
#include <vector>

#include "app/cluster/launcher.hpp"
#include "common/transport/mpi_channel.hpp"

namespace minlp {
namespace {

struct Greeting {
  std::size_t command_hash = 0;
  std::size_t model_hash = 0;       ///< Of the path and the content of the model of an -AMPL call; 0 if there is none.
  std::array<char, 160> command{};  ///< Its start, for the warning.
};

Greeting greeting_of(std::span<const std::string> arguments) {
  const std::string command = fmt::format("{}", fmt::join(arguments, " "));
  Greeting greeting{std::hash<std::string>()(command)};
  command.copy(greeting.command.data(), greeting.command.size() - 1);
  const std::string path = ampl_model_of(arguments);
  if (std::ifstream model(path); model) {
    greeting.model_hash = std::hash<std::string>()((std::ostringstream() << path << model.rdbuf()).str());
  }
  return greeting;
}

}  // namespace

Agreement compare_command_lines(std::span<const std::string> arguments) {
  const Greeting own = greeting_of(arguments);
  const std::string bytes = gather_in_mpi_world({reinterpret_cast<const char*>(&own), sizeof own});
  std::vector<Greeting> all(bytes.size() / sizeof own);
  bytes.copy(reinterpret_cast<char*>(all.data()), bytes.size());

  if (std::ranges::count(all, 0U, &Greeting::model_hash) == 0 &&
      std::ranges::count(all, all[0].model_hash, &Greeting::model_hash) < std::ssize(all)) {
    return {.each_has_its_own_model = true};
  }
  const auto other =
      std::ranges::find_if(all, [&](const Greeting& g) { return g.command_hash != all[0].command_hash; });
  if (other == all.end()) return {};
  return {.warning = fmt::format("the ranks have different command lines: rank 0 has '{}' and rank {} has '{}'. All "
                                 "work on rank 0's. If each is meant to solve a model of its own, set "
                                 "MINLP_MPI_LAUNCHER=none",
                                 all[0].command.data(), other - all.begin(), other->command.data())};
}

}  // namespace minlp

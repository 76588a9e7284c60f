#include "app/cluster/launcher.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string_view>
#include <vector>

namespace minlp {
namespace {

// Of Open MPI, MPICH and Intel MPI, MVAPICH, and srun. An mpirun inside a Slurm job has both its own variable and that
// of the step which started its daemons, so the order matters. A batch script itself has none of them.
constexpr std::array size_variables{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS"};
// Launchers that tell a process only its rank.
constexpr std::array rank_variables{"PMIX_RANK", "PMI_RANK", "PALS_RANKID", "ALPS_APP_PE"};
// What a modelling language asks before it solves.
constexpr std::array<std::string_view, 6> questions{"-v", "--version", "-=", "-h", "-?", "--help"};

constexpr std::size_t longest_text = 1 << 20;
using namespace std::string_view_literals;
constexpr std::string_view end_of_string = "\0"sv;
constexpr std::string_view shell_separators = "\0 \t\n;&|()<>'\"`="sv;

namespace fs = std::filesystem;

bool is_chosen(std::string_view choice) {
  const char* chosen = std::getenv("MINLP_MPI_LAUNCHER");
  return chosen != nullptr && chosen == choice;
}

/// None if the file cannot be read.
std::vector<std::string> words_in(const fs::path& path, std::string_view separators) {
  std::string text(longest_text, '\0');
  std::ifstream file(path);
  text.resize(file.read(text.data(), std::ssize(text)).gcount());
  std::vector<std::string> words;
  for (std::size_t begin = 0, end = 0; (begin = text.find_first_not_of(separators, end)) != std::string::npos;) {
    end = text.find_first_of(separators, begin);
    words.push_back(text.substr(begin, end - begin));
  }
  return words;
}

/// Both are folders in /proc. Empty if the process has gone.
fs::path parent_of(const fs::path& process) {
  const std::vector<std::string> status = words_in(process / "status", "\t\n");
  const auto label = std::ranges::find(status, "PPid:");
  return status.end() - label < 2 ? fs::path() : fs::path("/proc") / label[1];
}

/// The folder in /proc of the process that the launcher started: the oldest ancestor with its variable. Empty if that
/// is this process.
fs::path launched_ancestor(const Launch& launch) {
  fs::path oldest;
  for (fs::path parent = fs::path("/proc") / std::to_string(getppid()); !parent.empty(); parent = parent_of(parent)) {
    if (std::ranges::count(words_in(parent / "environ", end_of_string), launch.evidence) == 0) break;
    oldest = parent;
  }
  return oldest;
}

/// Where the launcher started the process, which may have moved since. MPICH's proxy goes there itself, and leaves PWD
/// as it found it.
fs::path first_folder_of(const fs::path& process) {
  std::error_code ignored;
  const fs::path launcher = parent_of(process);
  if (fs::read_symlink(launcher / "exe", ignored).string().ends_with("pmi_proxy")) {
    return fs::read_symlink(launcher / "cwd", ignored);
  }
  for (const std::string& variable : words_in(process / "environ", end_of_string)) {
    if (variable.starts_with("PWD=")) return variable.substr(variable.find('=') + 1);
  }
  return fs::current_path(ignored);
}

std::string nl_file(const fs::path& folder, std::string stub) {
  if (stub.ends_with(".nl.gz")) stub.resize(stub.rfind('.'));
  std::error_code ignored;
  return fs::weakly_canonical(folder / (stub.ends_with(".nl") ? stub : stub + ".nl"), ignored);
}

/// Whether the process was started for this model and no other, by its command line or, if it is a shell, its script.
bool was_started_for(const fs::path& process, const std::string& model) {
  std::error_code ignored;
  const fs::path folder = first_folder_of(process);
  const std::vector<std::string> command = words_in(process / "cmdline", end_of_string);
  std::vector<std::string> words = words_in(process / "cmdline", shell_separators);
  const bool is_shell = fs::read_symlink(process / "exe", ignored).string().ends_with("sh");
  if (is_shell && command.size() > 1 && fs::is_regular_file(folder / command[1], ignored)) {
    std::ranges::move(words_in(folder / command[1], shell_separators), std::back_inserter(words));
  }
  const auto is_ours = [&](const std::string& word) { return nl_file(folder, word) == model; };
  const auto is_another = [&](const std::string& word) {
    return !is_ours(word) && fs::is_regular_file(nl_file(folder, word), ignored);
  };
  return (std::ranges::any_of(command, is_ours) || std::ranges::any_of(words, is_ours)) &&
         std::ranges::none_of(words, is_another);
}

}  // namespace

std::optional<Launch> detect_launch() {
  if (is_chosen("none")) return std::nullopt;
  for (const char* name : size_variables) {
    const char* value = std::getenv(name);
    if (value == nullptr) continue;
    const auto copies = static_cast<int>(std::strtol(value, nullptr, 10));
    if (copies <= 1) return std::nullopt;
    return Launch{std::string(name) + "=" + value, copies};
  }
  for (const char* name : rank_variables) {
    if (const char* value = std::getenv(name)) return Launch{std::string(name) + "=" + value};
  }
  return std::nullopt;
}

bool is_one_search(const Launch& launch, std::span<const std::string> arguments) {
  const std::string model = ampl_model_of(arguments);
  const bool is_question = std::ranges::find_first_of(arguments, questions) != arguments.end();
  if (!is_question && (model.empty() || is_chosen("join"))) return true;
  const fs::path launched = launched_ancestor(launch);
  return launched.empty() || (!is_question && was_started_for(launched, model));
}

std::string ampl_model_of(std::span<const std::string> arguments) {
  const auto flag = std::ranges::find(arguments, "-AMPL");
  if (flag == arguments.end()) return "";
  // The protocol puts the stub first. By hand it may come after some options, or after the flag.
  auto stub = std::ranges::find_if(arguments, [](const std::string& word) { return word.ends_with(".nl"); });
  if (stub == arguments.end()) stub = flag == arguments.begin() ? flag + 1 : flag - 1;
  if (!arguments.front().starts_with('-')) stub = arguments.begin();
  std::error_code ignored;
  return stub == arguments.end() ? "" : nl_file(fs::current_path(ignored), *stub);
}

}  // namespace minlp

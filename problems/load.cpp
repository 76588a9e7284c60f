#include "problems/load.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <filesystem>

#include "problems/built_in/built_in.hpp"
#include "problems/mod/mod_reader.hpp"
#include "problems/nl/nl_reader.hpp"
#include "problems/text/nearest_name.hpp"

namespace minlp {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_neighbours = 10'000;  // Files that are looked through for a suggestion.

std::string extension_of(const std::string& path) {
  std::string extension = fs::path(path).extension();
  for (char& letter : extension) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return extension;
}

bool is_in_modelling_language(const std::string& path) {
  const std::string extension = extension_of(path);
  return extension == ".mod" || extension == ".run" || extension == ".ampl";
}

bool is_file(const std::string& path) {
  std::error_code ignored;
  const fs::file_status status = fs::status(path, ignored);
  return exists(status) && !is_directory(status);
}

[[noreturn]] void refuse_missing(const std::string& name, bool may_be_built_in) {
  std::error_code error;
  if (fs::is_directory(name, error)) throw ModelError(name + ": this is a folder; name a model in it");

  const fs::path path(name);
  std::vector<std::string> neighbours;
  fs::directory_iterator entry(path.has_parent_path() ? path.parent_path() : ".", error);
  for (; !error && entry != fs::directory_iterator() && neighbours.size() < most_neighbours; entry.increment(error)) {
    neighbours.push_back(entry->path().filename());
  }
  std::ranges::sort(neighbours);
  std::vector<std::string_view> candidates;
  if (may_be_built_in) {
    for (const BuiltIn& problem : built_in_problems()) candidates.push_back(problem.name);
  }
  candidates.insert(candidates.end(), neighbours.begin(), neighbours.end());
  const std::string word = may_be_built_in ? name.substr(0, name.find(':')) : path.filename().string();
  const std::string suggestion = did_you_mean(word, candidates);
  if (!may_be_built_in) throw ModelError(name + ": no such file" + suggestion);
  throw ModelError(name + ": no such file or built-in problem" +
                   (suggestion.empty() ? "; --list-problems shows the built-in ones" : suggestion));
}

Model read_with_data(const std::vector<std::string>& paths) {
  for (const std::string& path : paths) {
    if (!is_file(path)) refuse_missing(path, false);
    if (extension_of(path) == ".nl") throw ModelError(path + ": name one problem, or use --compare for several");
  }
  return read_mod_files(paths);
}

Model read_single(const std::string& name) {
  if (is_data_file(name)) throw ModelError(fmt::format("{0}: this is data; name its model first: MODEL.mod {0}", name));
  // A built-in name wins over a file without an extension, which is more likely a log than a model.
  if (std::optional<Model> model = read_built_in(name)) return std::move(*model);
  for (const char* extension : {"", ".nl", ".nl.gz"}) {
    if (is_file(name + extension)) return read_nl_file(name + extension);
  }
  refuse_missing(name, name.find_first_of("./") == std::string::npos);
}

}  // namespace

bool is_data_file(const std::string& path) { return extension_of(path) == ".dat"; }

Model load_problem(const std::vector<std::string>& arguments) {
  if (arguments.empty()) throw ModelError("no problem is named");
  const std::string& name = arguments.front();
  if (is_in_modelling_language(name)) return read_with_data(arguments);
  Model model = read_single(name);
  if (arguments.size() == 1) return model;
  throw ModelError(
      fmt::format("'{}' is one argument too many: only a .mod file takes data files, and only --compare "
                  "takes several problems",
                  arguments[1]));
}

}  // namespace minlp

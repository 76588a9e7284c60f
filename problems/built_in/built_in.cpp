#include "problems/built_in/built_in.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "problems/mod/mod_reader.hpp"

namespace minlp {
namespace {

constexpr BuiltIn problems[] = {
#include "built_in_texts.inc"
};

// A family is a model whose size can be given as data.
constexpr std::string_view size_declaration = "\nparam n ";

Source size_as_data(const BuiltIn& problem, std::string_view size) {
  if (problem.text.find(size_declaration) == std::string_view::npos) {
    throw ModelError(fmt::format("'{}' has one size only; leave out ':{}'", problem.name, size));
  }
  int n = 0;
  const auto [end, error] = std::from_chars(size.data(), size.data() + size.size(), n);
  if (error != std::errc() || end != size.data() + size.size() || n < 1) {
    throw ModelError(fmt::format("'{}' is not a size; write a positive integer, as in {}:40", size, problem.name));
  }
  return {"size", fmt::format("param n := {};", n)};
}

}  // namespace

std::string BuiltIn::description() const {
  std::string comment;
  for (std::string_view rest = text; rest.starts_with('#'); rest.remove_prefix(rest.find('\n') + 1)) {
    comment += rest.substr(1, rest.find('\n') - 1);
  }
  return comment.substr(1);
}

std::span<const BuiltIn> built_in_problems() { return problems; }

std::optional<Model> read_built_in(std::string_view argument) {
  Reading unwanted;
  return read_built_in(argument, unwanted);
}

std::optional<Model> read_built_in(std::string_view argument, Reading& reading) {
  const std::size_t colon = argument.find(':');
  const BuiltIn* problem = std::ranges::find(problems, argument.substr(0, colon), &BuiltIn::name);
  if (problem == std::end(problems)) return std::nullopt;
  std::vector<Source> sources = {{std::string(argument), std::string(problem->text)}};
  if (colon != std::string_view::npos) sources.push_back(size_as_data(*problem, argument.substr(colon + 1)));
  return parse_mod(std::move(sources), reading);
}

}  // namespace minlp

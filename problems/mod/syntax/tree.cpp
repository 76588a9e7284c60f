#include "problems/mod/syntax/tree.hpp"

#include "problems/text/nearest_name.hpp"

namespace minlp::mod {

Atom Script::symbol(std::string text, Location where) {
  const auto [interned, is_new] = symbols.insert(std::move(text));
  if (is_new) budget.hold(2 * sizeof(std::string) + interned->size(), where);
  return {0, &*interned};
}

void Script::warn(Location where, std::string_view message) {
  constexpr std::size_t most_warnings = 20;
  if (warnings.size() == most_warnings) return;
  warnings.push_back(where.source->name + ":" + std::to_string(where.line_number()) + ": " + std::string(message));
}

Entity* Script::find(std::string_view name) const {
  const auto found = by_name.find(name);
  return found == by_name.end() ? nullptr : found->second;
}

void Script::fail_undeclared(std::string_view name, Location where, std::vector<std::string_view> others) const {
  std::vector<std::string_view> candidates;
  for (const Entity& entity : entities) {
    if (entity.role != Role::constraint) candidates.push_back(entity.name);
  }
  candidates.insert(candidates.end(), others.begin(), others.end());
  for (const Entity& entity : entities) {
    if (entity.role == Role::constraint) candidates.push_back(entity.name);
  }
  fail(where, in_quotes(name) + " is not declared" + did_you_mean(name, candidates));
}

}  // namespace minlp::mod

#include "problems/mod/values/atom.hpp"

#include <fmt/format.h>

namespace minlp::mod {
namespace {

std::string joined(TupleView tuple) {
  std::string text;
  for (const Atom atom : tuple) text += (text.empty() ? "" : ",") + written(atom);
  return text;
}

}  // namespace

std::partial_ordering Atom::operator<=>(const Atom& other) const {
  if (symbol && other.symbol) return *symbol <=> *other.symbol;
  if (symbol || other.symbol) return symbol ? std::partial_ordering::greater : std::partial_ordering::less;
  return number <=> other.number;
}

std::string plain_text(Atom atom) { return atom.symbol ? *atom.symbol : fmt::format("{}", atom.number + 0.0); }

std::string written(Atom atom) {
  if (!atom.symbol) return plain_text(atom);
  std::string text = "'";
  for (const char letter : *atom.symbol) text.append(letter == '\'' ? 2 : 1, letter);
  return text + "'";
}

std::string written(TupleView tuple) { return tuple.size() == 1 ? written(tuple[0]) : "(" + joined(tuple) + ")"; }

std::string subscripted(std::string_view name, TupleView key) {
  return key.empty() ? std::string(name) : fmt::format("{}[{}]", name, joined(key));
}

}  // namespace minlp::mod

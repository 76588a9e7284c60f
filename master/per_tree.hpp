#pragma once

#include <array>

#include "common/search/subproblem.hpp"

namespace minlp {

inline constexpr std::array both_trees{Tree::local, Tree::proving};

constexpr Tree other_than(Tree tree) { return tree == Tree::local ? Tree::proving : Tree::local; }

template <class Value>
struct PerTree {
  Value proving{};
  Value local{};

  Value& operator[](Tree tree) { return tree == Tree::local ? local : proving; }
  const Value& operator[](Tree tree) const { return tree == Tree::local ? local : proving; }
};

}  // namespace minlp

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/model/expression.hpp"

namespace minlp {

/// A model's defined variables. Their graph is their own, so that those which no row uses cost the search nothing.
struct Definitions {
  struct Member {
    std::string name;
    ExprId expression = no_expression;  ///< In the model's variables.
  };

  ExpressionGraph graph;
  std::vector<Member> members;
};

/// What a reader is asked for, and what it finds beside the model.
struct Reading {
  std::optional<int> objective_number;  ///< AMPL's objno: counted from 1, and 0 for none.
  bool wants_definitions = false;

  Definitions definitions;
  std::vector<std::string> warnings;
};

}  // namespace minlp

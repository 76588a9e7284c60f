#pragma once

#include <optional>

#include "common/model/intervals/node_facts.hpp"
#include "common/model/model.hpp"

namespace minlp {

/// Whether the row's sides are equal but for rounding.
bool is_equation(const Row& row);

/// An equation, solved for a variable that it holds affinely with a coefficient of one sign: a (1 + k t) = b gives
/// a = b / (1 + k t).
struct SolvedForm {
  int variable = 0;
  ExprId value = no_expression;
  double error = 0;        ///< The variable is within this of the value, where the row's sides differ.
  double slope_ratio = 1;  ///< By how much the coefficient varies over the box.

  /// With the same points as the equation, or a few more if there is an error.
  Row row() const {
    return {.lower = -error, .upper = error, .body = {.linear = {{variable, -1}}, .nonlinear = value}};
  }
};

/// The facts are of the model, whose graph grows.
std::optional<SolvedForm> solve_for(Model& model, NodeFacts& facts, const Row& equation, int variable);

/// Makes one curve of each equation that multiplies its only two variables, as a part-load efficiency does.
void solve_equations_of_two_variables(Model& model);

}  // namespace minlp

#pragma once

#include <functional>
#include <optional>

#include "common/model/algebra/terms.hpp"

namespace minlp {

/// at_plus × σ(u) + at_minus × σ(-u), for the logistic function σ of u = rate × argument + shift.
struct Logistic {
  ExprId argument = no_expression;
  double rate = 1;
  double shift = 0;
  double at_plus = 1;
  double at_minus = 0;
};

/// Any ratio of two combinations of the same two exponentials, one of which may be the constant, that has no pole:
/// each spelling of tanh and of the sigmoid is one. `open` gives a node's terms.
std::optional<Logistic> as_logistic(const ExpressionGraph& graph, const Terms& numerator, const Terms& denominator,
                                    const std::function<Terms(ExprId)>& open,
                                    const std::function<bool(ExprId)>& is_leaf);

double logistic(double u);

}  // namespace minlp

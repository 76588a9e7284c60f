#pragma once

#include "common/model/expression.hpp"

namespace minlp {

// AMPL's round and trunc, as the AMPL Solver Library computes them. Negative places lie before the point.

/// The nearest decimal to the exact value of x, and of two the even one: round(2.5, 0) is 2.
double round_to_places(double x, int places);
/// Towards zero, but a number that stands for a decimal with so few places stays: trunc(0.29, 2) is 0.29.
double truncate_to_places(double x, int places);

/// The same functions of an expression. With places other than 0, a jump may lie two units in the last place off.
ExprId round_to_places(ExpressionGraph& graph, ExprId x, ExprId places);
ExprId truncate_to_places(ExpressionGraph& graph, ExprId x, ExprId places);

}  // namespace minlp

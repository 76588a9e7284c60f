#pragma once

#include <optional>
#include <vector>

#include "common/model/model.hpp"

namespace minlp {

/// a + b, or zero where that is all that rounding left of a cancellation.
double cancelling_sum(double a, double b);
/// Sorts the terms, adds those of one variable, and drops the zeros.
void gather_terms(std::vector<LinearTerm>& terms);

/// None unless the expression is affine in the variables.
std::optional<Function> affine_function(const ExpressionGraph& graph, ExprId expression);

/// target += weight × addend.
void add_multiple(ExpressionGraph& graph, Function& target, double weight, const Function& addend);
Function multiple_of(ExpressionGraph& graph, double weight, const Function& function);
/// The expression takes the place of the nonlinear part. What is linear in it joins the linear part.
void replace_nonlinear_part(ExpressionGraph& graph, Function& function, ExprId expression);

/// The coefficient in the linear part, or zero.
double coefficient_of(const Function& function, int variable);
/// What a variable of the linear part equals when the function equals `value`.
Function solved_for(ExpressionGraph& graph, const Function& function, int variable, double value);
/// Whether the constant of that solution is settled, so that it may stand for the variable.
bool is_settled_by(const Function& function, int variable, double value);

}  // namespace minlp

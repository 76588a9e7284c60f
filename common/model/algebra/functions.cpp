#include "common/model/algebra/functions.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/model/algebra/rounded.hpp"
#include "common/model/algebra/terms.hpp"

namespace minlp {
namespace {

Rounded constant_of_solution(const Function& function, int variable, double value) {
  return (Rounded::datum(value) - Rounded::derived(function.constant)) /
         Rounded::datum(coefficient_of(function, variable));
}

}  // namespace

double cancelling_sum(double a, double b) {
  const bool is_exact = a == std::floor(a) && b == std::floor(b);
  return !is_exact && std::abs(a + b) < proof_tolerance::coefficient_rounding * std::abs(a) ? 0 : a + b;
}

void gather_terms(std::vector<LinearTerm>& terms) {
  std::ranges::sort(terms, {}, &LinearTerm::variable);
  for (std::size_t k = 1; k < terms.size(); ++k) {
    if (terms[k].variable != terms[k - 1].variable) continue;
    terms[k].coefficient = cancelling_sum(terms[k].coefficient, std::exchange(terms[k - 1].coefficient, 0));
  }
  std::erase_if(terms, [](const LinearTerm& term) { return term.coefficient == 0; });
}

std::optional<Function> affine_function(const ExpressionGraph& graph, ExprId expression) {
  const Terms sum = terms_of(graph, expression);
  Function function{.constant = sum.constant};
  for (const auto& [weight, atom] : sum.terms) {
    if (graph.node(atom).op != Op::variable) return std::nullopt;
    function.linear.push_back({graph.node(atom).index, weight});
  }
  gather_terms(function.linear);
  return function;
}

void add_multiple(ExpressionGraph& graph, Function& target, double weight, const Function& addend) {
  if (weight == 0) return;
  target.constant = cancelling_sum(target.constant, weight * addend.constant);
  for (const auto& [variable, coefficient] : addend.linear) target.linear.push_back({variable, weight * coefficient});
  gather_terms(target.linear);
  if (addend.is_linear()) return;
  std::vector<WeightedTerm> parts{{weight, addend.nonlinear}};
  if (!target.is_linear()) parts.push_back({1, target.nonlinear});
  target.nonlinear = sum_of(graph, parts);
}

Function multiple_of(ExpressionGraph& graph, double weight, const Function& function) {
  Function result;
  add_multiple(graph, result, weight, function);
  return result;
}

void replace_nonlinear_part(ExpressionGraph& graph, Function& function, ExprId expression) {
  function.nonlinear = no_expression;
  add_multiple(graph, function, 1, to_function(graph, expression));
}

double coefficient_of(const Function& function, int variable) {
  const auto found = std::ranges::lower_bound(function.linear, variable, {}, &LinearTerm::variable);
  return found != function.linear.end() && found->variable == variable ? found->coefficient : 0;
}

Function solved_for(ExpressionGraph& graph, const Function& function, int variable, double value) {
  const double pivot = coefficient_of(function, variable);
  const Rounded constant = constant_of_solution(function, variable, value);
  Function result{settled(constant).value_or(constant.value)};
  for (const auto& [j, coefficient] : function.linear) {
    if (j == variable) continue;
    const Rounded ratio = Rounded::datum(-coefficient) / Rounded::datum(pivot);
    result.linear.push_back({j, std::abs(pivot) == 1 ? ratio.value : settled(ratio).value_or(ratio.value)});
  }
  if (function.is_linear()) return result;
  const WeightedTerm nonlinear{-1 / pivot, function.nonlinear};
  result.nonlinear = sum_of(graph, {&nonlinear, 1});
  return result;
}

bool is_settled_by(const Function& function, int variable, double value) {
  return settled(constant_of_solution(function, variable, value)).has_value();
}

}  // namespace minlp

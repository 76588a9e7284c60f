#include "common/model/algebra/quadratic_form.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/algebra/functions.hpp"
#include "common/model/algebra/rounded.hpp"

namespace minlp {
namespace {

constexpr std::size_t most_products = 5'000'000;
// The test for semidefiniteness forgives a share of the constant, which beyond this would pass the tolerance of a row.
constexpr double largest_plain_constant = feasibility_tolerance / 10 / proof_tolerance::semidefinite_rounding;

// False if the expression is not affine.
bool read_factor(const ExpressionGraph& graph, ExprId expression, std::vector<LinearTerm>& result) {
  // Large forms are made of x and c x, which need no search.
  const auto operands = graph.operands(expression);
  const bool is_multiple = graph.node(expression).op == Op::multiply && graph.node(operands[0]).op == Op::constant;
  if (const ExprNode& node = graph.node(is_multiple ? operands[1] : expression); node.op == Op::variable) {
    result = {{node.index, is_multiple ? graph.node(operands[0]).value : 1}};
    return true;
  }
  std::optional<Function> function = affine_function(graph, expression);
  if (!function) return false;
  result = std::move(function->linear);
  if (function->constant != 0) result.push_back({unit_variable, function->constant});
  return true;
}

std::vector<QuadraticTerm> merged(std::vector<QuadraticTerm> products) {
  const auto place = [](const QuadraticTerm& term) { return std::pair(term.first, term.second); };
  std::ranges::sort(products, {}, place);
  std::vector<QuadraticTerm> form;
  for (auto next = products.begin(); next != products.end();) {
    QuadraticTerm total{next->first, next->second, 0};
    RoundedSum sum;
    for (; next != products.end() && place(*next) == place(total); ++next) sum.add(Rounded::derived(next->coefficient));
    total.coefficient = sum.total().value;
    if (!sum.total().may_be_zero()) form.push_back(total);
  }
  return form;
}

}  // namespace

std::optional<std::pair<ExprId, ExprId>> factors_of(const ExpressionGraph& graph, ExprId atom) {
  const auto operands = graph.operands(atom);
  if (graph.node(atom).op == Op::multiply) return std::pair(operands[0], operands[1]);
  if (graph.node(atom).op == Op::power && constant_value(graph, operands[1]) == 2.0) {
    return std::pair(operands[0], operands[0]);
  }
  return std::nullopt;
}

std::optional<std::vector<QuadraticTerm>> expand_quadratic(const ExpressionGraph& graph,
                                                           std::span<const WeightedTerm> terms, double constant) {
  std::vector<QuadraticTerm> products{{unit_variable, unit_variable, constant}};
  std::vector<LinearTerm> left;
  std::vector<LinearTerm> right;
  for (const auto& [weight, atom] : terms) {
    const auto factors = factors_of(graph, atom);
    if (!factors) {
      if (graph.node(atom).op != Op::variable) return std::nullopt;
      products.push_back({unit_variable, graph.node(atom).index, weight});
      continue;
    }
    if (!read_factor(graph, factors->first, left) || !read_factor(graph, factors->second, right)) return std::nullopt;
    if (products.size() + left.size() * right.size() > most_products) return std::nullopt;
    for (const auto& [i, a] : left) {
      for (const auto& [j, b] : right) products.push_back({std::min(i, j), std::max(i, j), weight * a * b});
    }
  }
  return merged(std::move(products));
}

bool is_never_negative(const ExpressionGraph& graph, const Terms& sum, std::span<const LinearTerm> linear) {
  std::optional<std::vector<QuadraticTerm>> form = expand_quadratic(graph, sum.terms, sum.constant);
  if (!form) return false;
  for (const auto& [j, coefficient] : linear) form->push_back({unit_variable, j, coefficient});
  double size = std::abs(sum.constant);
  for (const auto& [weight, atom] : sum.terms) {
    const auto factors = factors_of(graph, atom);
    if (factors)
      size += std::abs(weight * terms_of(graph, factors->first).constant * terms_of(graph, factors->second).constant);
  }
  if (size > largest_plain_constant) {
    const double doubt = proof_tolerance::summation_error * static_cast<double>(form->size()) * size;
    form->push_back({unit_variable, unit_variable, -doubt});
  }
  return is_positive_semidefinite(merged(std::move(*form)));
}

}  // namespace minlp

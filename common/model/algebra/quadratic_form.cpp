#include "common/model/algebra/quadratic_form.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/proof_tolerances.hpp"

namespace minlp {
namespace {

constexpr std::size_t most_products = 5'000'000;

// False if the expression is not affine.
bool read_affine(const ExpressionGraph& graph, ExprId expression, std::vector<LinearTerm>& result) {
  // Large forms are made of x and c x, which need no search.
  const auto operands = graph.operands(expression);
  const bool is_multiple = graph.node(expression).op == Op::multiply && graph.node(operands[0]).op == Op::constant;
  if (const ExprNode& node = graph.node(is_multiple ? operands[1] : expression); node.op == Op::variable) {
    result = {{node.index, is_multiple ? graph.node(operands[0]).value : 1}};
    return true;
  }
  const Terms sum = terms_of(graph, expression);
  result.clear();
  for (const auto& [weight, atom] : sum.terms) {
    if (graph.node(atom).op != Op::variable) return false;
    result.push_back({graph.node(atom).index, weight});
  }
  if (sum.constant != 0) result.push_back({unit_variable, sum.constant});
  return true;
}

std::vector<QuadraticTerm> merged(std::vector<QuadraticTerm> products) {
  const auto place = [](const QuadraticTerm& term) { return std::pair(term.first, term.second); };
  std::ranges::sort(products, {}, place);
  std::vector<QuadraticTerm> form;
  for (auto next = products.begin(); next != products.end();) {
    QuadraticTerm total{next->first, next->second, 0};
    double size = 0;
    for (; next != products.end() && place(*next) == place(total); ++next) {
      total.coefficient += next->coefficient;
      size += std::abs(next->coefficient);
    }
    if (!std::isfinite(size) || std::abs(total.coefficient) > proof_tolerance::function_rounding * size)
      form.push_back(total);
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
    if (!read_affine(graph, factors->first, left) || !read_affine(graph, factors->second, right)) return std::nullopt;
    if (products.size() + left.size() * right.size() > most_products) return std::nullopt;
    for (const auto& [i, a] : left) {
      for (const auto& [j, b] : right) products.push_back({std::min(i, j), std::max(i, j), weight * a * b});
    }
  }
  return merged(std::move(products));
}

}  // namespace minlp

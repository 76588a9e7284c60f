#include "problems/lp_mps/general_functions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "problems/text/words.hpp"

namespace minlp::lp_mps {
namespace {

using Operands = std::span<const ExprId>;

ExprId squared(ExpressionGraph& graph, ExprId x) { return graph.apply(Op::power, {x, graph.constant(2)}); }

ExprId logarithm_to(ExpressionGraph& graph, ExprId x, ExprId base) {
  return graph.apply(Op::divide, {graph.apply(Op::log, {x}), graph.apply(Op::log, {base})});
}

template <Op Operation>
ExprId plainly(ExpressionGraph& graph, Operands operands) {
  return graph.apply(Operation, operands);
}

ExprId product_of_all(ExpressionGraph& graph, Operands operands) {
  ExprId product = operands.front();
  for (const ExprId factor : operands.subspan(1)) product = graph.apply(Op::multiply, {product, factor});
  return product;
}

ExprId difference_of(ExpressionGraph& graph, Operands operands) {
  return graph.apply(Op::sum, {operands[0], graph.apply(Op::negate, {operands[1]})});
}

ExprId logistic_of(ExpressionGraph& graph, Operands operands) {
  const ExprId decay = graph.apply(Op::exp, {graph.apply(Op::negate, operands)});
  return graph.apply(Op::divide, {graph.constant(1), graph.apply(Op::sum, {graph.constant(1), decay})});
}

ExprId signed_power_of(ExpressionGraph& graph, Operands operands) {
  const ExprId exponent = graph.apply(Op::sum, {operands[1], graph.constant(-1)});
  return graph.apply(Op::multiply,
                     {operands[0], graph.apply(Op::power, {graph.apply(Op::abs, {operands[0]}), exponent})});
}

struct NamedFunction {
  std::string_view name;
  std::size_t arity;  ///< 0 for any but none.
  ExprId (*build)(ExpressionGraph&, Operands);
};

constexpr auto named_functions = std::to_array<NamedFunction>({
    {"min", 0, plainly<Op::min>},
    {"max", 0, plainly<Op::max>},
    {"plus", 0, plainly<Op::sum>},
    {"multiply", 0, product_of_all},
    {"minus", 2, difference_of},
    {"divide", 2, plainly<Op::divide>},
    {"pow", 2, plainly<Op::power>},
    {"expa", 2, plainly<Op::power>},
    {"signpow", 2, signed_power_of},
    {"loga", 2, [](ExpressionGraph& graph, Operands x) { return logarithm_to(graph, x[0], x[1]); }},
    {"log2", 1, [](ExpressionGraph& graph, Operands x) { return logarithm_to(graph, x[0], graph.constant(2)); }},
    {"square", 1, [](ExpressionGraph& graph, Operands x) { return squared(graph, x[0]); }},
    {"logistic", 1, logistic_of},
    {"uminus", 1, plainly<Op::negate>},
    {"abs", 1, plainly<Op::abs>},
    {"sqrt", 1, plainly<Op::sqrt>},
    {"exp", 1, plainly<Op::exp>},
    {"log", 1, plainly<Op::log>},
    {"log10", 1, plainly<Op::log10>},
    {"sin", 1, plainly<Op::sin>},
    {"cos", 1, plainly<Op::cos>},
    {"tan", 1, plainly<Op::tan>},
    {"tanh", 1, plainly<Op::tanh>},
});

ExprId leaf_of(Draft& draft, const TreeNode& node) {
  if (is_keyword(node.operation, "variable")) return draft.model.graph.variable(draft.variable(node.data));
  const std::optional<double> value = to_number(node.data);
  if (!value || std::isinf(*value)) draft.fail(node.data, "expected a constant, found " + in_quotes(node.data));
  return draft.model.graph.constant(*value);
}

}  // namespace

ExprId apply_named(Draft& draft, std::string_view name, const std::vector<ExprId>& arguments) {
  const auto known =
      std::ranges::find_if(named_functions, [&](const NamedFunction& entry) { return is_keyword(name, entry.name); });
  if (known == named_functions.end()) draft.fail(name, "the function " + in_quotes(name) + " is not supported");
  if (arguments.empty() || (known->arity != 0 && arguments.size() != known->arity)) {
    draft.fail(name, fmt::format("{} cannot have {} arguments", in_quotes(name), arguments.size()));
  }
  return known->build(draft.model.graph, arguments);
}

ExprId norm_of(Draft& draft, std::string_view order, std::vector<ExprId> arguments) {
  const double p = to_number(order).value_or(0);
  if (p != 1 && p != 2 && p != infinity) draft.fail(order, "expected 1, 2 or INF; no other norm is supported");
  ExpressionGraph& graph = draft.model.graph;
  if (arguments.empty()) return graph.constant(0);
  for (ExprId& x : arguments) x = p == 2 ? squared(graph, x) : graph.apply(Op::abs, {x});
  const ExprId joined = graph.apply(p == infinity ? Op::max : Op::sum, arguments);
  return p == 2 ? graph.apply(Op::sqrt, {joined}) : joined;
}

ExprId monomial_of(ExpressionGraph& graph, double coefficient, ExprId x, double exponent) {
  if (exponent == 0) return graph.constant(coefficient);
  return graph.apply(Op::multiply,
                     {graph.constant(coefficient), graph.apply(Op::power, {x, graph.constant(exponent)})});
}

ExprId expression_of(Draft& draft, const std::vector<TreeNode>& nodes) {
  std::vector<std::vector<ExprId>> operands(nodes.size());
  for (std::size_t k = nodes.size(); k-- > 0;) {
    const TreeNode& node = nodes[k];
    const bool is_leaf = is_any_keyword(node.operation, {"variable", "constant"});
    if (is_leaf && !operands[k].empty()) draft.fail(node.operation, in_quotes(node.operation) + " has no operands");
    std::ranges::reverse(operands[k]);
    const ExprId value = is_leaf ? leaf_of(draft, node) : apply_named(draft, node.operation, operands[k]);
    if (k == 0) return value;
    const double parent = to_number(node.parent).value_or(-1);
    if (parent < 0 || parent >= static_cast<double>(k) || parent != std::floor(parent)) {
      draft.fail(node.parent, "expected the number of an earlier node, found " + in_quotes(node.parent));
    }
    operands[static_cast<std::size_t>(parent)].push_back(value);
  }
  return draft.model.graph.constant(0);
}

}  // namespace minlp::lp_mps

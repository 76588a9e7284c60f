// A Formula along a line.
#include <algorithm>
#include <cmath>

#include "common/model/formula/formula.hpp"

namespace minlp {
namespace {

/// The operator's result, if that is affine in t as its operands are.
std::optional<AffineRelation> affine_result(Op op, std::span<const double> slopes, std::span<const double> offsets) {
  if (op == Op::black_box) return std::nullopt;
  const double offset = apply_operator(op, offsets);
  if (!std::isfinite(offset)) return std::nullopt;
  if (std::ranges::all_of(slopes, [](double slope) { return slope == 0; })) return AffineRelation{0, offset};
  if (op == Op::sum || op == Op::negate) return AffineRelation{apply_operator(op, slopes), offset};
  if (op == Op::multiply && (slopes[0] == 0 || slopes[1] == 0)) {
    return AffineRelation{slopes[0] * offsets[1] + slopes[1] * offsets[0], offset};
  }
  if (op == Op::divide && slopes[1] == 0) return AffineRelation{slopes[0] / offsets[1], offset};
  return std::nullopt;
}

}  // namespace

// Each node that is affine in t is a leaf, since intervals would lose that x - y is constant along (1, 1).
Formula Formula::along(const ExpressionGraph& graph, std::span<const WeightedTerm> terms,
                       const std::function<AffineRelation(int)>& line) {
  std::vector<ExprId> roots;
  for (const WeightedTerm& term : terms) roots.push_back(term.expression);
  const std::vector<ExprId> nodes = nodes_below(graph, roots);
  std::vector<std::optional<AffineRelation>> affine;
  const auto as_affine = [&](ExprId id) -> std::optional<AffineRelation> {
    const ExprNode& node = graph.node(id);
    if (node.op == Op::constant) return AffineRelation{0, node.value};
    if (node.op == Op::variable) return line(node.index);
    std::vector<double> slopes;
    std::vector<double> offsets;
    for (const ExprId operand : graph.operands(id)) {
      const std::optional<AffineRelation>& known = affine[position_in(nodes, operand)];
      if (!known) return std::nullopt;
      slopes.push_back(known->slope);
      offsets.push_back(known->offset);
    }
    return affine_result(node.op, slopes, offsets);
  };
  std::vector<Leaf> leaves;
  for (const ExprId id : nodes) {
    const std::optional<AffineRelation> relation = as_affine(id);
    affine.push_back(relation);
    if (relation && graph.node(id).op != Op::constant) leaves.push_back({id, relation->slope, relation->offset});
  }
  return {graph, terms, leaves, 1};
}

}  // namespace minlp

#include "common/model/limits/path.hpp"

#include <array>
#include <cmath>

#include "common/model/proof_tolerances.hpp"

namespace minlp {
namespace {

/// A sum that only rounding keeps from zero, as 3.3 - 1.1 × 3, has no sign to give to a factor that runs off.
Germ sum_of_data(std::span<const Germ> terms) {
  const Germ sum = apply_operator(Op::sum, terms);
  if (!sum.is_defined || sum.range.contains(0)) return sum;
  double size = 0;
  for (const Germ& term : terms) size += std::abs(sum.sign > 0 ? term.range.lower : term.range.upper);
  const double error = proof_tolerance::coefficient_rounding * size;
  if ((sum.sign * sum.range).lower > error) return sum;
  return {.range = sum.range + Interval{-error, error}, .is_continuous = sum.is_continuous};
}

}  // namespace

Path::Path(const Model& model, std::span<const double> point) : model_(&model), moves_(model.variables.size()) {
  for (int j = 0; j < model.variable_count(); ++j) variables_.push_back(Germ::within(Interval::point(point[j])));
}

void Path::move(int variable, Germ germ) {
  variables_[variable] = germ;
  moves_[variable] = 1;
}

void Path::assume(ExprId node, Germ germ) {
  assumed_node_ = node;
  assumed_ = germ;
}

void Path::evaluate() {
  const ExpressionGraph& graph = model_->graph;
  nodes_.assign(graph.size(), {.is_defined = false});
  std::vector<Germ> operands;
  for (ExprId id = 0; id < graph.size(); ++id) {
    const ExprNode& node = graph.node(id);
    operands.clear();
    for (const ExprId operand : graph.operands(id)) operands.push_back(nodes_[operand]);
    if (id == assumed_node_) {
      nodes_[id] = assumed_;
    } else if (node.op == Op::constant && std::isfinite(node.value)) {
      nodes_[id] = Germ::within(Interval::point(node.value));
    } else if (node.op == Op::variable && node.index < std::ssize(variables_)) {
      nodes_[id] = variables_[node.index];
    } else if (node.op == Op::multiply && graph.operands(id)[0] == graph.operands(id)[1]) {
      nodes_[id] = apply_operator(Op::power, std::array{operands[0], Germ::within({2, 2})});
    } else if (node.op == Op::sum) {
      nodes_[id] = sum_of_data(operands);
    } else if (!operands.empty()) {
      nodes_[id] = apply_operator(node.op, operands);
    }
  }
}

Germ Path::of(const Function& function) const {
  std::vector<Germ> terms{Germ::within(Interval::point(function.constant))};
  for (const auto& [j, coefficient] : function.linear) {
    terms.push_back(apply_operator(Op::multiply, std::array{Germ::within({coefficient, coefficient}), variables_[j]}));
  }
  if (!function.is_linear()) terms.push_back(nodes_[function.nonlinear]);
  return apply_operator(Op::sum, terms);
}

bool Path::keeps(const Row& row) const {
  const Germ body = of(row.body);
  return body.is_defined && row.lower <= body.range.lower && body.range.upper <= row.upper;
}

}  // namespace minlp

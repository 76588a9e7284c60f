#include "common/model/sensitive_variables.hpp"

#include "common/model/algebra/terms.hpp"
#include "common/model/operators/handler.hpp"

namespace minlp {

std::vector<char> sensitive_variables(const Model& model) {
  const ExpressionGraph& graph = model.graph;
  std::vector<char> is_below(graph.size());
  std::vector<char> is_sensitive(model.variables.size());
  for (ExprId id = graph.size() - 1; id >= 0; --id) {
    const ExprNode& node = graph.node(id);
    if (node.op == Op::variable && node.index < model.variable_count()) is_sensitive[node.index] |= is_below[id];
    if (node.op == Op::variable || node.op == Op::constant) continue;
    const OperatorHandler& handler = handler_of(node.op);
    const bool is_root = node.op == Op::power && constant_value(graph, graph.operands(id)[1]).value_or(0) < 1;
    if (is_below[id] == 0 && !is_root && handler.shape != Shape::stepped && handler.domain == Interval{}) continue;
    for (const ExprId operand : graph.operands(id)) is_below[operand] = 1;
  }
  return is_sensitive;
}

}  // namespace minlp

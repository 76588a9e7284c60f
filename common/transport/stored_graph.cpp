#include "common/transport/stored_graph.hpp"

#include <algorithm>

namespace minlp {
namespace {

bool takes(Op op, std::size_t operand_count) {
  switch (op) {
    case Op::sum:
    case Op::min:
    case Op::max:
      return operand_count > 0;
    case Op::multiply:
    case Op::divide:
    case Op::power:
    case Op::atan2:
    case Op::remainder:
    case Op::less:
    case Op::less_equal:
    case Op::equal:
    case Op::logical_and:
    case Op::logical_or:
      return operand_count == 2;
    case Op::if_then_else:
      return operand_count == 3;
    default:
      return op < Op::black_box && operand_count == 1;
  }
}

/// Names may repeat, so the one in the same position comes first.
const BlackBox& find_black_box(std::span<const BlackBox> known, std::size_t position, const std::string& name) {
  if (position < known.size() && known[position].name == name) return known[position];
  const auto found = std::ranges::find(known, name, &BlackBox::name);
  if (found == known.end()) {
    throw std::runtime_error("the model calls the function '" + name + "', which this process was not given");
  }
  return *found;
}

}  // namespace

std::vector<Function*> functions_of(Model& model) {
  std::vector<Function*> functions{&model.objective};
  for (Row& row : model.rows) functions.push_back(&row.body);
  return functions;
}

std::vector<Function*> functions_of(VariableMap& map) {
  std::vector<Function*> functions;
  for (Function& function : map.variables) functions.push_back(&function);
  return functions;
}

StoredGraph StoredGraph::of(const ExpressionGraph& graph) {
  StoredGraph stored;
  for (const BlackBox& box : graph.black_boxes()) stored.black_boxes.push_back(box.name);
  for (ExprId id = 0; id < graph.size(); ++id) {
    const ExprNode& node = graph.node(id);
    stored.nodes.push_back({node.op, node.index, node.value, {graph.operands(id).begin(), graph.operands(id).end()}});
  }
  return stored;
}

void StoredGraph::restore(ExpressionGraph& graph, std::span<Function* const> functions, int variable_count,
                          std::span<const BlackBox> known) const {
  for (std::size_t k = 0; k < black_boxes.size(); ++k) graph.add_black_box(find_black_box(known, k, black_boxes[k]));
  // This release may fold what the one that stored the graph did not, so positions can differ.
  std::vector<ExprId> restored;
  const auto translate = [&](ExprId id) {
    require_stored(0 <= id && id < std::ssize(restored), "expression");
    return restored[id];
  };
  std::vector<ExprId> operands;
  for (const Node& node : nodes) {
    operands.resize(node.operands.size());
    std::ranges::transform(node.operands, operands.begin(), translate);
    if (node.op == Op::constant) {
      restored.push_back(graph.constant(node.value));
    } else if (node.op == Op::variable) {
      require_stored(0 <= node.index && node.index < variable_count, "variable");
      restored.push_back(graph.variable(node.index));
    } else if (node.op == Op::black_box) {
      require_stored(0 <= node.index && node.index < std::ssize(black_boxes), "function");
      restored.push_back(graph.call(node.index, operands));
    } else {
      require_stored(takes(node.op, operands.size()), "operator");
      restored.push_back(graph.apply(node.op, operands));
    }
  }
  for (Function* function : functions) {
    if (!function->is_linear()) function->nonlinear = translate(function->nonlinear);
    int previous = -1;
    for (const LinearTerm& term : function->linear) {
      require_stored(previous < term.variable && term.variable < variable_count, "linear term");
      previous = term.variable;
    }
  }
}

}  // namespace minlp

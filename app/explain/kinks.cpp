#include "app/explain/kinks.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/algebra/terms.hpp"
#include "common/model/point_check.hpp"

namespace minlp {
namespace {

bool is_kink(Op op, std::span<const double> operands, double value) {
  const double a = operands.front();
  const double b = operands.back();
  switch (op) {
    case Op::abs:
    case Op::sqrt:
      return is_near(a, 0);
    case Op::power:
      return is_near(a, 0) && b < 1;
    case Op::asin:
    case Op::acos:
    case Op::acosh:
      return is_near(std::abs(a), 1);
    case Op::min:
    case Op::max:
      return std::ranges::count_if(operands, [&](double operand) { return is_near(operand, value); }) > 1;
    case Op::floor:
    case Op::ceil:
      return is_near(a, std::round(a));
    case Op::remainder:
      return is_near(a / b, std::round(a / b));
    case Op::less:
    case Op::less_equal:
    case Op::equal:
      return is_near(a, b);
    default:
      return false;
  }
}

}  // namespace

bool is_near(double a, double b) {
  return std::isfinite(b) && std::abs(a - b) <= feasibility_tolerance * std::max(1.0, std::abs(b));
}

bool has_kink_at(const Model& model, std::span<const double> x) {
  const std::vector<double> values = evaluate_graph(model.graph, x);
  std::vector<ExprId> roots{model.objective.nonlinear};
  for (const Row& row : model.rows) {
    const double value = evaluate_function(row.body, x, values);
    if (is_near(value, row.lower) || is_near(value, row.upper)) roots.push_back(row.body.nonlinear);
  }
  std::vector<bool> moves(values.size());
  std::vector<double> operands;
  for (const ExprId id : nodes_below(model.graph, roots)) {
    const ExprNode& node = model.graph.node(id);
    moves[id] = node.op == Op::variable && !model.variables[node.index].is_discrete();
    operands.clear();
    for (const ExprId operand : model.graph.operands(id)) {
      operands.push_back(values[operand]);
      moves[id] = moves[id] || moves[operand];
    }
    if (moves[id] && !operands.empty() && is_kink(node.op, operands, values[id])) return true;
  }
  return false;
}

}  // namespace minlp

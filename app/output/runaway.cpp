#include "app/output/runaway.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "app/output/text.hpp"
#include "common/model/algebra/terms.hpp"
#include "common/model/point_check.hpp"

namespace minlp {
namespace {

// No model means an objective or a variable without a bound to be this large.
constexpr double runaway_value = 1e12;
// In any units, a point is as far out where the objective's terms are this many times their sum.
constexpr double runaway_terms = 1e10;
// An operand this close to a pole cannot be told from it within the tolerance of a row.
constexpr double pole_distance = feasibility_tolerance;
// A pole that moves its function by less than this share is cancelled by a factor, as in x * log(x).
constexpr double felt_share = 1e-3;
// Each pole that is tried costs a pass over the graph.
constexpr int most_poles = 8;

/// The operand that puts the node next to a pole of its operator, or no_expression.
ExprId operand_at_pole(const ExpressionGraph& graph, ExprId id, std::span<const double> values) {
  const std::span<const ExprId> operands = graph.operands(id);
  const auto operand_if = [&](int k, bool is_near) {
    return is_near && graph.node(operands[k]).op != Op::constant ? operands[k] : no_expression;
  };
  const auto size = [&](int k) { return std::abs(values[operands[k]]); };
  switch (graph.node(id).op) {
    case Op::divide:
      return operand_if(1, size(1) <= pole_distance);
    case Op::power:
      return operand_if(0, size(0) <= pole_distance && values[operands[1]] < 0);
    case Op::log:
    case Op::log10:
      return operand_if(0, size(0) <= pole_distance);
    case Op::atanh:
      return operand_if(0, 1 - size(0) <= pole_distance);
    case Op::tan:
      return operand_if(0, std::abs(values[id]) * pole_distance >= 1);
    default:
      return no_expression;
  }
}

/// The nodes' values if one of them were twice as large.
std::vector<double> with_doubled(const ExpressionGraph& graph, ExprId doubled, std::vector<double> values) {
  values[doubled] *= 2;
  std::vector<double> operands;
  for (ExprId id = doubled + 1; id < graph.size(); ++id) {
    const Op op = graph.node(id).op;
    if (op == Op::constant || op == Op::variable || op == Op::black_box) continue;
    operands.clear();
    for (const ExprId operand : graph.operands(id)) operands.push_back(values[operand]);
    values[id] = apply_operator(op, operands);
  }
  return values;
}

/// The name of the objective or of a row whose value depends on the node's, or an empty string.
std::string function_that_feels(const Model& model, ExprId id, const std::vector<double>& values) {
  const std::vector<double> moved = with_doubled(model.graph, id, values);
  for (int k = model.row_count(); k >= 0; --k) {
    const ExprId root = model.function(k).nonlinear;
    if (root == no_expression) continue;
    if (std::abs(moved[root] - values[root]) > felt_share * std::max(1.0, std::abs(values[root]))) {
      return k == model.row_count() ? "the objective" : fmt::format("row '{}'", printable(model.rows[k].name));
    }
  }
  return "";
}

std::string describe_pole(const Model& model, const std::vector<double>& x) {
  const std::vector<double> values = evaluate_graph(model.graph, x);
  int tried = 0;
  for (ExprId id = 0; id < model.graph.size() && tried < most_poles; ++id) {
    const ExprId operand = operand_at_pole(model.graph, id, values);
    if (operand == no_expression) continue;
    ++tried;
    const std::string function = function_that_feels(model, id, values);
    const std::vector<int> variables = variables_of(model.graph, operand);
    if (function.empty() || variables.empty()) continue;
    return fmt::format("the point is next to a pole of {}, with '{}' at {:.3g}. Keep it away with a bound.", function,
                       printable(model.variables[variables.front()].name), x[variables.front()]);
  }
  return "";
}

/// Whether the objective's value is what little is left of its terms.
bool is_objective_a_remainder(const Model& model, const std::vector<double>& x, double objective) {
  double largest = 0;
  for (const auto& [j, coefficient] : model.objective.linear) largest = std::max(largest, std::abs(coefficient * x[j]));
  if (!model.objective.is_linear()) {
    const std::vector<double> values = evaluate_graph(model.graph, x);
    for (const auto& [weight, id] : terms_of(model.graph, model.objective.nonlinear).terms) {
      largest = std::max(largest, std::abs(weight * values[id]));
    }
  }
  return largest >= runaway_terms * std::max(1.0, std::abs(objective));
}

/// The variable that the point has farthest out towards a missing bound, if no model means it to be that far.
std::optional<int> runaway_variable(const Outcome& outcome) {
  const Model& model = outcome.problem.original;
  std::optional<int> farthest;
  double distance = 1;
  for (int j = 0; j < std::ssize(outcome.x); ++j) {
    const double value = outcome.x[j];
    if (std::abs(value) <= distance || std::isfinite(value > 0 ? model.variables[j].upper : model.variables[j].lower)) {
      continue;
    }
    farthest = j;
    distance = std::abs(value);
  }
  if (!farthest || distance >= runaway_value) return farthest;
  return is_objective_a_remainder(model, outcome.x, outcome.objective.value_or(0)) ? farthest : std::nullopt;
}

}  // namespace

std::string describe_runaway(const Outcome& outcome) {
  if (!outcome.objective) return "";
  const Model& model = outcome.problem.original;
  if (const std::optional<int> j = runaway_variable(outcome)) {
    return fmt::format("'{}' has run off to {:.3g}. Give it a bound.", printable(model.variables[*j].name),
                       outcome.x[*j]);
  }
  if (outcome.bound) return "";
  if (std::string pole = describe_pole(model, outcome.x); !pole.empty()) return pole;
  if (outcome.problem.in_user_sense(*outcome.objective) > -runaway_value) return "";
  return fmt::format("the objective has run off to {:.3g}. Check the bounds of its variables.", *outcome.objective);
}

}  // namespace minlp

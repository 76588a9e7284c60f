#include "common/model/point_check.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/model/algebra/terms.hpp"

namespace minlp {
namespace {

constexpr int deepest_overflow = 6;
// Its cutoff must not overflow.
constexpr double largest_objective = 1e300;

// No ordinary coefficient makes a smaller value into a term that has lost its units.
bool is_large(double value) { return std::abs(value) > 1e9; }

double scaled_violation(double value, double lower, double upper) {
  if (!std::isfinite(value) || lower == infinity || upper == -infinity) return infinity;
  const double below = value < lower ? (lower - value) / std::max(1.0, std::abs(lower)) : 0;
  const double above = value > upper ? (value - upper) / std::max(1.0, std::abs(upper)) : 0;
  return std::max(below, above);
}

// The logarithm of a node, which is finite even where the node overflowed, as in log(1 + exp(800)).
double logarithm_of(const ExpressionGraph& graph, ExprId id, std::span<const double> values, int depth = 0) {
  if (values[id] != infinity || depth > deepest_overflow) return std::log(values[id]);
  const auto operands = graph.operands(id);
  const auto of = [&](ExprId operand) { return logarithm_of(graph, operand, values, depth + 1); };
  switch (graph.node(id).op) {
    case Op::exp:
      return values[operands[0]];
    case Op::cosh:
    case Op::sinh:
      return std::abs(values[operands[0]]) - std::numbers::ln2;
    case Op::multiply:
      return of(operands[0]) + of(operands[1]);
    case Op::divide:
      return of(operands[0]) - of(operands[1]);
    case Op::power:
      return values[operands[1]] * of(operands[0]);
    case Op::sum: {
      double total = -infinity;
      for (const ExprId operand : operands) {
        if (values[operand] <= 0) continue;
        const double next = of(operand);
        total = std::max(next, total) + std::log1p(std::exp(-std::abs(next - total)));
      }
      return total;
    }
    default:
      return infinity;
  }
}

bool takes_discrete_values(const Model& model, ExprId expression) {
  const ExpressionGraph& graph = model.graph;
  const auto is_rounded = [&](ExprId id) { return graph.node(id).op == Op::floor || graph.node(id).op == Op::ceil; };
  return std::ranges::all_of(nodes_below(graph, {&expression, 1}, is_rounded), [&](ExprId id) {
    return graph.node(id).op != Op::variable || model.variables[graph.node(id).index].is_discrete();
  });
}

// The tolerance is relative to the side, and also to what is left of it once the discrete terms are moved there.
bool holds(const Model& model, const Row& row, double value, std::span<const double> x,
           std::span<const double> node_values) {
  if (!std::isfinite(value)) return false;
  const double side = value < row.lower ? row.lower : row.upper;
  const double miss = std::max(row.lower - value, value - row.upper);
  if (miss <= feasibility_tolerance) return true;
  if (std::isinf(side)) return false;
  double rest = side - row.body.constant;
  double largest = std::abs(side);
  const auto add = [&](double term, bool is_discrete) {
    largest = std::max(largest, std::abs(term));
    if (is_discrete) rest -= term;
  };
  for (const auto& [j, coefficient] : row.body.linear) add(coefficient * x[j], model.variables[j].is_discrete());
  const bool is_near = miss <= feasibility_tolerance * std::abs(side);
  if (!is_near && miss > proof_tolerance::largest_row_rounding) return false;
  for (const auto& [weight, atom] : terms_of(model.graph, row.body.nonlinear).terms) {
    add(weight * node_values[atom], is_near && takes_discrete_values(model, atom));
  }
  return (is_near && miss <= feasibility_tolerance * std::abs(rest)) ||
         miss <= std::min(proof_tolerance::function_rounding * largest, proof_tolerance::largest_row_rounding);
}

// At a = 1e26 doubles take 5 a - 5 (a + 5) for zero. Where a term or an angle has lost its fraction, a row must hold by
// more than the rounding.
bool is_beyond_rounding(const Model& model, const Row& row, double value, std::span<const double> x,
                        std::span<const double> node_values) {
  double largest = 0;
  bool is_whole = true;
  const auto add = [&](double term) {
    largest = std::max(largest, std::abs(term));
    is_whole = is_whole && term == std::round(term);
  };
  for (const auto& [j, coefficient] : row.body.linear) add(coefficient * x[j]);
  if (!row.body.is_linear()) {
    for (const auto& [weight, atom] : terms_of(model.graph, row.body.nonlinear).terms) {
      add(weight * node_values[atom]);
    }
    for (const ExprId id : nodes_below(model.graph, {&row.body.nonlinear, 1})) {
      const Op op = model.graph.node(id).op;
      const bool is_periodic = op == Op::remainder || op == Op::sin || op == Op::cos || op == Op::tan;
      if (is_periodic && std::abs(node_values[model.graph.operands(id)[0]]) > proof_tolerance::largest_term)
        return false;
    }
  }
  const double error = proof_tolerance::function_rounding * largest;
  return error <= proof_tolerance::largest_row_rounding || (is_whole && largest <= proof_tolerance::largest_term) ||
         error <= feasibility_tolerance * std::abs(value) || (value - error >= row.lower && value + error <= row.upper);
}

bool holds(const SpecialOrderedSet& set, std::span<const double> x) {
  int first_nonzero = -1;
  for (int k = 0; k < std::ssize(set.variables); ++k) {
    if (x[set.variables[k]] == 0) continue;
    if (first_nonzero < 0) first_nonzero = k;
    if (k - first_nonzero >= set.type) return false;
  }
  return true;
}

}  // namespace

std::vector<double> evaluate_graph(const ExpressionGraph& graph, std::span<const double> x) {
  std::vector<double> values(graph.size());
  std::vector<double> operands;
  std::vector<double> unused_gradient;
  for (ExprId id = 0; id < graph.size(); ++id) {
    const ExprNode& node = graph.node(id);
    operands.clear();
    for (const ExprId operand : graph.operands(id)) operands.push_back(values[operand]);
    if (node.op == Op::constant) {
      values[id] = node.value;
    } else if (node.op == Op::variable) {
      values[id] = node.index < std::ssize(x) ? x[node.index] : std::nan("");
    } else if ((node.op == Op::log || node.op == Op::log10) && operands[0] == infinity) {
      values[id] = logarithm_of(graph, graph.operands(id)[0], values) * (node.op == Op::log ? 1 : std::numbers::log10e);
    } else if (node.op != Op::black_box) {
      values[id] = apply_operator(node.op, operands);
    } else if (std::ranges::all_of(operands, [](double a) { return std::isfinite(a); })) {
      unused_gradient.assign(operands.size(), 0);
      values[id] = graph.black_boxes()[node.index].evaluate(operands, unused_gradient);
    } else {
      values[id] = std::nan("");
    }
  }
  return values;
}

double evaluate_function(const Function& function, std::span<const double> x, std::span<const double> node_values) {
  double value = function.constant;
  for (const auto& [j, coefficient] : function.linear) value += coefficient * x[j];
  return function.is_linear() ? value : value + node_values[function.nonlinear];
}

PointCheck check_point(const Model& model, std::span<const double> x) {
  const std::vector<double> node_values = evaluate_graph(model.graph, x);
  PointCheck check;
  check.objective = evaluate_function(model.objective, x, node_values);
  bool in_domains = true;
  for (int j = 0; j < model.variable_count(); ++j) {
    const Variable& variable = model.variables[j];
    check.violation = std::max(check.violation, scaled_violation(x[j], variable.lower, variable.upper));
    in_domains = in_domains && variable.floor(x[j]) == x[j];
  }
  in_domains = in_domains && check.violation <= feasibility_tolerance;
  const bool has_large_values = std::ranges::any_of(node_values, is_large) || std::ranges::any_of(x, is_large);
  bool meets_rows = true;
  check.row_values.reserve(model.rows.size());
  for (const Row& row : model.rows) {
    check.row_values.push_back(evaluate_function(row.body, x, node_values));
    check.violation = std::max(check.violation, scaled_violation(check.row_values.back(), row.lower, row.upper));
    meets_rows = meets_rows && holds(model, row, check.row_values.back(), x, node_values) &&
                 (!has_large_values || is_beyond_rounding(model, row, check.row_values.back(), x, node_values));
  }
  check.feasible = in_domains && std::abs(check.objective) < largest_objective && meets_rows &&
                   std::ranges::all_of(model.ordered_sets, [&](const SpecialOrderedSet& set) { return holds(set, x); });
  return check;
}

}  // namespace minlp

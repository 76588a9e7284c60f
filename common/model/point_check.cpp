#include "common/model/point_check.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/model/algebra/functions.hpp"
#include "common/model/algebra/terms.hpp"
#include "common/model/evaluator.hpp"
#include "common/model/rounded_value.hpp"

namespace minlp {
namespace {

constexpr int deepest_overflow = 6;
// Its cutoff must not overflow.
constexpr double largest_objective = 1e300;
// Presolve gives a row's rounding away once, and the point that the search then finds is rounded again.
constexpr double rounding_margin = 2;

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

// By how much the value passes the nearer side.
Rounded excess_over(const RoundedSum& value, Interval sides) {
  const Rounded below = -difference(value, sides.lower);
  const Rounded above = difference(value, sides.upper);
  return below.value > above.value ? below : above;
}

// Terms that cancel may not hide a miss in their rounding, unless it is small beside the row's value.
bool is_within(Rounded excess, double value, double tolerance) {
  const double most = std::max(proof_tolerance::largest_row_rounding, feasibility_tolerance * std::abs(value));
  return excess.value <= tolerance + std::min(rounding_margin * excess.error, most);
}

bool meets_bounds(const Variable& variable, double x, double tolerance) {
  RoundedSum value;
  value.add(rounded_value(x, false));
  return is_within(excess_over(value, bounds_of(variable)), x, tolerance);
}

// The size of the terms, as far as it shows without opening the nonlinear part.
double size_of(const Function& function, std::span<const double> x, std::span<const double> node_values) {
  double size = std::abs(function.constant) + (function.is_linear() ? 0 : std::abs(node_values[function.nonlinear]));
  for (const auto& [j, coefficient] : function.linear) size += std::abs(coefficient * x[j]);
  return size;
}

std::vector<LinearTerm> gradient_of(const Model& model, const Function& body, std::span<const double> x) {
  std::vector<LinearTerm> slopes = body.linear;
  if (!body.is_linear()) {
    Evaluator evaluator(model.graph, model.variable_count(), {&body.nonlinear, 1});
    std::vector<double> gradient(evaluator.variables(0).size());
    evaluator.value_and_gradient(0, x, gradient);
    for (std::size_t k = 0; k < gradient.size(); ++k) slopes.push_back({evaluator.variables(0)[k], gradient[k]});
    gather_terms(slopes);
  }
  return slopes;
}

// The size of the terms once those that cancel in a continuous variable are gone, as in n y - 7 y at n = 7. A far value
// of such a variable would otherwise hide any miss.
double net_size_of(const Model& model, const Function& body, std::span<const double> x) {
  double size = std::abs(body.constant);
  for (const auto& [j, slope] : gradient_of(model, body, x)) {
    if (!model.variables[j].is_discrete()) size += std::abs(slope * x[j]);
  }
  for (const auto& [j, coefficient] : body.linear) {
    if (model.variables[j].is_discrete()) size += std::abs(coefficient * x[j]);
  }
  return size;
}

// The most that the row changes for each unit that its continuous variables move.
double steepness(const Model& model, const Function& body, std::span<const double> x) {
  double total = 0;
  for (const auto& [j, slope] : gradient_of(model, body, x)) {
    const Variable& variable = model.variables[j];
    if (!variable.is_discrete() && variable.lower < variable.upper) total += std::abs(slope);
  }
  return total;
}

// Notes in `check` what the row's miss amounts to.
void judge_row(const Model& model, int i, std::span<const double> x, std::span<const double> node_values,
               double tolerance, PointCheck& check) {
  const Row& row = model.rows[i];
  const double plain = check.row_values[i];
  if (!std::isfinite(plain)) check.feasible = false;
  double miss = std::max(row.lower - plain, plain - row.upper);
  // Beside large terms, plain doubles may have lost the miss.
  const double doubt = proof_tolerance::activity_rounding * size_of(row.body, x, node_values);
  if (!std::isfinite(plain) || miss + doubt <= tolerance) return;
  if (miss <= tolerance + doubt + proof_tolerance::largest_row_rounding) {
    const Rounded excess = excess_over(rounded_value(model, row.body, x, node_values), {row.lower, row.upper});
    const double beyond = excess.value - tolerance - proof_tolerance::largest_row_rounding;
    const auto is_hidden = [&] {
      return beyond > proof_tolerance::activity_rounding * (std::abs(plain) + net_size_of(model, row.body, x));
    };
    if (is_within(excess, plain, tolerance) && (beyond <= 0 || !is_hidden())) {
      check.is_excused = check.is_excused || excess.value > tolerance;
      return;
    }
    miss = excess.value;
  }
  if (!check.missed || miss > check.missed->miss) check.missed = {i, miss};
  const double side = row.lower - plain > plain - row.upper ? row.lower : row.upper;
  // A big-M that is switched off says nothing of the row's units.
  double net_side = side;
  for (const auto& [j, coefficient] : row.body.linear) {
    if (model.variables[j].is_discrete()) net_side -= coefficient * x[j];
  }
  check.is_refuted = check.is_refuted || std::isinf(side) ||
                     miss > tolerance * std::min(std::abs(side), std::abs(net_side)) ||
                     !(miss <= tolerance * steepness(model, row.body, x));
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

PointCheck check_point(const Model& model, std::span<const double> x, double tolerance) {
  const std::vector<double> node_values = evaluate_graph(model.graph, x);
  PointCheck check;
  check.objective = evaluate_function(model.objective, x, node_values);
  check.objective_error =
      rounding_margin * proof_tolerance::function_rounding * size_of(model.objective, x, node_values);
  check.feasible = std::abs(check.objective) < largest_objective &&
                   std::ranges::all_of(model.ordered_sets, [&](const SpecialOrderedSet& set) { return holds(set, x); });
  for (int j = 0; j < model.variable_count(); ++j) {
    const Variable& variable = model.variables[j];
    const double violation = scaled_violation(x[j], variable.lower, variable.upper);
    check.violation = std::max(check.violation, violation);
    check.feasible = check.feasible && variable.floor(x[j]) == x[j] && std::isfinite(violation) &&
                     (violation == 0 || meets_bounds(variable, x[j], tolerance));
  }
  const bool has_large_values = std::ranges::any_of(node_values, is_large) || std::ranges::any_of(x, is_large);
  check.row_values.reserve(model.rows.size());
  for (int i = 0; i < model.row_count(); ++i) {
    const Row& row = model.rows[i];
    const double value = check.row_values.emplace_back(evaluate_function(row.body, x, node_values));
    check.violation = std::max(check.violation, scaled_violation(value, row.lower, row.upper));
    judge_row(model, i, x, node_values, tolerance, check);
    check.feasible = check.feasible && !check.is_refuted &&
                     (!has_large_values || is_beyond_rounding(model, row, value, x, node_values));
  }
  return check;
}

}  // namespace minlp

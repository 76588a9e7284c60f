// From the graph to a Formula's steps.
#include <algorithm>
#include <iterator>
#include <map>
#include <utility>

#include "common/model/algebra/quadratic_form.hpp"
#include "common/model/algebra/terms.hpp"
#include "common/model/formula/formula.hpp"
#include "common/model/formula/logistic.hpp"
#include "common/model/operators/handler.hpp"

namespace minlp {
namespace {

constexpr double highest_degree = 60;
/// A linear expression of more nodes is multiplied out in any case.
constexpr int longest_literal = 24;
/// Compiling is recursive, and a thread's stack may be small.
constexpr int deepest_stage = 200;

}  // namespace

class Formula::Compiler {
 public:
  Compiler(const ExpressionGraph& graph, std::span<const Leaf> leaves, int arguments, std::vector<Step>& steps)
      : graph_(graph), leaves_(leaves), steps_(steps) {
    for (int k = 0; k < arguments; ++k) add({.kind = Kind::argument, .operands = {k}});
    for (int k = 0; k < std::ssize(leaves); ++k) {
      const auto [node, scale, offset] = leaves[k];
      const int t = std::min(k, arguments - 1);
      known_[node] = scale == 1 && offset == 0 ? t : add({.operands = {t}, .weights = {scale}, .constant = offset});
      leaf_steps_[node] = known_[node];
    }
  }

  /// Compiles a deep expression from the bottom up, in stages that bound the recursion.
  void compile_deep_parts(std::span<const WeightedTerm> terms) {
    std::vector<ExprId> roots;
    for (const WeightedTerm& term : terms) roots.push_back(term.expression);
    const std::vector<ExprId> nodes = nodes_below(graph_, roots, [&](ExprId id) { return leaf_steps_.contains(id); });
    if (std::ssize(nodes) <= deepest_stage) return;
    std::vector<int> depths(nodes.size());
    ++steps_above_;  // There may be one.
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      if (leaf_steps_.contains(nodes[k])) continue;
      for (const ExprId operand : graph_.operands(nodes[k])) {
        // Nested sums are opened in a loop.
        const bool is_opened = graph_.node(nodes[k]).op == Op::sum && graph_.node(operand).op == Op::sum;
        depths[k] = std::max(depths[k], depths[position_in(nodes, operand)] + (is_opened ? 0 : 1));
      }
      if (depths[k] < deepest_stage) continue;
      compile(nodes[k]);
      depths[k] = 0;
    }
    --steps_above_;
  }

  int sum(std::span<const WeightedTerm> terms, double constant) {
    Step total{.constant = constant};
    std::vector<double> coefficients;
    const bool has_polynomial = has_several_powers(terms);
    for (const auto& [weight, atom] : terms) {
      if (const auto power = has_polynomial ? as_power(atom) : std::nullopt) {
        const auto degree = static_cast<std::size_t>(power->degree);
        coefficients.resize(std::max(coefficients.size(), degree + 1));
        coefficients[degree] += weight * power->coefficient;
      } else {
        total.operands.push_back(compile(atom));
        total.weights.push_back(weight);
      }
    }
    if (has_polynomial) {
      total.operands.push_back(
          add({.kind = Kind::polynomial, .operands = {compile(leaves_[0].node)}, .weights = coefficients}));
      total.weights.push_back(1);
    }
    return add(std::move(total));
  }

 private:
  struct Power {
    double coefficient;
    double degree;
  };

  int add(Step step) {
    steps_.push_back(std::move(step));
    return static_cast<int>(steps_.size()) - 1;
  }

  Terms open(ExprId id) const {
    if (leaf_steps_.contains(id)) return {.terms = {{1, id}}};
    return weighted_terms(graph_, id, [&](ExprId node) { return leaf_steps_.contains(node); });
  }

  /// As a multiple of a whole power of the only leaf.
  std::optional<Power> as_power(ExprId id, int depth = 0) const {
    if (leaves_.size() != 1 || depth > highest_degree / 6) return std::nullopt;
    if (id == leaves_[0].node) return Power{1, 1};
    if (const auto constant = constant_value(graph_, id)) return Power{*constant, 0};
    const Op op = graph_.node(id).op;
    if (op != Op::multiply && op != Op::power) return std::nullopt;
    const auto left = as_power(graph_.operands(id)[0], depth + 1);
    const auto right = left ? as_power(graph_.operands(id)[1], depth + 1) : std::nullopt;
    if (!left || !right) return std::nullopt;
    Power result{left->coefficient * right->coefficient, left->degree + right->degree};
    if (op == Op::power) {
      if (right->degree != 0 || right->coefficient < 1 || !is_integer(right->coefficient)) return std::nullopt;
      result = {std::pow(left->coefficient, right->coefficient), left->degree * right->coefficient};
    }
    return result.degree <= highest_degree ? std::optional(result) : std::nullopt;
  }

  bool has_several_powers(std::span<const WeightedTerm> terms) const {
    return std::ranges::count_if(terms, [&](const auto& term) { return as_power(term.expression).has_value(); }) > 1;
  }

  static bool is_atom(ExprId id, const Terms& terms) {
    return terms.terms.size() == 1 && terms.terms[0].expression == id;
  }

  /// Multiplying out moves a step or the edge of a domain by a rounding error: 49 × (1/49) is less than 1. It is worth
  /// that only if it joins terms, and never below a step.
  bool stays_literal(ExprId id, const Terms& terms) const {
    std::size_t atoms = 0;
    std::vector<ExprId> nodes{id};
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      if (is_atom(nodes[k], open(nodes[k]))) {
        ++atoms;
      } else {
        std::ranges::copy(graph_.operands(nodes[k]), std::back_inserter(nodes));
      }
      if (nodes.size() > longest_literal) return false;
    }
    return !terms.terms.empty() &&
           (steps_above_ > 0 || (atoms == terms.terms.size() && !has_several_powers(terms.terms)));
  }

  /// A sum or a multiple, in the graph's own order of operations.
  int literal(ExprId id) {
    const Op op = graph_.node(id).op;
    const std::span<const ExprId> operands = graph_.operands(id);
    Step step;
    double weight = op == Op::negate ? -1 : 1;
    for (const ExprId operand : operands) {
      const std::optional<double> constant = operands.size() == 2 ? constant_value(graph_, operand) : std::nullopt;
      if (!constant) {
        step.operands.push_back(compile(operand));
      } else if (op == Op::sum) {
        step.constant = *constant;
      } else if (op == Op::divide) {
        step.divisor = *constant;
        weight = 1 / *constant;
      } else {
        weight = *constant;
      }
    }
    step.weights.assign(step.operands.size(), weight);
    return add(std::move(step));
  }

  int compile(ExprId id) {
    if (const auto found = known_.find(id); found != known_.end()) return found->second;
    const int step = compile_new(id);
    return known_[id] = step;
  }

  int compile_new(ExprId id) {
    const Terms terms = open(id);
    if (!is_atom(id, terms)) return stays_literal(id, terms) ? literal(id) : sum(terms.terms, terms.constant);
    if (const auto step = steps_above_ == 0 ? in_better_form(id) : std::nullopt) return *step;
    Step step{.kind = Kind::operation, .op = graph_.node(id).op, .outer = outer_function_of(graph_, id)};
    const int is_step = handler_of(step.op).shape == Shape::stepped && step.op != Op::if_then_else ? 1 : 0;
    steps_above_ += is_step;
    for (const ExprId operand : graph_.operands(id)) step.operands.push_back(compile(operand));
    steps_above_ -= is_step;
    if (step.outer) step.outer->operand = compile(step.outer->operand);
    if (step.op == Op::multiply && step.outer) return add_power(step.operands[0], 2);
    return add(std::move(step));
  }

  int add_power(int base, double exponent) {
    const int second = add({.constant = exponent});
    return add({.kind = Kind::operation,
                .op = Op::power,
                .operands = {base, second},
                .outer = OuterFunction{Op::power, base, exponent}});
  }

  /// An equal form in which the argument occurs once.
  std::optional<int> in_better_form(ExprId id) {
    const auto operands = graph_.operands(id);
    const Op op = graph_.node(id).op;
    if (op == Op::multiply) {
      const auto step = as_entropy(operands[0], operands[1]);
      return step ? step : as_entropy(operands[1], operands[0]);
    }
    if (op == Op::divide) {
      if (const auto step = as_logistic_ratio(operands[0], operands[1])) return step;
      const auto relation = affine_relation(open(operands[0]), open(operands[1]));
      if (!relation || relation->slope == 0) return std::nullopt;
      const int inverse = add_power(compile(operands[1]), -1);
      return add({.operands = {inverse}, .weights = {relation->offset}, .constant = relation->slope});
    }
    if (op == Op::sqrt || (op == Op::power && constant_value(graph_, operands[1]) == 0.5)) {
      const auto factors = leaf_steps_.contains(operands[0]) ? std::nullopt : factors_of(graph_, operands[0]);
      if (!factors || factors->first != factors->second) return std::nullopt;
      const int root = compile(factors->first);
      return add({.kind = Kind::operation, .op = Op::abs, .operands = {root}});
    }
    return std::nullopt;
  }

  /// A logistic function, or the numerator times one.
  std::optional<int> as_logistic_ratio(ExprId numerator, ExprId denominator) {
    const auto match = [&](const Terms& above) {
      return as_logistic(
          graph_, above, open(denominator), [&](ExprId id) { return open(id); },
          [&](ExprId id) { return leaf_steps_.contains(id); });
    };
    if (const std::optional<Logistic> whole = match(open(numerator))) return add_logistic(*whole);
    const std::optional<Logistic> inverse = match({.constant = 1});
    if (!inverse) return std::nullopt;
    return add({.kind = Kind::operation, .op = Op::multiply, .operands = {compile(numerator), add_logistic(*inverse)}});
  }

  /// Measured from the limit that is nearer to zero, so that no digits are lost in that tail.
  int add_logistic(Logistic form) {
    if (std::abs(form.at_minus) > std::abs(form.at_plus))
      form = {form.argument, -form.rate, -form.shift, form.at_minus, form.at_plus};
    const bool is_odd = form.at_minus == -form.at_plus;
    const double share = is_odd ? 0.5 : 1;
    const int u =
        add({.operands = {compile(form.argument)}, .weights = {share * form.rate}, .constant = share * form.shift});
    if (is_odd) {
      const int tanh =
          add({.kind = Kind::operation, .op = Op::tanh, .operands = {u}, .outer = OuterFunction{Op::tanh, u}});
      return add({.operands = {tanh}, .weights = {form.at_plus}});
    }
    const int sigmoid = add({.kind = Kind::logistic, .operands = {u}});
    return add({.operands = {sigmoid}, .weights = {form.at_plus - form.at_minus}, .constant = form.at_minus});
  }

  std::optional<int> as_entropy(ExprId factor, ExprId logarithm) {
    if (graph_.node(logarithm).op != Op::log || leaf_steps_.contains(logarithm)) return std::nullopt;
    const ExprId inner = graph_.operands(logarithm)[0];
    const auto relation = affine_relation(open(factor), open(inner));
    if (!relation || relation->slope == 0 || relation->offset != 0) return std::nullopt;
    const int entropy = add({.kind = Kind::entropy, .operands = {compile(inner)}});
    return add({.operands = {entropy}, .weights = {relation->slope}});
  }

  const ExpressionGraph& graph_;
  std::span<const Leaf> leaves_;
  std::vector<Step>& steps_;
  std::map<ExprId, int> known_, leaf_steps_;
  int steps_above_ = 0;  ///< The operators with jumps that the node in hand lies below.
};

Formula::Formula(const ExpressionGraph& graph, std::span<const WeightedTerm> terms, std::span<const Leaf> leaves,
                 int arguments) {
  Compiler compiler(graph, leaves, arguments, steps_);
  compiler.compile_deep_parts(terms);
  compiler.sum(terms, 0);
  values_.resize(steps_.size());
  slopes_.resize(steps_.size());
  errors_.resize(steps_.size());
  jets_.resize(steps_.size());
}

bool Formula::is_smooth() const {
  return std::ranges::all_of(steps_, [](const Step& step) { return handler_of(step.op).shape == Shape::smooth; });
}

}  // namespace minlp

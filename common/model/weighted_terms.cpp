#include "common/model/weighted_terms.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "common/model/algebra/rounded.hpp"

namespace minlp {
namespace {

/// Constant factors are stripped at once, up to this many, so that the terms of a long sum never enter the heap.
constexpr int most_factors_at_once = 3;

/// The operand of a negation or of a constant factor, with the weight that it inherits.
std::optional<WeightedTerm> without_factor(const ExpressionGraph& graph, WeightedTerm term) {
  const std::span<const ExprId> operands = graph.operands(term.expression);
  const auto constant_at = [&](int k) {
    const ExprNode& operand = graph.node(operands[k]);
    return operand.op == Op::constant ? operand.value : std::nan("");
  };
  const auto scaled = [&](int k, double factor) -> std::optional<WeightedTerm> {
    if (!std::isfinite(term.weight * factor)) return std::nullopt;
    return WeightedTerm{term.weight * factor, operands[k]};
  };
  switch (graph.node(term.expression).op) {
    case Op::negate:
      return scaled(0, -1);
    case Op::multiply:
      return std::isnan(constant_at(0)) ? scaled(0, constant_at(1)) : scaled(1, constant_at(0));
    case Op::divide:
      return scaled(0, 1 / constant_at(1));
    case Op::power:
      return constant_at(1) == 1 ? scaled(0, 1) : std::nullopt;
    default:
      return std::nullopt;
  }
}

class Expansion {
 public:
  Expansion(const ExpressionGraph& graph, const std::function<bool(ExprId)>& keep_whole)
      : graph_(graph), keep_whole_(keep_whole) {}

  /// Taking the highest node first reaches a shared one once, with its whole weight.
  WeightedSum of(ExprId root) && {
    for (expand({1, root}); !heap_.empty();) expand(take_highest());
    merge_repeats();
    sum_.constant = as_a_datum(constant_);
    return std::move(sum_);
  }

 private:
  void expand(WeightedTerm term) {
    if (term.weight == 0) return;
    if (graph_.node(term.expression).op == Op::sum) {
      for (const ExprId operand : graph_.operands(term.expression)) add({term.weight, operand});
    } else if (const std::optional<WeightedTerm> inner = without_factor(graph_, term)) {
      add(*inner);
    } else {
      keep(term);
    }
  }

  void add(WeightedTerm term) {
    for (int factors = 0; !keep_whole_ || !keep_whole_(term.expression); ++factors) {
      if (graph_.node(term.expression).op == Op::sum || factors == most_factors_at_once) {
        heap_.push_back(term);
        std::ranges::push_heap(heap_, {}, &WeightedTerm::expression);
        return;
      }
      const std::optional<WeightedTerm> inner = without_factor(graph_, term);
      if (!inner) break;
      term = *inner;
    }
    keep(term);
  }

  void keep(WeightedTerm term) {
    if (graph_.node(term.expression).op == Op::constant) {
      constant_.add(term.weight * graph_.node(term.expression).value);
    } else {
      sum_.terms.push_back(term);
    }
  }

  WeightedTerm take_highest() {
    WeightedTerm term{0, heap_.front().expression};
    while (!heap_.empty() && heap_.front().expression == term.expression) {
      term.weight += heap_.front().weight;
      std::ranges::pop_heap(heap_, {}, &WeightedTerm::expression);
      heap_.pop_back();
    }
    return term;
  }

  void merge_repeats() {
    std::vector<WeightedTerm>& terms = sum_.terms;
    if (!std::ranges::is_sorted(terms, {}, &WeightedTerm::expression)) {
      std::ranges::sort(terms, {}, &WeightedTerm::expression);
    }
    RoundedSum weight;
    for (std::size_t k = 0; k < terms.size(); ++k) {
      const bool is_last = k + 1 == terms.size() || terms[k + 1].expression != terms[k].expression;
      weight.add(terms[k].weight);
      terms[k].weight = is_last ? std::exchange(weight, {}).value() : 0;
    }
    std::erase_if(terms, [](const WeightedTerm& term) { return term.weight == 0; });
  }

  const ExpressionGraph& graph_;
  const std::function<bool(ExprId)>& keep_whole_;
  std::vector<WeightedTerm> heap_;
  WeightedSum sum_;
  RoundedSum constant_;
};

}  // namespace

WeightedSum weighted_terms(const ExpressionGraph& graph, ExprId root, const std::function<bool(ExprId)>& keep_whole) {
  return Expansion(graph, keep_whole).of(root);
}

}  // namespace minlp

#include "worker/heuristics/cover.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "common/model/algebra/terms.hpp"

namespace minlp {
namespace {

/// Fixing a variable costs this many times more if it was in the last cover, and again if it is discrete.
constexpr double repeat_penalty = 100;
constexpr double discrete_penalty = 10;
/// A factor is priced by its first nodes, or a long product would take quadratic time.
constexpr std::size_t most_nodes_priced = 256;

}  // namespace

Cover::Cover(const Model& model, std::vector<ExprId> expressions)
    : model_(model),
      expressions_(std::move(expressions)),
      uses_(model.variable_count()),
      costs_(model.variable_count()),
      is_fixed_(model.variable_count()),
      is_reached_(model.graph.size()) {
  for (const ExprId id : nodes_below(model.graph, expressions_)) {
    for (const ExprId operand : model.graph.operands(id)) {
      if (model.graph.node(operand).op == Op::variable) ++uses_[model.graph.node(operand).index];
    }
  }
}

const std::vector<char>& Cover::next(Random& random) {
  for (int j = 0; j < model_.variable_count(); ++j) {
    costs_[j] = random.uniform(1, 2) / std::max(1, uses_[j]);
    if (std::exchange(is_fixed_[j], 0) != 0) costs_[j] *= repeat_penalty;
    if (model_.variables[j].is_discrete()) costs_[j] *= discrete_penalty;
  }
  is_linear_.assign(model_.graph.size(), 0);
  is_constant_.assign(model_.graph.size(), 0);
  random.shuffle(expressions_);
  for (const ExprId expression : expressions_) make_linear(expression);
  return is_fixed_;
}

void Cover::make_linear(ExprId root) {
  for (std::vector<ExprId> open{root}; !open.empty();) {
    const ExprId id = open.back();
    open.pop_back();
    if (std::exchange(is_linear_[id], 1) != 0) continue;
    const std::span<const ExprId> operands = model_.graph.operands(id);
    const Op op = model_.graph.node(id).op;
    if (op == Op::multiply || op == Op::divide) {
      const bool fixes_first = op == Op::multiply && cost_of_fixing(operands[0]) < cost_of_fixing(operands[1]);
      make_constant(operands[fixes_first ? 0 : 1]);
      open.push_back(operands[fixes_first ? 1 : 0]);
    } else if (op == Op::sum || op == Op::negate) {
      open.insert(open.end(), operands.begin(), operands.end());
    } else if (op != Op::variable) {
      make_constant(id);
    }
  }
}

void Cover::make_constant(ExprId root) {
  for (std::vector<ExprId> open{root}; !open.empty();) {
    const ExprId id = open.back();
    open.pop_back();
    if (std::exchange(is_constant_[id], 1) != 0) continue;
    if (model_.graph.node(id).op == Op::variable) is_fixed_[model_.graph.node(id).index] = 1;
    std::ranges::copy(model_.graph.operands(id), std::back_inserter(open));
  }
}

double Cover::cost_of_fixing(ExprId root) {
  double cost = 0;
  reached_.assign(1, root);
  for (std::size_t k = 0; k < reached_.size(); ++k) {
    const ExprNode& node = model_.graph.node(reached_[k]);
    if (node.op == Op::variable && is_fixed_[node.index] == 0) cost += costs_[node.index];
    for (const ExprId operand : model_.graph.operands(reached_[k])) {
      if (reached_.size() == most_nodes_priced) break;
      if (is_constant_[operand] == 0 && std::exchange(is_reached_[operand], 1) == 0) reached_.push_back(operand);
    }
  }
  for (const ExprId id : reached_) is_reached_[id] = 0;
  return cost;
}

}  // namespace minlp

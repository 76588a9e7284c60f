// Rewrites that keep a function's values where its binaries are 0 or 1, and change it in between.
#include <map>

#include "common/model/algebra/diagonal_shift.hpp"
#include "common/model/algebra/disjoint_sets.hpp"
#include "common/model/algebra/functions.hpp"
#include "common/model/intervals/node_facts.hpp"
#include "common/presolve/reduce/rules.hpp"
#include "common/presolve/tolerances.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

constexpr std::size_t largest_block = 1000;
// A convex form is shifted only if that takes this share of its diagonal.
constexpr double least_share = 0.05;

Function& function_of(Model& model, int k) { return k < model.row_count() ? model.rows[k].body : model.objective; }

// The value of an expression in one variable, or NaN.
double value_at(ExpressionGraph& graph, ExprId expression, double x) {
  const ExprId folded = copy_expressions(graph, {&expression, 1}, graph, [&](ExprId id) {
    return graph.node(id).op == Op::variable ? graph.constant(x) : no_expression;
  })[0];
  return constant_value(graph, folded).value_or(std::nan(""));
}

void linearise(Workspace& work, NodeFacts& facts, Function& function) {
  Model& model = work.model;
  Terms sum = terms_of(model.graph, function.nonlinear);
  std::map<int, std::vector<WeightedTerm>> by_binary;
  std::vector<ExprId> coupling;
  for (const WeightedTerm& term : sum.terms) {
    const int j = facts.sole_variable(term.expression);
    if (j < 0) coupling.push_back(term.expression);
    if (j >= 0 && is_binary(model.variables[j])) by_binary[j].push_back(term);
  }
  if (by_binary.empty()) return;
  // The terms of a variable that others are coupled with may be what keeps the sum convex.
  for (const ExprId id : nodes_below(model.graph, coupling)) {
    if (model.graph.node(id).op == Op::variable) by_binary.erase(model.graph.node(id).index);
  }
  Function line;
  for (const auto& [j, terms] : by_binary) {
    const ExprId expression = sum_of(model.graph, terms);
    const double off = value_at(model.graph, expression, 0);
    const double on = value_at(model.graph, expression, 1);
    if (!std::isfinite(on - off) || std::abs(off) > presolve_tolerance::largest_fall * std::max(1.0, std::abs(on)))
      continue;
    const std::optional<double> slope = settled(Rounded::derived(on) - Rounded::derived(off));
    if (!slope) continue;
    line.constant += off;
    line.linear.push_back({j, *slope});
    work.count("linearised terms");
  }
  if (line.linear.empty()) return;
  std::erase_if(sum.terms, [&](const WeightedTerm& term) {
    return std::ranges::binary_search(line.linear, facts.sole_variable(term.expression), {}, &LinearTerm::variable);
  });
  replace_nonlinear_part(model.graph, function, sum_of(model.graph, sum.terms, sum.constant));
  add_multiple(model.graph, function, 1, line);
}

// A part of a quadratic form that shares no variable with the rest, over its own numbering.
struct Block {
  std::vector<int> variables;
  std::vector<char> is_binary;
  std::vector<QuadraticTerm> form;
};

std::vector<Block> blocks_of(const Model& model, std::vector<QuadraticTerm> form) {
  std::erase_if(form, [](const QuadraticTerm& term) { return term.first == unit_variable; });
  std::map<int, int> number;
  for (const QuadraticTerm& term : form) number.insert({{term.first, 0}, {term.second, 0}});
  int count = 0;
  for (auto& entry : number) entry.second = count++;
  DisjointSets sets(count);
  for (QuadraticTerm& term : form) {
    term = {number[term.first], number[term.second], term.coefficient};
    sets.join(term.first, term.second);
  }
  std::vector<Block> blocks(count);
  std::vector<int> place;
  for (const auto& [j, k] : number) {
    Block& block = blocks[sets.find(k)];
    place.push_back(static_cast<int>(block.variables.size()));
    block.variables.push_back(j);
    block.is_binary.push_back(is_binary(model.variables[j]) ? 1 : 0);
  }
  for (const auto& [a, b, coefficient] : form) blocks[sets.find(a)].form.push_back({place[a], place[b], coefficient});
  std::erase_if(blocks, [](const Block& block) {
    return block.variables.size() > largest_block || std::ranges::count(block.is_binary, 1) == 0;
  });
  return blocks;
}

bool is_worthwhile(const Block& block, std::span<const double> diagonal) {
  double before = 0;
  double taken = 0;
  for (const auto& [i, j, coefficient] : block.form) before += i == j && block.is_binary[i] != 0 ? coefficient : 0;
  for (const double entry : diagonal) taken += entry;
  return taken > least_share * before || !is_positive_semidefinite(block.form);
}

// side × function gains Σ d (x - x²).
void shift(Workspace& work, Function& function, double side, const StopRule& stop) {
  ExpressionGraph& graph = work.model.graph;
  const Terms sum = terms_of(graph, function.nonlinear, side);
  // A plain sum of squares is better left for outer approximation to split.
  const auto is_square = [&](const WeightedTerm& term) {
    const auto factors = factors_of(graph, term.expression);
    return term.weight > 0 && factors && factors->first == factors->second;
  };
  auto form = std::ranges::all_of(sum.terms, is_square) ? std::nullopt : expand_quadratic(graph, sum.terms);
  if (!form) return;
  Function change;
  std::vector<WeightedTerm> squares;
  for (const Block& block : blocks_of(work.model, std::move(*form))) {
    const auto diagonal = largest_diagonal(block.form, block.is_binary, [&] { return stop.reached(); });
    if (!diagonal || !is_worthwhile(block, *diagonal)) continue;
    for (std::size_t k = 0; k < diagonal->size(); ++k) {
      if ((*diagonal)[k] == 0) continue;
      const int j = block.variables[k];
      change.linear.push_back({j, (*diagonal)[k]});
      squares.push_back({-(*diagonal)[k], graph.apply(Op::power, {graph.variable(j), graph.constant(2)})});
    }
    work.count("shifted quadratic forms");
  }
  if (squares.empty()) return;
  change.nonlinear = sum_of(graph, squares);
  add_multiple(graph, function, side, change);
}

// The functions with a binary in their nonlinear part.
std::vector<int> functions_with_binaries(const Model& model) {
  std::vector<char> has_binary(model.graph.size());
  for (ExprId id = 0; id < model.graph.size(); ++id) {
    const ExprNode& node = model.graph.node(id);
    has_binary[id] = node.op == Op::variable
                         ? node.index < model.variable_count() && is_binary(model.variables[node.index])
                         : std::ranges::any_of(model.graph.operands(id), [&](ExprId k) { return has_binary[k]; });
  }
  std::vector<int> functions;
  for (int k = 0; k <= model.row_count(); ++k) {
    if (!model.function(k).is_linear() && has_binary[model.function(k).nonlinear] != 0) functions.push_back(k);
  }
  return functions;
}

}  // namespace

void linearise_binary_terms(Workspace& work) {
  NodeFacts facts(work.model);
  for (const int k : functions_with_binaries(work.model)) {
    if (!work.must_stop()) linearise(work, facts, function_of(work.model, k));
  }
}

void shift_binary_squares(Workspace& work, const StopRule& stop) {
  Model& model = work.model;
  NodeFacts facts(model);
  for (const int k : functions_with_binaries(model)) {
    const bool has_upper = k == model.row_count() || model.rows[k].upper < infinity;
    const bool has_lower = k < model.row_count() && model.rows[k].lower > -infinity;
    if (has_upper == has_lower || facts.degree(model.function(k).nonlinear) != 2 || stop.reached()) continue;
    shift(work, function_of(model, k), has_upper ? 1 : -1, stop);
  }
}

}  // namespace minlp

#include "common/model/evaluation/splitter.hpp"

#include <algorithm>
#include <utility>

namespace minlp::evaluation {
namespace {

constexpr int beyond_quadratic = 3;

/// Each element has its own copy of a subexpression that it shares. Once the copies are this many times the
/// expression's size, the remaining terms go on one tape, which keeps the memory linear.
constexpr std::size_t most_copies = 8;

/// A dense block beats a list of products from this many variables on, if one pair in `sparsest_block` has a product.
constexpr std::size_t smallest_block = 12;
constexpr std::size_t sparsest_block = 4;

int degree_of(const ExpressionGraph& graph, ExprId id, std::span<const std::uint8_t> degrees) {
  const std::span<const ExprId> operands = graph.operands(id);
  const auto constant_at = [&](int k) { return degrees[operands[k]] == 0 ? graph.node(operands[k]).value : 0; };
  int highest = 0;
  switch (graph.node(id).op) {
    case Op::constant:
      return 0;
    case Op::variable:
      return 1;
    case Op::sum:
    case Op::negate:
      for (const ExprId operand : operands) highest = std::max<int>(highest, degrees[operand]);
      return highest;
    case Op::multiply:
      return degrees[operands[0]] + degrees[operands[1]];
    case Op::divide:
      return constant_at(1) != 0 ? degrees[operands[0]] : beyond_quadratic;
    case Op::power:
      if (constant_at(1) == 1) return degrees[operands[0]];
      return constant_at(1) == 2 ? 2 * degrees[operands[0]] : beyond_quadratic;
    default:
      return beyond_quadratic;
  }
}

void add_product(Term left, Term right, double weight, Elements& elements) {
  if (left.variable > right.variable) std::swap(left, right);
  left.coefficient *= right.coefficient * weight;
  if (left.variable == right.variable) {
    elements.squares.push_back(left);
  } else {
    elements.products.push_back({left, right.variable, right.position});
  }
}

void merge_repeats(std::vector<Product>& products) {
  const auto pair = [](const Product& product) { return std::pair(product.left.variable, product.variable); };
  if (!std::ranges::is_sorted(products, {}, pair)) std::ranges::sort(products, {}, pair);
  std::vector<Product> merged;
  merged.reserve(products.size());
  for (const Product& product : products) {
    if (!merged.empty() && pair(merged.back()) == pair(product)) {
      merged.back().left.coefficient += product.left.coefficient;
    } else {
      merged.push_back(product);
    }
  }
  products = std::move(merged);
}

void gather_dense_block(Elements& elements) {
  if (elements.products.size() < smallest_block) return;
  std::vector<int> members(elements.variables.size(), -1);  // By position in the gradient.
  for (const Product& product : elements.products) members[product.left.position] = members[product.position] = 0;
  std::vector<int> positions;
  std::vector<int> variables;
  for (int position = 0; position < std::ssize(members); ++position) {
    if (members[position] < 0) continue;
    members[position] = static_cast<int>(positions.size());
    positions.push_back(position);
    variables.push_back(elements.variables[position]);
  }
  const std::size_t size = variables.size();
  if (size < smallest_block || elements.products.size() * sparsest_block < size * size / 2) return;
  DenseQuadratic block(std::move(variables));
  for (const Product& product : std::exchange(elements.products, {})) {
    block.add_product(members[product.left.position], members[product.position], product.left.coefficient);
  }
  elements.dense = {std::move(block), 1, std::move(positions)};
}

}  // namespace

Splitter::Splitter(const ExpressionGraph& graph, int variable_count)
    : graph_(graph), compiler_(graph), degrees_(graph.size()), positions_(variable_count) {
  for (ExprId id = 0; id < graph.size(); ++id)
    degrees_[id] = std::min(degree_of(graph, id, degrees_), beyond_quadratic);
}

Elements Splitter::split(ExprId expression) {
  Elements elements;
  elements.is_quadratic = expression == no_expression || degrees_[expression] < beyond_quadratic;
  if (expression == no_expression) return elements;
  std::size_t budget = 0;
  const WeightedTerm whole{1, expression};
  for (const ExprId id : compiler_.nodes_under({&whole, 1})) {
    budget += most_copies * (1 + graph_.operands(id).size());
    if (graph_.node(id).op == Op::variable) elements.variables.push_back(graph_.node(id).index);
  }
  std::ranges::sort(elements.variables);
  for (int k = 0; k < std::ssize(elements.variables); ++k) positions_[elements.variables[k]] = k;

  const WeightedSum sum = weighted_terms(graph_, expression);
  elements.constant = sum.constant;
  std::vector<WeightedTerm> remaining;
  for (const WeightedTerm& term : sum.terms) {
    if (graph_.node(term.expression).op == Op::variable) {
      elements.linear.push_back(term_of(term));
    } else if (budget == 0) {
      remaining.push_back(term);
    } else {
      const WeightedTerm unweighted{1, term.expression};
      std::size_t size = add_ridge(term, elements);
      if (size == 0) size = add_products(term, elements);
      if (size == 0) size = add_tape({&unweighted, 1}, term.weight, elements);
      budget -= std::min(budget, size);
    }
  }
  if (!remaining.empty()) add_tape(remaining, 1, elements);
  merge_repeats(elements.products);
  gather_dense_block(elements);
  return elements;
}

Term Splitter::term_of(WeightedTerm variable) const {
  const int j = graph_.node(variable.expression).index;
  return {j, positions_[j], variable.weight};
}

std::optional<Splitter::Affine> Splitter::as_affine(ExprId id) const {
  if (degrees_[id] != 1) return std::nullopt;
  const WeightedSum sum = weighted_terms(graph_, id);
  Affine affine{.offset = sum.constant};
  for (const WeightedTerm& term : sum.terms) {
    if (graph_.node(term.expression).op != Op::variable) return std::nullopt;  // An infinite factor.
    affine.terms.push_back(term_of(term));
  }
  return affine;
}

/// The square of a sum stays a ridge: multiplied out, (x - 1e6)^2 would lose all its digits near its minimum.
std::size_t Splitter::add_ridge(WeightedTerm term, Elements& elements) const {
  const std::optional<UnaryCall> call = as_unary_call(graph_, term.expression);
  const std::optional<Affine> argument = call ? as_affine(call->argument) : std::nullopt;
  if (!argument) return 0;
  const std::vector<Term>& terms = argument->terms;
  if (call->function.form == Unary::Form::square && argument->offset == 0 && terms.size() == 1) {
    add_product(terms[0], terms[0], term.weight, elements);
  } else {
    elements.ridges.push_back({.function = call->function,
                               .weight = term.weight,
                               .offset = argument->offset,
                               .first_term = static_cast<int>(elements.ridge_terms.size()),
                               .term_count = static_cast<int>(terms.size())});
    elements.ridge_terms.insert(elements.ridge_terms.end(), terms.begin(), terms.end());
  }
  return 1 + terms.size();
}

/// Multiplies out a variable times an affine function.
std::size_t Splitter::add_products(WeightedTerm term, Elements& elements) const {
  if (graph_.node(term.expression).op != Op::multiply) return 0;
  const std::span<const ExprId> factors = graph_.operands(term.expression);
  if (std::ranges::all_of(factors, [&](ExprId id) { return graph_.node(id).op == Op::variable; })) {
    add_product(term_of({1, factors[0]}), term_of({1, factors[1]}), term.weight, elements);
    return 2;
  }
  std::optional<Affine> single = as_affine(factors[0]);
  std::optional<Affine> other = as_affine(factors[1]);
  if (!single || !other) return 0;
  const auto is_single = [](const Affine& affine) { return affine.offset == 0 && affine.terms.size() == 1; };
  if (!is_single(*single)) std::swap(single, other);
  if (!is_single(*single)) return 0;
  Term factor = single->terms[0];
  for (const Term& addend : other->terms) add_product(factor, addend, term.weight, elements);
  factor.coefficient *= term.weight * other->offset;
  if (other->offset != 0) elements.linear.push_back(factor);
  return 1 + other->terms.size();
}

std::size_t Splitter::add_tape(std::span<const WeightedTerm> terms, double weight, Elements& elements) {
  Tape::Program program = compiler_.compile(terms);
  const std::size_t size = 1 + program.edges.size();
  std::vector<int> positions;
  for (const int j : program.variables) positions.push_back(positions_[j]);
  elements.tapes.push_back({Tape(std::move(program)), weight, std::move(positions)});
  return size;
}

}  // namespace minlp::evaluation

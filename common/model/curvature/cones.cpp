#include "common/model/curvature/cones.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "common/model/algebra/functions.hpp"
#include "common/model/algebra/signed_squares.hpp"
#include "common/model/tolerances.hpp"

namespace minlp {
namespace {

/// The eigendecomposition of a block is cubic in its variables.
constexpr std::size_t largest_cone_block = 40;

struct AffineProduct {
  double weight = 0;
  Function left;
  Function right;
  bool is_square = false;
};

/// None unless the sum is quadratic. A variable is its product with 1.
std::optional<std::vector<AffineProduct>> affine_products(const ExpressionGraph& graph, const Terms& sum) {
  std::vector<AffineProduct> products;
  for (const auto& [weight, atom] : sum.terms) {
    const auto factors = factors_of(graph, atom);
    std::optional<Function> left = affine_function(graph, factors ? factors->first : atom);
    std::optional<Function> right = factors ? affine_function(graph, factors->second) : Function{.constant = 1};
    if (!left || !right) return std::nullopt;
    products.push_back({weight, std::move(*left), std::move(*right), factors && factors->first == factors->second});
  }
  return products;
}

/// A square stays as it is written, with its offset, unless it shares a variable with a term that is no square. The
/// others are multiplied out and decomposed block by block. None if that would lose digits.
std::optional<std::vector<SignedSquare>> squares_of(const ExpressionGraph& graph, const Terms& sum) {
  const std::optional<std::vector<AffineProduct>> products = affine_products(graph, sum);
  if (!products) return std::nullopt;
  std::set<int> coupled;
  for (const AffineProduct& product : *products) {
    if (product.is_square) continue;
    for (const LinearTerm& term : product.left.linear) coupled.insert(term.variable);
    for (const LinearTerm& term : product.right.linear) coupled.insert(term.variable);
  }
  const auto is_coupled = [&](const LinearTerm& term) { return coupled.contains(term.variable); };
  std::vector<SignedSquare> squares;
  std::vector<ProductTerm> rest{{unit_variable, unit_variable, Rounded::datum(sum.constant)}};
  for (const auto& [weight, left, right, is_square] : *products) {
    if (is_square && std::ranges::none_of(left.linear, is_coupled)) {
      squares.push_back({weight, left.linear});
      squares.back().terms.push_back({unit_variable, left.constant});
    } else if (std::abs(weight * left.constant * right.constant) <= model_tolerance::harmless_size &&
               std::max(left.linear.size(), right.linear.size()) <= largest_cone_block) {
      multiply_out(Rounded::datum(weight), LinearForm::of(left), LinearForm::of(right), rest);
    } else {
      return std::nullopt;
    }
  }
  gather(rest);
  for (const std::vector<ProductTerm>& block : connected_parts(rest)) {
    const auto found = columns_in(block).size() <= largest_cone_block ? verified_squares(block) : std::nullopt;
    if (!found) return std::nullopt;
    squares.insert(squares.end(), found->begin(), found->end());
  }
  return squares;
}

Function base_of(const SignedSquare& square, double scale) {
  Function base;
  for (const auto& [variable, coefficient] : square.terms) {
    if (variable == unit_variable) {
      base.constant = scale * coefficient;
    } else {
      base.linear.push_back({variable, scale * coefficient});
    }
  }
  return base;
}

// Where x² - 6 x + 9 is zero its terms cancel, and a root would magnify their rounding far beyond the tolerance.
bool has_rounded_apex(NodeFacts& facts, Terms squares) {
  const auto is_linear = [&](const WeightedTerm& term) { return facts.degree(term.expression) == 1; };
  if (std::ranges::none_of(squares.terms, is_linear)) return false;
  squares.constant -= feasibility_tolerance * std::abs(squares.constant);
  return !is_never_negative(facts.graph(), squares);
}

std::optional<RotatedCone> written_cone(ConvexityProver& prover, Terms sum) {
  NodeFacts& facts = prover.facts();
  const auto product = std::ranges::find_if(sum.terms, [&](const WeightedTerm& term) {
    const auto factors = facts.affine_factors(term.expression);
    if (!factors) return false;
    const auto [left, right] = *factors;
    return facts.range(left).has_one_sign() && facts.range(right).has_one_sign() &&
           (term.weight * (facts.range(left) * facts.range(right))).upper <= 0;
  });
  if (product == sum.terms.end()) return std::nullopt;
  const auto [left, right] = factors_of(facts.graph(), product->expression).value();
  const double root = std::sqrt(std::abs(product->weight));
  const auto size_of = [&](ExprId id) { return WeightedTerm{facts.range(id).lower >= 0 ? root : -root, id}; };
  sum.terms.erase(product);
  if (!prover.has_convex_root(sum, 2) || has_rounded_apex(facts, sum)) return std::nullopt;
  return RotatedCone{std::move(sum), size_of(left), size_of(right)};
}

std::optional<RotatedCone> decomposed_cone(ExpressionGraph& graph, const Terms& sum) {
  const std::optional<std::vector<SignedSquare>> squares = squares_of(graph, sum);
  const auto is_negative = [](const SignedSquare& square) { return square.weight < 0; };
  if (!squares || std::ranges::count_if(*squares, is_negative) != 1) return std::nullopt;
  RotatedCone cone;
  for (const SignedSquare& square : *squares) {
    const Function base = base_of(square, 1);
    if (is_negative(square)) {
      cone.first = cone.second = {std::sqrt(-square.weight), to_expression(graph, base)};
    } else if (base.linear.empty()) {
      cone.radicand.constant += square.weight * base.constant * base.constant;
    } else {
      const ExprId leg = to_expression(graph, base);
      cone.radicand.terms.push_back({square.weight, graph.apply(Op::power, {leg, graph.constant(2)})});
    }
  }
  return cone;
}

}  // namespace

std::optional<RotatedCone> cone_of(ConvexityProver& prover, ExpressionGraph& graph, const Row& row, double sign,
                                   ConeReading reading) {
  const double side = sign > 0 ? row.upper : row.lower;
  if (row.body.is_linear() || std::isinf(side)) return std::nullopt;
  Terms sum = terms_of(graph, to_expression(graph, row.body), sign);
  sum.constant = cancelling_sum(sum.constant, -sign * side);
  std::optional<RotatedCone> cone = written_cone(prover, sum);
  return cone || reading == ConeReading::as_written ? cone : decomposed_cone(graph, sum);
}

std::vector<Function> legs_of(const ExpressionGraph& graph, const Terms& radicand) {
  std::vector<Function> legs;
  for (const SignedSquare& square : squares_of(graph, radicand).value_or(std::vector<SignedSquare>{})) {
    if (square.weight < 0) return {};
    legs.push_back(base_of(square, std::sqrt(square.weight)));
  }
  return legs;
}

}  // namespace minlp

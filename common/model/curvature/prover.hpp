#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "common/model/algebra/monomial.hpp"
#include "common/model/algebra/terms.hpp"
#include "common/model/intervals/node_facts.hpp"
#include "common/model/proof_tolerances.hpp"

namespace minlp {

/// The rules that prove convexity. "Convex" always means that the points of the box where the expression is defined
/// form a convex set, and that it is convex there. A `sign` multiplies the expression, and only its sign matters.
class ConvexityProver {
 public:
  using Group = std::vector<WeightedTerm>;

  explicit ConvexityProver(const Model& model, int depth = 0) : facts_(model), graph_(model.graph), depth_(depth) {}

  NodeFacts& facts() { return facts_; }
  bool is_convex(ExprId expression, double sign);
  /// Divides a sum into the smallest groups that are each shown to be convex.
  std::optional<std::vector<Group>> convex_groups(std::span<const WeightedTerm> terms);
  /// Whether the sum is never negative and its root of the given degree, at least 1, is convex: a norm, for degree 2.
  bool has_convex_root(const Terms& sum, double degree);

 private:
  enum class Claim : std::uint8_t { convex, concave, log_convex, log_concave };
  /// Runs a rule one level further down, and gives up where that would endanger the stack or take too long.
  template <class Rule>
  bool recurse(Rule rule);
  template <class Rule>
  bool remembered(ExprId expression, Claim claim, Rule rule);

  // prover.cpp
  bool atom_is_convex(ExprId atom, double sign);
  bool composition_is_convex(ExprId atom, double sign);
  bool log_is_convex(ExprId expression, double sign);
  bool factors_are_log_convex(const Monomial& monomial, double sign);

  // sums.cpp
  std::optional<std::vector<Group>> convex_groups(std::span<const WeightedTerm> terms, std::map<int, Group> univariate);
  bool univariate_is_convex(std::span<const WeightedTerm> terms, int variable);
  bool group_quadratics(std::span<const WeightedTerm> terms, std::vector<Group>& groups);

  // products.cpp
  double sign_of(const Monomial& monomial);
  bool size_is_concave(ExprId base);
  bool monomial_is_convex(const Monomial& monomial, double sign);
  bool has_one_convex_numerator(const Monomial& monomial, double sign);
  bool fraction_is_convex(ExprId numerator, ExprId denominator, double sign);
  bool product_is_convex(ExprId affine, ExprId other, double sign);
  bool entropy_is_convex(const Terms& affine, const WeightedTerm& term);
  bool perspective_is_convex(const Terms& scale, std::span<const WeightedTerm> terms);

  static constexpr double exponent_tolerance = proof_tolerance::coefficient_rounding;
  static constexpr int deepest_nesting = 100;
  static constexpr std::int64_t most_steps = 10'000'000;

  NodeFacts facts_;
  const ExpressionGraph& graph_;
  int depth_;
  std::int64_t steps_ = 0;
  std::array<std::unordered_map<ExprId, bool>, 4> verdicts_;
};

template <class Rule>
bool ConvexityProver::recurse(Rule rule) {
  if (depth_ >= deepest_nesting || ++steps_ > most_steps) return false;
  ++depth_;
  const bool holds = rule();
  --depth_;
  return holds;
}

}  // namespace minlp

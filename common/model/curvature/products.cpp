// The rules for products and quotients: monomials, linear fractions, entropy and perspectives.
#include "common/model/curvature/prover.hpp"

namespace minlp {

// 0 if it is not known.
double ConvexityProver::sign_of(const Monomial& monomial) {
  if (!std::isfinite(monomial.coefficient)) return 0;
  double sign = monomial.coefficient;
  for (const Factor& factor : monomial.factors) {
    const Interval range = facts_.range(factor.base);
    if (factor.carries_sign && range.lower < 0) sign = range.upper <= 0 ? -sign : 0;
  }
  return sign;
}

bool ConvexityProver::size_is_concave(ExprId base) {
  const Interval range = facts_.range(base);
  return range.has_one_sign() && is_convex(base, range.lower >= 0 ? -1 : 1);
}

// Π g^a over concave g >= 0 is concave if the exponents are positive and add up to 1 at most.
bool ConvexityProver::monomial_is_convex(const Monomial& monomial, double sign) {
  const double direction = sign * sign_of(monomial);
  if (direction >= 0) {
    return (direction > 0 && factors_are_log_convex(monomial, 1)) || has_one_convex_numerator(monomial, sign);
  }
  double total = 0;
  for (const Factor& factor : monomial.factors) total += factor.exponent;
  return total <= 1 + exponent_tolerance && std::ranges::all_of(monomial.factors, [&](const Factor& factor) {
           return factor.exponent >= 0 && size_is_concave(factor.base);
         });
}

// f^a / Π g^b, for convex f >= 0 and concave g > 0, is convex if a >= 1 + Σ b. Here f may be a root of the base, which
// gives norms and quadratic-over-linear. It also shows that sign × monomial is never negative.
bool ConvexityProver::has_one_convex_numerator(const Monomial& monomial, double sign) {
  Monomial denominator{monomial.coefficient, {}};
  const Factor* numerator = nullptr;
  double needed = 1;
  for (const Factor& factor : monomial.factors) {
    if (factor.exponent > 0 && numerator == nullptr) {
      numerator = &factor;
    } else if (factor.exponent <= 0 && size_is_concave(factor.base)) {
      needed -= factor.exponent;
      denominator.factors.push_back(factor);
    } else {
      return false;
    }
  }
  if (numerator == nullptr) return false;
  const ExprId base = numerator->base;
  const double degree = needed / numerator->exponent;
  if (degree <= 1 + exponent_tolerance && sign * sign_of(monomial) > 0) {
    const Interval range = facts_.range(base);
    if (facts_.degree(base) <= 1 || (range.has_one_sign() && is_convex(base, range.lower >= 0 ? 1 : -1))) return true;
  }
  return sign * sign_of(denominator) > 0 && has_convex_root(terms_of(graph_, base), std::max(degree, 1.0));
}

// (a g + c) / g = a + c / g. Failing that, the numerator is divided term by term.
bool ConvexityProver::fraction_is_convex(ExprId numerator, ExprId denominator, double sign) {
  const Terms above = terms_of(graph_, numerator, sign);
  const Terms below = terms_of(graph_, denominator);
  const auto quotient_is_convex = [&](Monomial quotient, double weight) {
    const auto same = std::ranges::find(quotient.factors, denominator, &Factor::base);
    if (same == quotient.factors.end()) {
      quotient.factors.push_back({denominator, -1});
    } else {
      *same = {denominator, same->exponent - 1, !same->carries_sign};
    }
    return monomial_is_convex(quotient, weight);
  };
  if (const auto relation = affine_relation(above, below)) return quotient_is_convex({}, relation->offset);
  return (above.constant == 0 || quotient_is_convex({}, above.constant)) &&
         std::ranges::all_of(above.terms, [&](const WeightedTerm& term) {
           return quotient_is_convex(monomial_of(facts_, {term.expression}), term.weight);
         });
}

// Multiplies an affine factor into the other one, term by term or as a perspective.
bool ConvexityProver::product_is_convex(ExprId affine, ExprId other, double sign) {
  if (facts_.degree(affine) != 1) return false;
  const Terms scale = terms_of(graph_, affine);
  Terms linear;
  Group nonlinear;
  for (const WeightedTerm& term : terms_of(graph_, other, sign).terms) {
    (facts_.degree(term.expression) <= 1 ? linear.terms : nonlinear).push_back(term);
  }
  const auto relation = affine_relation(linear, scale);
  if (!relation || relation->slope < 0) return false;
  if (facts_.range(affine).lower >= 0 && perspective_is_convex(scale, nonlinear)) return true;
  if (facts_.range(affine).upper <= 0) {
    Group negated = nonlinear;
    for (WeightedTerm& term : negated) term.weight = -term.weight;
    if (perspective_is_convex(scale, negated)) return true;
  }
  return std::ranges::all_of(nonlinear, [&](const WeightedTerm& term) {
    return entropy_is_convex(scale, term) ||
           monomial_is_convex(monomial_of(facts_, {affine, term.expression}), term.weight);
  });
}

// (a v + c) log v, for an affine v, is convex if a >= 0 and c <= 0.
bool ConvexityProver::entropy_is_convex(const Terms& affine, const WeightedTerm& term) {
  const Op op = graph_.node(term.expression).op;
  if ((op != Op::log && op != Op::log10) || facts_.degree(graph_.operands(term.expression)[0]) > 1) return false;
  const auto relation = affine_relation(affine, terms_of(graph_, graph_.operands(term.expression)[0]));
  return relation && term.weight * relation->slope >= 0 && term.weight * relation->offset <= 0;
}

// |t| f(u / t) is convex if f is, for affine u and an affine t of one sign. Each ratio becomes a variable of f.
bool ConvexityProver::perspective_is_convex(const Terms& scale, std::span<const WeightedTerm> terms) {
  const auto is_multiple_of_scale = [&](ExprId id) {
    const auto relation = affine_relation(terms_of(graph_, id), scale);
    return relation && relation->slope != 0 && relation->offset == 0;
  };
  const auto is_ratio = [&](ExprId id) {
    if (graph_.node(id).op != Op::divide) return false;
    const auto operands = graph_.operands(id);
    return facts_.degree(operands[0]) <= 1 && facts_.degree(operands[1]) == 1 &&
           (is_multiple_of_scale(operands[0]) || is_multiple_of_scale(operands[1]));
  };
  std::vector<ExprId> roots;
  for (const WeightedTerm& term : terms) roots.push_back(term.expression);
  for (const ExprId id : nodes_below(graph_, roots, is_ratio)) {
    if (graph_.node(id).op == Op::variable || graph_.node(id).op == Op::black_box) return false;
  }

  Model inner;
  const auto new_variable = [&](Interval range) {
    inner.variables.push_back({.lower = range.lower, .upper = range.upper});
    return inner.graph.variable(inner.variable_count() - 1);
  };
  const std::vector<ExprId> copies = copy_expressions(graph_, roots, inner.graph, [&](ExprId id) {
    if (!is_ratio(id)) return no_expression;
    if (is_multiple_of_scale(graph_.operands(id)[1])) return new_variable(facts_.range(id));
    const ExprId inverse = new_variable(reciprocal(facts_.range(id)));
    return inner.graph.apply(Op::divide, {inner.graph.constant(1), inverse});
  });
  Group copied;
  for (std::size_t k = 0; k < terms.size(); ++k) copied.push_back({terms[k].weight, copies[k]});
  const ExprId function = sum_of(inner.graph, copied);
  return ConvexityProver(inner, depth_).is_convex(function, 1);
}

}  // namespace minlp

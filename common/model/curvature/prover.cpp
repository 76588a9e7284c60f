#include "common/model/curvature/prover.hpp"

#include "common/model/algebra/quadratic_form.hpp"
#include "common/model/intervals/outer_function.hpp"

namespace minlp {

template <class Rule>
bool ConvexityProver::remembered(ExprId expression, Claim claim, Rule rule) {
  auto& verdicts = verdicts_[static_cast<std::size_t>(claim)];
  // A claim counts as unproved while its proof is under way, so that no rule can lean on itself.
  const auto [entry, is_new] = verdicts.try_emplace(expression, false);
  if (!is_new) return entry->second;
  const bool holds = recurse(rule);
  verdicts[expression] = holds;
  return holds;
}

bool ConvexityProver::is_convex(ExprId expression, double sign) {
  if (facts_.degree(expression) <= 1) return true;
  sign = sign > 0 ? 1 : -1;
  return remembered(expression, sign > 0 ? Claim::convex : Claim::concave, [&] {
    const Terms sum = terms_of(graph_, expression, sign);
    if (sum.terms.size() == 1 && sum.terms[0].expression == expression) return atom_is_convex(expression, sign);
    return convex_groups(sum.terms).has_value();
  });
}

bool ConvexityProver::atom_is_convex(ExprId atom, double sign) {
  const auto operands = graph_.operands(atom);
  if (const auto factors = facts_.affine_factors(atom)) {
    const auto [left, right] = *factors;
    if (left == right) return sign > 0;
    const auto relation = affine_relation(terms_of(graph_, left), terms_of(graph_, right));
    return relation && sign * relation->slope >= 0;
  }
  if (composition_is_convex(atom, sign)) return true;
  switch (const Op op = graph_.node(atom).op) {
    case Op::max:
    case Op::min:
      return (op == Op::max) == (sign > 0) &&
             std::ranges::all_of(operands, [&](ExprId operand) { return is_convex(operand, sign); });
    case Op::log:
    case Op::log10:
      if (log_is_convex(operands[0], sign)) return true;
      break;
    case Op::multiply:
      if (product_is_convex(operands[0], operands[1], sign) || product_is_convex(operands[1], operands[0], sign)) {
        return true;
      }
      break;
    case Op::divide:
      if (fraction_is_convex(operands[0], operands[1], sign)) return true;
      break;
    default:
      break;
  }
  const WeightedTerm term{sign, atom};
  return monomial_is_convex(monomial_of(facts_, {atom}), sign) ||
         univariate_is_convex(std::span(&term, 1), facts_.sole_variable(atom));
}

// h(g) is convex if h is convex and g is affine, or h rises and g is convex, or h falls and g is concave.
bool ConvexityProver::composition_is_convex(ExprId atom, double sign) {
  const auto outer = outer_function_of(graph_, atom);
  if (!outer) return false;
  const Interval arguments = facts_.range(outer->operand);
  const auto [first, second] = outer->derivatives(arguments);
  if (!((sign * second).lower >= 0)) return false;
  if (facts_.degree(outer->operand) <= 1) return true;
  // Where a convex g is above a level is no convex set, nor where a concave g is below one.
  const Interval domain = outer->domain();
  return ((sign * first).lower >= 0 && arguments.lower >= domain.lower && is_convex(outer->operand, 1)) ||
         ((sign * first).upper <= 0 && arguments.upper <= domain.upper && is_convex(outer->operand, -1));
}

// Whether sign × log(expression) is convex.
bool ConvexityProver::log_is_convex(ExprId expression, double sign) {
  return remembered(expression, sign > 0 ? Claim::log_convex : Claim::log_concave, [&] {
    if (sign < 0 && is_convex(expression, -1)) return true;
    if (const auto outer = outer_function_of(graph_, expression); outer && outer->op == Op::exp) {
      return is_convex(outer->operand, sign * outer->parameter);
    }
    // Sums keep log-convexity, which gives log-sum-exp. They do not keep log-concavity.
    const Terms sum = terms_of(graph_, expression);
    if (sum.constant < 0 || (sign < 0 && (sum.terms.size() > 1 || sum.constant != 0))) return false;
    return std::ranges::all_of(sum.terms, [&](const WeightedTerm& term) {
      if (term.expression != expression) return term.weight > 0 && log_is_convex(term.expression, sign);
      const Monomial monomial = monomial_of(facts_, {expression});
      return sign_of(monomial) > 0 && factors_are_log_convex(monomial, sign);
    });
  });
}

bool ConvexityProver::factors_are_log_convex(const Monomial& monomial, double sign) {
  return std::ranges::all_of(monomial.factors, [&](const Factor& factor) {
    const double direction = sign * factor.exponent;
    if (direction <= 0 && size_is_concave(factor.base)) return true;
    return facts_.range(factor.base).lower >= 0 && log_is_convex(factor.base, direction);
  });
}

}  // namespace minlp

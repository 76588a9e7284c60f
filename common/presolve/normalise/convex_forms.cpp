// Rows that describe a convex set by a function that is not convex, or that is needlessly hard.
#include <numeric>

#include "common/model/algebra/functions.hpp"
#include "common/model/algebra/quadratic_form.hpp"
#include "common/model/curvature/cones.hpp"
#include "common/model/intervals/outer_function.hpp"
#include "common/presolve/normalise/rules.hpp"
#include "common/presolve/tolerances.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

// The row says: expression is in `allowed`. Near that bound, the term it stands for changes at `rate` times its pace.
struct Restatement {
  ExprId expression = no_expression;
  Interval allowed;
  double rate = 1;
};

double finite_end(Interval half_line) { return std::isfinite(half_line.lower) ? half_line.lower : half_line.upper; }

// h(g) <= b, for a monotone h, is a bound on g.
std::optional<Restatement> without_outer_function(NodeFacts& facts, ExprId atom, Interval allowed) {
  const ExpressionGraph& graph = facts.graph();
  const auto outer = outer_function_of(graph, atom);
  if (!outer || graph.node(atom).op == Op::multiply || !is_defined_everywhere(facts, atom)) return std::nullopt;
  const Interval arguments = facts.range(outer->operand);
  const Interval slope = outer->derivatives(arguments).first;
  // Where the function is flat, the last digits of the bound move the edge a long way.
  const double side = finite_end(allowed);
  const double error = is_integer(side) ? 0 : 2 * proof_tolerance::function_rounding * std::abs(side);
  const double bound = std::isfinite(allowed.upper) ? side + error : side - error;
  const Interval values = facts.range(atom);
  if (!slope.has_one_sign() || !(values.lower < bound && bound < values.upper)) return std::nullopt;
  std::vector<Interval> operands;
  for (const ExprId operand : graph.operands(atom)) operands.push_back(facts.range(operand));
  const int k = graph.operands(atom)[0] == outer->operand ? 0 : 1;
  const Interval solutions = preimage(graph.node(atom).op, Interval::point(bound), operands, k);
  const bool is_upper = std::isfinite(allowed.upper) == (slope.lower >= 0);
  const Rounded solution{std::midpoint(solutions.lower, solutions.upper), (solutions.upper - solutions.lower) / 2};
  const double edge = is_upper ? at_least(solution) : at_most(solution);
  if (!std::isfinite(edge) || (outer->op != Op::exp && std::abs(edge) < presolve_tolerance::smallest_root_bound))
    return std::nullopt;
  if (!(solution.error <= proof_tolerance::magnified_rounding * std::max(1.0, std::abs(edge)))) return std::nullopt;
  return Restatement{outer->operand, is_upper ? Interval{-infinity, edge} : Interval{edge, infinity},
                     absolute(outer->derivatives(Interval::point(edge)).first).upper};
}

// Π f^a >= b is Σ a log f >= log b, which is separable.
std::optional<Restatement> in_logarithms(NodeFacts& facts, ExpressionGraph& graph, ExprId atom, Interval allowed) {
  const Monomial monomial = monomial_of(facts, {atom});
  if (monomial.factors.size() < 2 || monomial.coefficient == 0) return std::nullopt;
  const Interval product = (1 / monomial.coefficient) * allowed;
  const double bound = finite_end(product);
  if (!(bound > 0) || !std::isfinite(bound)) return std::nullopt;
  std::vector<WeightedTerm> logarithms;
  for (const Factor& factor : monomial.factors) {
    // Zero is outside the logarithm's domain, so it must be infeasible.
    const double least = facts.range(factor.base).lower;
    if (least < 0 || (least == 0 && factor.exponent >= 0 && product.lower <= 0)) return std::nullopt;
    logarithms.push_back({factor.exponent, graph.apply(Op::log, {factor.base})});
  }
  return Restatement{sum_of(graph, logarithms), image(Op::log, product), std::abs(finite_end(allowed))};
}

// f / g <= b is f - b g <= 0, for g > 0.
std::optional<Restatement> without_denominator(NodeFacts& facts, ExpressionGraph& graph, ExprId atom,
                                               Interval allowed) {
  if (graph.node(atom).op != Op::divide) return std::nullopt;
  const ExprId denominator = graph.operands(atom)[1];
  const Interval range = facts.range(denominator);
  if (range.contains(0)) return std::nullopt;
  const double bound = finite_end(allowed);
  const std::vector<WeightedTerm> difference{{1, graph.operands(atom)[0]}, {-bound, denominator}};
  if (bound == 0 && !is_defined_everywhere(facts, denominator)) return std::nullopt;
  return Restatement{sum_of(graph, difference), (range.lower > 0 ? 1 : -1) * (allowed + -bound),
                     1 / absolute(range).lower};
}

bool is_one_sided(const Row& row) { return std::isfinite(row.lower) != std::isfinite(row.upper); }

bool unwrap(Row& row, ExpressionGraph& graph, ConvexityProver& prover) {
  if (row.body.is_linear() || !row.body.linear.empty() || !is_one_sided(row)) return false;
  const Terms sum = terms_of(graph, row.body.nonlinear);
  if (sum.terms.size() != 1) return false;
  const auto [weight, atom] = sum.terms[0];
  const Interval bounds{row.lower, row.upper};
  const Interval allowed =
      divided_outward(sides_less(bounds, Rounded::derived(row.body.constant) + Rounded::derived(sum.constant), false),
                      Rounded::datum(weight));
  const auto adopt = [&, weight = weight](const std::optional<Restatement>& form) {
    if (!form || !prover.is_convex(form->expression, std::isfinite(form->allowed.upper) ? 1 : -1)) return false;
    const double scale = std::max(1.0, std::abs(weight) * form->rate / std::max(1.0, std::abs(finite_end(bounds))));
    if (!(scale <= presolve_tolerance::largest_row_scale)) return false;
    row = {std::move(row.name), scale * form->allowed.lower, scale * form->allowed.upper,
           multiple_of(graph, scale, to_function(graph, form->expression))};
    return true;
  };
  NodeFacts& facts = prover.facts();
  return adopt(without_outer_function(facts, atom, allowed)) ||
         adopt(without_denominator(facts, graph, atom, allowed)) || adopt(in_logarithms(facts, graph, atom, allowed));
}

// A convex function that is at most zero exactly where square <= u v, for affine u, v >= 0.
ExprId cone_function(NodeFacts& facts, ExpressionGraph& graph, ExprId square, WeightedTerm u, WeightedTerm v) {
  const auto sum = [&](std::initializer_list<WeightedTerm> terms) { return sum_of(graph, terms); };
  const auto is_positive = [&](const WeightedTerm& t) { return (t.weight * facts.range(t.expression)).lower > 0; };
  const auto relation =
      affine_relation(terms_of(graph, v.expression, v.weight), terms_of(graph, u.expression, u.weight));
  if (relation && relation->offset == 0 && relation->slope >= 0) {
    return sum({{1, graph.apply(Op::sqrt, {square})}, {-std::sqrt(relation->slope) * u.weight, u.expression}});
  }
  if (is_positive(u)) std::swap(u, v);
  if (is_positive(v)) return sum({{1, graph.apply(Op::divide, {square, sum({v})})}, {-u.weight, u.expression}});
  const ExprId difference = sum({{u.weight / 2, u.expression}, {-v.weight / 2, v.expression}});
  const ExprId norm =
      graph.apply(Op::sqrt, {sum({{1, square}, {1, graph.apply(Op::power, {difference, graph.constant(2)})}})});
  return sum({{1, norm}, {-u.weight / 2, u.expression}, {-v.weight / 2, v.expression}});
}

// weight × e² <= b × v for a binary b is weight × e² <= v, with e held at zero while b is. Perspective cuts then give
// the cone back, where a norm would have a kink at every point with b = 0.
bool open_perspective(Row& row, Model& model, NodeFacts& facts, const Terms& squares, WeightedTerm u, WeightedTerm v,
                      std::vector<Row>& added) {
  ExpressionGraph& graph = model.graph;
  const auto is_switch = [&](const WeightedTerm& term) {
    const ExprNode& node = graph.node(term.expression);
    return term.weight > 0 && node.op == Op::variable && is_binary(model.variables[node.index]);
  };
  if (!is_switch(u)) std::swap(u, v);
  if (!is_switch(u) || squares.terms.size() != 1 || squares.constant != 0 || squares.terms[0].weight <= 0) return false;
  const auto factors = facts.affine_factors(squares.terms[0].expression);
  if (!factors || factors->first != factors->second) return false;
  const Interval range = facts.range(factors->first);
  if (!(std::max(-range.lower, range.upper) <= presolve_tolerance::largest_row_scale)) return false;
  for (const auto& [sign, end] : {std::pair(1.0, range.upper), std::pair(-1.0, -range.lower)}) {
    if (end == 0) continue;
    const std::vector<WeightedTerm> terms{{sign, factors->first}, {-end, u.expression}};
    added.push_back({row.name, -infinity, 0, to_function(graph, sum_of(graph, terms))});
  }
  const std::vector<WeightedTerm> terms{squares.terms[0], {-u.weight * v.weight, v.expression}};
  row = {std::move(row.name), -infinity, 0, to_function(graph, sum_of(graph, terms))};
  return true;
}

bool rewrite_cone(Row& row, Model& model, ConvexityProver& prover, std::vector<Row>& added) {
  ExpressionGraph& graph = model.graph;
  const double sign = std::isfinite(row.upper) ? 1 : -1;
  if (row.body.is_linear() || !is_one_sided(row) || prover.is_convex(row.body.nonlinear, sign)) return false;
  const std::optional<RotatedCone> cone = cone_of(prover, graph, row, sign, ConeReading::as_written);
  if (!cone) return false;
  const auto& [radicand, u, v] = *cone;
  if (open_perspective(row, model, prover.facts(), radicand, u, v, added)) return true;
  const ExprId function = cone_function(prover.facts(), graph, sum_of(graph, radicand.terms, radicand.constant), u, v);
  row = {std::move(row.name), -infinity, 0, to_function(graph, function)};
  return true;
}

}  // namespace

void unwrap_rows(Workspace& work) {
  ConvexityProver prover(work.model);
  for (Row& row : work.model.rows) {
    while (unwrap(row, work.model.graph, prover)) work.count("rows simplified");
  }
}

void rewrite_cones(Workspace& work) {
  ConvexityProver prover(work.model);
  std::vector<Row> added;
  for (Row& row : work.model.rows) {
    if (rewrite_cone(row, work.model, prover, added)) work.count("cones recognised");
  }
  std::ranges::move(added, std::back_inserter(work.model.rows));
}

}  // namespace minlp

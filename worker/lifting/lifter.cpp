// Sums, and the functions of one argument in them. lifter_atoms.cpp has the operators of several arguments.
#include "worker/lifting/lifter.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "common/model/operators/handler.hpp"
#include "common/model/tolerances.hpp"
#include "worker/lifting/tolerances.hpp"

namespace minlp {
namespace {

/// Two linear forms are multiplied out if that gives at most so many products, or if one has a single term.
constexpr std::size_t most_expanded_products = 36;
/// So is a square of so few binaries, whose products are exact where its secant is not.
constexpr std::size_t most_expanded_binaries = 3;
/// A thread's stack may be small. Functions of one argument do not count, and what lies deeper is bounded by intervals.
constexpr int deepest_recursion = 200;
/// Each proof of curvature reads all that lies below, which down a long product would take quadratic time.
constexpr int deepest_curvature = 12;
constexpr std::size_t terms_between_polls = 64;
/// Of x - y + c.
constexpr std::size_t most_terms_of_a_difference = 3;

bool is_defined_everywhere(const ExpressionGraph& graph, ExprId id) {
  const Op op = graph.node(id).op;
  if (op == Op::variable) return true;
  // Presolve folds the root of a variable that it fixes at -1.
  if (op == Op::constant) return std::isfinite(graph.node(id).value);
  if (op == Op::black_box) return false;
  const auto operands = graph.operands(id);
  if (op == Op::divide || op == Op::remainder) return constant_value(graph, operands[1]).value_or(0) != 0;
  if (op != Op::power) return op != Op::tan && handler_of(op).domain == Interval{};
  const double exponent = constant_value(graph, operands[1]).value_or(-1);
  return (exponent >= 0 && is_integer(exponent)) || constant_value(graph, operands[0]).value_or(0) > 0;
}

bool has_jump(const ExpressionGraph& graph, std::span<const WeightedTerm> terms, ExprId base) {
  std::vector<ExprId> roots;
  for (const WeightedTerm& term : terms) roots.push_back(term.expression);
  return std::ranges::any_of(nodes_below(graph, roots, [&](ExprId id) { return id == base; }), [&](ExprId id) {
    return id != base && handler_of(graph.node(id).op).shape == Shape::stepped;
  });
}

}  // namespace

Lifter::Lifter(Lifting& lifting, const StopRule& stop)
    : lifting_(lifting), stop_(stop), graph_(lifting.source.graph), columns_(lifting), curvature_(lifting.source) {}

void Lifter::run() {
  const Model& source = lifting_.source;
  lifting_.linear.rows.resize(source.rows.size());
  for (int i = 0; i < source.row_count(); ++i) {
    if (stop_.reached()) throw Stopped{};
    const Row& row = source.rows[i];
    const int convex_sign = row.lower == -infinity ? 1 : (row.upper == infinity ? -1 : 0);
    Row lifted = columns_.row_of(lift_function(row.body, convex_sign), {row.lower, row.upper});
    const double slack = needs_tolerance(row, lifted.body) ? feasibility_tolerance / 2 : 0;
    lifted.lower -= slack;
    lifted.upper += slack;
    lifting_.linear.rows[i] = std::move(lifted);
  }
  auto [terms, constant] = columns_.stored(lift_function(source.objective, 1));
  lifting_.linear.objective = {as_datum(constant).value_or(constant.range().lower), std::move(terms)};
  lifting_.linear.ordered_sets = source.ordered_sets;
}

/// Reading the clock costs as much as lifting a term.
void Lifter::poll() {
  if (++terms_seen_ % terms_between_polls == 0 && stop_.reached()) throw Stopped{};
}

/// No continuous variable can make up for the digits that the side of sqrt(n) = 1.4142136 lacks.
bool Lifter::needs_tolerance(const Row& row, const Function& lifted) const {
  const auto is_whole = [&](const LinearTerm& term) { return columns_.is_integer(term.variable); };
  if (row.body.is_linear() || std::ranges::all_of(lifted.linear, is_whole)) return false;
  const auto is_discrete = [&](int j) { return lifting_.source.variables[j].is_discrete(); };
  return std::ranges::all_of(row.body.linear, is_discrete, &LinearTerm::variable) &&
         std::ranges::all_of(variables_of(graph_, row.body.nonlinear), is_discrete);
}

void Lifter::learn_nodes(ExprId last) {
  for (auto id = static_cast<ExprId>(bases_.size()); id <= last; ++id) {
    const Op op = graph_.node(id).op;
    ExprId base = op == Op::variable ? id : no_expression;
    bool total = is_defined_everywhere(graph_, id);
    for (const ExprId operand : graph_.operands(id)) {
      if (bases_[operand] != no_expression)
        base = base == no_expression || base == bases_[operand] ? bases_[operand] : id;
      total = total && is_total_[operand] != 0;
    }
    // A step is an integer column. A base is always lifted, so it must be defined if the operator may leave it unread.
    const bool has_partial_base = base != no_expression && base != id && is_total_[base] == 0;
    const bool is_own_base = op == Op::floor || op == Op::ceil || op == Op::black_box;
    if (is_own_base || (has_partial_base && handler_of(op).may_ignore_operands)) base = id;
    bases_.push_back(base);
    is_total_.push_back(total ? 1 : 0);
  }
}

ExprId Lifter::base_of(ExprId id) {
  learn_nodes(id);
  return bases_[id];
}

bool Lifter::is_total(ExprId id) {
  learn_nodes(id);
  return is_total_[id] != 0;
}

LinearForm Lifter::lift_function(const Function& function, int convex_sign) {
  LinearForm sum = lift_sum(terms_of(graph_, function.nonlinear), convex_sign);
  sum.add({1}, LinearForm::of(function));
  sum.gather();
  return sum;
}

LinearForm Lifter::lift(ExprId id) {
  if (graph_.node(id).op == Op::variable) return LinearForm::of_column(graph_.node(id).index);
  if (const auto found = lifted_.find(id); found != lifted_.end()) return found->second;
  LinearForm sum = lift_sum(terms_of(graph_, id), 0);
  return lifted_[id] = std::move(sum);
}

LinearForm Lifter::lift_sum(const Terms& terms, int convex_sign) {
  Summands summands{.affine = {Rounded::datum(terms.constant)}};
  ++depth_;
  for (const WeightedTerm& term : terms.terms) collect(term, summands);
  expand_crowded_squares(convex_sign, summands);
  for (const auto& [base, functions] : summands.by_base) collect_functions_of(base, functions, summands);
  --depth_;
  summands.affine.add({1}, columns_.quadratic(std::move(summands.quadratic), convex_sign));
  summands.affine.gather();
  return std::move(summands.affine);
}

void Lifter::collect(WeightedTerm term, Summands& summands) {
  const ExprId atom = term.expression;
  poll();
  if (graph_.node(atom).op == Op::variable) {
    summands.affine.terms.push_back({graph_.node(atom).index, Rounded::datum(term.weight)});
  } else if (depth_ > deepest_recursion) {
    if (!atoms_.contains(atom)) atoms_[atom] = lift_opaque(atom);
    summands.affine.add(Rounded::datum(term.weight), atoms_[atom]);
  } else if (base_of(atom) != atom && base_of(atom) != no_expression) {
    summands.by_base[base_of(atom)].push_back(term);
  } else if (!collect_product(term, summands)) {
    if (!atoms_.contains(atom)) {
      LinearForm lifted = lift_atom(atom);
      note_curvature(atom, lifted);
      atoms_[atom] = std::move(lifted);
    }
    summands.affine.add(Rounded::datum(term.weight), atoms_[atom]);
  }
}

bool Lifter::is_linear(const Terms& sum) const {
  return std::ranges::all_of(sum.terms,
                             [&](const auto& term) { return graph_.node(term.expression).op == Op::variable; });
}

/// A product of two factors is multiplied out where that lets it share columns with others.
bool Lifter::collect_product(WeightedTerm term, Summands& summands) {
  if (graph_.node(term.expression).op != Op::multiply) return false;
  const Fraction fraction = fraction_of(term.expression);
  if (fraction.above.size() != 2 || !fraction.below.empty()) return false;
  const Rounded weight = Rounded::datum(term.weight) * fraction.coefficient;
  const std::array parts{terms_of(graph_, fraction.above[0]), terms_of(graph_, fraction.above[1])};
  if (is_linear(parts[0]) && is_linear(parts[1])) {
    const std::size_t count = parts[0].terms.size() * parts[1].terms.size();
    if (count > std::max({most_expanded_products, parts[0].terms.size(), parts[1].terms.size()})) return false;
    const std::array factors{lift(fraction.above[0]), lift(fraction.above[1])};
    if (columns_.cancels_heavily(factors[0], factors[1])) return false;
    multiply_out(weight, factors[0], factors[1], summands.quadratic);
    return true;
  }
  // x (log x + y) hides a function of x alone.
  for (const int k : {0, 1}) {
    const ExprId factor = fraction.above[k];
    const Terms& sum = parts[1 - k];
    const auto shares_base = [&](const WeightedTerm& t) { return base_of(t.expression) == base_of(factor); };
    if (parts[k].terms.size() != 1 || sum.terms.size() < 2 || std::ranges::none_of(sum.terms, shares_base)) continue;
    if (curvature_.of(term.expression) != Curvature::unknown) return false;
    if (std::abs(sum.constant) > model_tolerance::harmless_size) return false;
    summands.affine.add(weight * Rounded::datum(sum.constant), lift(factor));
    for (const auto& [inner_weight, atom] : sum.terms) {
      const Terms products = terms_of(graph_, graph_.apply(Op::multiply, {factor, atom}), weight.value * inner_weight);
      ++depth_;
      for (const WeightedTerm& product : products.terms) collect(product, summands);
      --depth_;
    }
    return true;
  }
  return false;
}

/// Of a product or a square that is safe to multiply out.
std::optional<std::array<LinearForm, 2>> Lifter::linear_factors_of(ExprId atom) {
  const auto factors = factors_of(graph_, atom);
  if (!factors || !is_linear(terms_of(graph_, factors->first)) || !is_linear(terms_of(graph_, factors->second))) {
    return std::nullopt;
  }
  std::array forms{lift(factors->first), lift(factors->second)};
  if (columns_.cancels_heavily(forms[0], forms[1])) return std::nullopt;
  return forms;
}

/// Secants of more differences than there are variables are loose even at the corners of the box, where the planes of
/// the products are exact.
void Lifter::expand_crowded_squares(int convex_sign, Summands& summands) {
  std::map<ExprId, std::array<LinearForm, 2>> differences;
  std::set<int> variables;
  for (const auto& [base, terms] : summands.by_base) {
    if (graph_.node(base).op == Op::variable || terms.size() > 1 || convex_sign * terms[0].weight >= 0) continue;
    auto factors = linear_factors_of(terms[0].expression);
    if (!factors) continue;
    const auto& [left, right] = *factors;
    if (left.terms.size() + (left.has_constant() || right.has_constant() ? 1 : 0) > most_terms_of_a_difference)
      continue;
    for (const LinearForm::Term& term : left.terms) variables.insert(term.column);
    differences[base] = std::move(*factors);
  }
  if (differences.size() <= variables.size()) return;
  for (const auto& [base, factors] : differences) {
    multiply_out(Rounded::datum(summands.by_base[base][0].weight), factors[0], factors[1], summands.quadratic);
    summands.by_base.erase(base);
  }
}

/// A lone square keeps its identity, for the cuts on quadratic forms. Anything else becomes one curve.
void Lifter::collect_functions_of(ExprId base, std::span<const WeightedTerm> terms, Summands& summands) {
  if (terms.size() > 1 || !collect_square(base, terms[0], summands)) summands.affine.add({1}, curve(base, terms));
}

/// For a product of two affine functions of the base.
bool Lifter::collect_square(ExprId base, WeightedTerm term, Summands& summands) {
  const auto factors = factors_of(graph_, term.expression);
  if (!factors) return false;
  const Terms base_terms = terms_of(graph_, base);
  const auto left = affine_relation(terms_of(graph_, factors->first), base_terms);
  const auto right = left ? affine_relation(terms_of(graph_, factors->second), base_terms) : std::nullopt;
  if (!left || !right || left->slope == 0 || right->slope == 0) return false;
  const Rounded slopes = Rounded::datum(left->slope) * Rounded::datum(right->slope);
  const Rounded weight = Rounded::datum(term.weight) * slopes;
  const Rounded shift = Rounded::datum(left->offset) / Rounded::datum(left->slope);
  const Rounded other_shift = Rounded::datum(right->offset) / Rounded::datum(right->slope);
  const bool is_square = shift.value == other_shift.value;
  LinearForm shifted = lift(base);
  LinearForm other = shifted;
  shifted.constant = shifted.constant + shift;
  other.constant = other.constant + other_shift;
  const auto is_binary = [&](const LinearForm::Term& each) { return columns_.is_binary(each.column); };
  const bool has_few_binaries = shifted.terms.size() > 1 && shifted.terms.size() <= most_expanded_binaries &&
                                std::ranges::all_of(shifted.terms, is_binary);
  const bool is_expanded = has_few_binaries || (shifted.terms.size() == 1 && (!shifted.has_constant() || !is_square));
  if (is_expanded && !columns_.cancels_heavily(shifted, other)) {
    multiply_out(weight, shifted, other, summands.quadratic);
    return true;
  }
  if (is_expanded && !is_square) return false;
  const LinearForm square = columns_.square(shifted);
  summands.affine.add(weight, square);
  if (is_square) note_curvature(term.expression, square.times(slopes));
  if (!is_square) summands.affine.add(weight * (other_shift - shift), shifted);
  return true;
}

LinearForm Lifter::curve(ExprId base, std::span<const WeightedTerm> terms) {
  std::map<ExprId, double> weights;
  for (const auto& [weight, atom] : terms) weights[atom] += weight;
  double scale = 0;
  for (const auto& [atom, weight] : weights) scale = std::abs(weight) > std::abs(scale) ? weight : scale;
  if (scale == 0) return {};
  std::vector<std::pair<ExprId, double>> key;
  std::vector<WeightedTerm> scaled;
  for (const auto& [atom, weight] : weights) {
    key.emplace_back(atom, weight / scale);
    scaled.push_back({weight / scale, atom});
  }
  if (const auto found = curves_.find(key); found != curves_.end())
    return {.terms = {{found->second, Rounded::datum(scale)}}};
  if (stop_.reached()) throw Stopped{};
  LinearForm argument = columns_.condensed(lift(base));
  // Rounding in scale × integer + offset could take a member across a jump. A column of its own allows for that.
  const bool is_inexact = !argument.terms.empty() && columns_.is_integer(argument.terms[0].column) &&
                          argument.terms[0].coefficient.error + argument.constant.error > 0;
  if (argument.terms.empty() || (is_inexact && has_jump(graph_, terms, base))) {
    argument = LinearForm::of_column(columns_.of(argument));
  }
  const auto [x, coefficient] = argument.terms[0];
  const Leaf leaf{base, coefficient.value, argument.constant.value};
  const Op op = graph_.node(scaled[0].expression).op;
  const bool is_whole = scaled.size() == 1 && op >= Op::floor && op <= Op::logical_not;
  const int column = columns_.add(make_curve(columns_.next(), x, Formula(graph_, scaled, {&leaf, 1}),
                                             bounds_of(columns_[x]), columns_.is_integer(x)),
                                  is_whole);
  curves_[key] = column;
  note_curvature(sum_of(graph_, scaled), LinearForm::of_column(column));
  return {.terms = {{column, Rounded::datum(scale)}}};
}

void Lifter::note_curvature(ExprId expression, const LinearForm& lifted) {
  if (lifted.terms.size() != 1 || lifted.has_constant() || lifted.terms[0].column < lifting_.variable_count()) return;
  const std::optional<double> scale = as_datum(lifted.terms[0].coefficient);
  if (!scale || depth_ > deepest_curvature) return;
  const Curvature curvature = curvature_.of(expression);
  if (curvature != Curvature::convex && curvature != Curvature::concave) return;
  lifting_.curved.push_back({lifted.terms[0].column, *scale, expression, curvature});
}

}  // namespace minlp

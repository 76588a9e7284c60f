#include "common/model/propagation/propagation_rows.hpp"

#include <map>
#include <numeric>

#include "common/model/algebra/terms.hpp"
#include "common/model/intervals/node_facts.hpp"
#include "common/model/tolerances.hpp"

namespace minlp {
namespace {

// A dense quadratic form costs much to read and its intervals tell little, so propagation leaves it out.
constexpr std::size_t most_terms = 200;
constexpr std::size_t most_terms_per_variable = 4;

// Moves a linear term into the parabola of its variable.
void complete_squares(std::map<int, Parabola>& parabolas, std::vector<LinearTerm>& linear, double& constant) {
  std::erase_if(linear, [&](const LinearTerm& term) {
    const auto found = parabolas.find(term.variable);
    if (found == parabolas.end()) return false;
    Parabola& parabola = found->second;
    const double shift = -term.coefficient / (2 * parabola.weight);
    if (!(std::abs(shift) <= model_tolerance::farthest_centre)) return false;
    constant += term.coefficient * (parabola.centre + shift / 2);
    parabola.centre += shift;
    return true;
  });
}

// Matches w (a x + b)² and w (a x)(c x).
std::optional<Parabola> as_parabola(NodeFacts& facts, const WeightedTerm& term) {
  const int variable = facts.sole_variable(term.expression);
  const auto factors = facts.affine_factors(term.expression);
  if (variable < 0 || !factors) return std::nullopt;
  const Terms left = terms_of(facts.graph(), factors->first);
  const Terms right = terms_of(facts.graph(), factors->second);
  const auto relation = affine_relation(right, left);
  if (!relation || relation->offset != 0 || right.terms.empty()) return std::nullopt;
  const double slope = left.terms[0].weight;
  return Parabola{variable, term.weight * slope * right.terms[0].weight, -left.constant / slope};
}

void add_sum(PropagationRows& rows, NodeFacts& facts, const Function& function, double sign, Interval bounds) {
  std::vector<LinearTerm> linear = function.linear;
  for (LinearTerm& term : linear) term.coefficient *= sign;
  PropagationRows::Sum sum{bounds.lower, bounds.upper, sign * function.constant};
  if (!function.is_linear()) {
    const Terms nonlinear = terms_of(facts.graph(), function.nonlinear, sign);
    if (nonlinear.terms.size() > std::max(most_terms, most_terms_per_variable * facts.model().variables.size())) {
      rows.sums.push_back({.constant = -infinity});
      return;
    }
    sum.constant += nonlinear.constant;
    PropagationRows::NonlinearPart part;
    std::map<int, Parabola> parabolas;
    std::vector<ExprId> atoms;
    for (const WeightedTerm& term : nonlinear.terms) {
      const auto parabola = as_parabola(facts, term);
      if (parabola && parabola->weight != 0 && parabolas.try_emplace(parabola->variable, *parabola).second) continue;
      atoms.push_back(term.expression);
      part.weights.push_back(term.weight);
    }
    complete_squares(parabolas, linear, sum.constant);
    for (const auto& [variable, parabola] : parabolas) part.parabolas.push_back(parabola);
    part.tape = TermTape(facts.graph(), atoms);
    sum.nonlinear = static_cast<int>(rows.nonlinear_parts.size());
    rows.nonlinear_parts.push_back(std::move(part));
  }
  sum.first_linear = static_cast<int>(rows.linear.size());
  sum.linear_count = static_cast<int>(linear.size());
  rows.linear.insert(rows.linear.end(), linear.begin(), linear.end());
  rows.sums.push_back(sum);
}

// side is 1 for the watchers of lower bounds and -1 for those of upper bounds.
PropagationRows::Watchers watchers_of(const PropagationRows& rows, const Model& model, double side) {
  const auto for_each_watch = [&](auto watch) {
    int constraint = 0;
    for (const PropagationRows::Sum& sum : rows.sums) {
      const bool has_upper = sum.upper < infinity || constraint == model.row_count();
      for (const auto& [variable, coefficient] : rows.linear_terms(sum)) {
        if (side * coefficient > 0 ? has_upper : sum.lower > -infinity) watch(variable, constraint);
      }
      if (sum.nonlinear >= 0) {
        const auto& part = rows.nonlinear_parts[sum.nonlinear];
        for (const Parabola& parabola : part.parabolas) watch(parabola.variable, constraint);
        for (const TermTape::Leaf& leaf : part.tape.leaves()) watch(leaf.variable, constraint);
      }
      ++constraint;
    }
    for (const SpecialOrderedSet& set : model.ordered_sets) {
      for (const int variable : set.variables) watch(variable, constraint);
      ++constraint;
    }
  };
  PropagationRows::Watchers watchers{std::vector<int>(model.variables.size() + 1), {}};
  for_each_watch([&](int variable, int) { ++watchers.start[variable]; });
  std::partial_sum(watchers.start.begin(), watchers.start.end(), watchers.start.begin());
  watchers.constraints.resize(watchers.start.back());
  for_each_watch([&](int variable, int constraint) { watchers.constraints[--watchers.start[variable]] = constraint; });
  return watchers;
}

}  // namespace

PropagationRows::PropagationRows(const Model& model) {
  NodeFacts facts(model);
  for (const Row& row : model.rows) add_sum(*this, facts, row.body, 1, {row.lower, row.upper});
  add_sum(*this, facts, model.objective, model.sense == Sense::minimise ? 1 : -1, {});
  of_lower = watchers_of(*this, model, 1);
  of_upper = watchers_of(*this, model, -1);
}

}  // namespace minlp

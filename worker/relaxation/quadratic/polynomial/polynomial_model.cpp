#include "worker/relaxation/quadratic/polynomial/polynomial_model.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "common/model/proof_tolerances.hpp"
#include "worker/relaxation/quadratic/quadratic_model.hpp"
#include "worker/relaxation/quadratic/tolerances.hpp"

namespace minlp::quadratic {
namespace {

PolynomialSide polynomial_side(const Polynomial& body, double level, double sign, bool is_equation) {
  PolynomialSide side{{{{0, -sign * level}}}, is_equation};
  side.body.add(sign, body);
  side.body.error += proof_tolerance::epsilon * std::abs(side.body.terms[0]);
  return side;
}

void find_nonlinear_terms(PolynomialModel& model) {
  std::set<Powers> nonlinear;
  const auto collect = [&](const Polynomial& polynomial) {
    for (const auto& term : polynomial.terms) {
      if (degree_of(term.first) > 1) nonlinear.insert(term.first);
    }
  };
  collect(model.objective);
  for (const PolynomialSide& side : model.sides) collect(side.body);
  model.monomials = static_cast<int>(nonlinear.size());
  model.degree = nonlinear.empty() ? 1 : degree_of(*nonlinear.rbegin());
  model.is_nonlinear.resize(model.variables.size());
  for (Powers rest : nonlinear) {
    for (; rest != 0; rest = other_factors(rest)) model.is_nonlinear[first_variable(rest)] = 1;
  }
}

double constant_term(const Polynomial& polynomial) {
  const auto constant = polynomial.terms.find(0);
  return constant == polynomial.terms.end() ? 0 : constant->second;
}

/// The most that a polynomial moves from its constant on the cube.
double swing_of(const Polynomial& polynomial) {
  double sum = 0;
  for (const auto& [powers, coefficient] : polynomial.terms) sum += powers == 0 ? 0 : std::abs(coefficient);
  return sum;
}

void add_weights(const Polynomial& polynomial, double importance, std::vector<double>& weights) {
  const double total = swing_of(polynomial);
  for (const auto& [powers, coefficient] : polynomial.terms) {
    if (degree_of(powers) < 2) continue;
    for (Powers rest = powers; rest != 0; rest = other_factors(rest)) {
      weights[first_variable(rest)] += importance * std::abs(coefficient) / total;
    }
  }
}

/// Solves a linear equation for the coordinate with the largest coefficient, and puts that in its place everywhere.
bool eliminate_by(Polynomial equation, CubeProblem& problem) {
  const auto size = [](const auto& term) { return term.first == 0 ? 0 : std::abs(term.second); };
  const auto [powers, pivot] = *std::ranges::max_element(equation.terms, {}, size);
  if (!(equation.error < tolerance::largest_pivot_error * std::abs(pivot))) return false;
  equation.terms.erase(powers);
  Polynomial line;
  line.add(-1 / pivot, equation);
  line.error += proof_tolerance::function_rounding * (line.norm() + line.error);
  const int variable = first_variable(powers);
  problem.objective = substituted(problem.objective, variable, line);
  for (PolynomialSide& side : problem.sides) side.body = substituted(side.body, variable, line);
  for (Polynomial& coordinate : problem.coordinates) {
    if (coordinate.terms.contains(powers)) coordinate = substituted(coordinate, variable, line);
  }
  std::erase(problem.nonlinear, variable);
  return true;
}

void eliminate_equations(const PolynomialModel& model, CubeProblem& problem) {
  for (PolynomialSide& side : problem.sides) {
    if (!side.is_equation || side.body.degree() != 1 || !is_among_nonlinear(model, side.body)) continue;
    if (eliminate_by(side.body, problem)) side.body = {};
  }
}

/// An equation that has lost terms holds only as two inequalities.
void lower_degree(CubeProblem& problem) {
  economise(problem.objective, problem.degree);
  std::vector<PolynomialSide> opposites;
  for (auto& [body, is_equation] : problem.sides) {
    if (body.degree() <= problem.degree) continue;
    economise(body, problem.degree);
    if (std::exchange(is_equation, false)) opposites.emplace_back().body.add(-1, body);
  }
  std::ranges::move(opposites, std::back_inserter(problem.sides));
}

bool cannot_be_met(const PolynomialSide& side) {
  const double constant = constant_term(side.body), swing = swing_of(side.body);
  const double shortfall = side.is_equation ? std::abs(constant) : -constant;
  return shortfall > swing + side.body.error + feasibility_tolerance * std::max(1.0, swing);
}

bool says_nothing(const PolynomialSide& side) {
  const double swing = swing_of(side.body);
  return swing <= side.body.error || (!side.is_equation && constant_term(side.body) >= swing);
}

}  // namespace

std::optional<PolynomialModel> read_polynomial_model(const Model& model) {
  auto box = model.variable_count() <= most_polynomial_variables ? implied_box(model) : std::nullopt;
  if (!box || !is_bounded(*box)) return std::nullopt;
  auto objective = expand_polynomial(model, model.objective, *box);
  if (!objective) return std::nullopt;
  PolynomialModel result{model.variables, std::move(*box), std::move(*objective)};
  for (const Row& row : model.rows) {
    const auto body = expand_polynomial(model, row.body, result.box);
    if (!body) return std::nullopt;
    if (row.lower > -infinity) result.sides.push_back(polynomial_side(*body, row.lower, 1, row.lower == row.upper));
    if (row.upper < infinity && row.lower != row.upper)
      result.sides.push_back(polynomial_side(*body, row.upper, -1, false));
  }
  find_nonlinear_terms(result);
  return result;
}

CubeProblem restrict_to(const PolynomialModel& model, const Box& box, int most_monomials) {
  CubeProblem problem{.objective = on_cube(model.objective, box), .weights = std::vector<double>(box.size())};
  add_weights(problem.objective, 1, problem.weights);
  for (const auto& [body, is_equation] : model.sides) {
    problem.sides.push_back({on_cube(body, box), is_equation});
    add_weights(problem.sides.back().body, 1 / static_cast<double>(model.sides.size()), problem.weights);
  }
  problem.coordinates.resize(box.size());
  for (int j = 0; j < box.size(); ++j) {
    if (box.is_fixed(j)) continue;
    problem.coordinates[j].terms[power_of(j)] = 1;
    (model.is_nonlinear[j] != 0 ? problem.nonlinear : problem.linear).push_back(j);
  }
  eliminate_equations(model, problem);
  problem.degree = model.degree;
  const auto left = static_cast<int>(problem.nonlinear.size());
  while (problem.degree > 2 && count_monomials(left, problem.degree) > most_monomials) --problem.degree;
  lower_degree(problem);
  problem.is_infeasible = std::ranges::any_of(problem.sides, cannot_be_met);
  std::erase_if(problem.sides, says_nothing);
  return problem;
}

double count_monomials(int variables, int degree) {
  double count = 1;
  for (int k = 1; k <= degree; ++k) count = count * (variables + k) / k;
  return count;
}

bool is_among_nonlinear(const PolynomialModel& model, const Polynomial& polynomial) {
  return std::ranges::all_of(polynomial.terms, [&](const auto& term) {
    return term.first == 0 || model.is_nonlinear[first_variable(term.first)] != 0;
  });
}

}  // namespace minlp::quadratic

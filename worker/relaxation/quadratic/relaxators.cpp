#include "worker/relaxation/quadratic/relaxators.hpp"

#include <algorithm>

#include "common/model/linear_model.hpp"
#include "worker/relaxation/quadratic/assignment/assignment.hpp"
#include "worker/relaxation/quadratic/diagonal/perspective.hpp"
#include "worker/relaxation/quadratic/polynomial/moments.hpp"
#include "worker/relaxation/quadratic/power_flow/power_flow.hpp"
#include "worker/relaxation/quadratic/semidefinite.hpp"
#include "worker/relaxation/quadratic/switched/covers.hpp"

namespace minlp {
namespace {

using quadratic::QuadraticModel;

/// A step of the semidefinite solver costs the 2.5th power of this.
constexpr int largest_matrix = 600;
constexpr int most_variables = quadratic::largest_table * quadratic::largest_table;
/// With fewer products, in all or for each variable, the LP is small and about as tight.
constexpr std::size_t least_products = 60;
constexpr std::size_t least_products_per_variable = 2;
/// The inverse for switched rows is dense.
constexpr int largest_switched_dimension = 60;
constexpr int least_switches = 10;
/// The rows beside a split diagonal are dense too. With less of the diagonal, its perspective gains little.
constexpr int most_split_rows = 40;
constexpr double least_split_share = 0.02;
constexpr int least_monomials = 40;
/// Where fewer of the possible monomials occur, the LP is far smaller.
constexpr double most_moments_per_monomial = 10;

/// A quick test, before anything is multiplied out.
bool has_few_nonlinear_variables(const Model& model) {
  std::vector<ExprId> roots;
  for (int k = 0; k <= model.row_count(); ++k) {
    if (!model.function(k).is_linear()) roots.push_back(model.function(k).nonlinear);
  }
  const auto variables = std::ranges::count_if(nodes_below(model.graph, roots),
                                               [&](ExprId id) { return model.graph.node(id).op == Op::variable; });
  const auto equations =
      std::ranges::count_if(model.rows, [](const Row& row) { return row.lower == row.upper && row.body.is_linear(); });
  return quadratic::count_monomials(static_cast<int>(std::max(variables, equations) - equations), 2) <=
         quadratic::most_moments;
}

/// The low-rank method has the cuts for forms in binaries or without rows.
bool suits_moments(const quadratic::PolynomialModel& model) {
  if (model.monomials < least_monomials || count_moments(model, 2) > quadratic::most_moments) return false;
  if (count_moments(model, model.degree) > most_moments_per_monomial * model.monomials) return false;
  if (model.degree > 2) return true;
  bool has_range = false;
  for (int j = 0; j < model.box.size(); ++j) {
    has_range = has_range || (model.is_nonlinear[j] != 0 && !model.variables[j].is_discrete());
  }
  return has_range && !model.sides.empty();
}

bool has_only_discrete_costs(const Model& model) {
  const auto is_discrete = [&](const LinearTerm& term) { return model.variables[term.variable].is_discrete(); };
  return model.objective.is_linear() && std::ranges::all_of(model.objective.linear, is_discrete);
}

bool is_dense(const QuadraticModel& model) {
  std::vector<bool> occurs(static_cast<std::size_t>(model.size()) * model.size());
  const auto mark = [&](const quadratic::Quadratic& function) {
    for (const auto& [i, j, q] : function) {
      if (i != unit_variable && i != j) occurs[i * model.size() + j] = true;
    }
  };
  mark(model.objective);
  for (const quadratic::Side& side : model.sides) mark(side.body);
  const std::size_t products = std::count(occurs.begin(), occurs.end(), true);
  return products >= std::max(least_products, least_products_per_variable * model.size());
}

void offer_perspective(const QuadraticModel& model, const StopRule& stop,
                       std::vector<std::unique_ptr<Relaxator>>& found) {
  auto split = quadratic::split_diagonal(model, least_switches, most_split_rows, stop);
  if (split && split->split_share >= least_split_share) found.push_back(make_perspective_relaxator(std::move(*split)));
}

}  // namespace

std::vector<std::unique_ptr<Relaxator>> make_convex_relaxators(const Model& model, const StopRule& stop) {
  std::vector<std::unique_ptr<Relaxator>> relaxators;
  if (model.objective.is_linear() || !has_linear_rows(model) || model.variable_count() > most_variables ||
      std::ranges::count_if(model.variables, &Variable::is_discrete) < least_switches) {
    return relaxators;
  }
  const auto expanded = quadratic::read_quadratic_model(model);
  if (expanded && is_dense(*expanded)) offer_perspective(*expanded, stop, relaxators);
  return relaxators;
}

std::vector<std::unique_ptr<Relaxator>> make_quadratic_relaxators(const Model& model, const StopRule& stop) {
  std::vector<std::unique_ptr<Relaxator>> relaxators;
  if (has_only_linear_functions(model) || stop.reached()) return relaxators;
  if (auto cones = quadratic::make_power_flow_relaxator(model)) relaxators.push_back(std::move(cones));
  const bool is_small =
      model.variable_count() <= quadratic::most_polynomial_variables && has_few_nonlinear_variables(model);
  if (auto polynomials = is_small ? quadratic::read_polynomial_model(model) : std::nullopt;
      polynomials && suits_moments(*polynomials)) {
    relaxators.push_back(quadratic::make_moment_relaxator(std::move(*polynomials)));
  }
  if (stop.reached()) return relaxators;
  if (model.variable_count() > most_variables && !has_only_discrete_costs(model)) return relaxators;
  auto expanded = quadratic::read_quadratic_model(model);
  if (!expanded) return relaxators;
  if (auto switched = quadratic::read_switched_model(*expanded, largest_switched_dimension);
      switched && std::ssize(switched->switches) >= least_switches) {
    relaxators.push_back(quadratic::make_cover_relaxator(std::move(*switched)));
  }
  if (expanded->size() > most_variables || !is_dense(*expanded)) return relaxators;
  if (auto table = quadratic::find_assignment_table(*expanded)) {
    relaxators.push_back(quadratic::make_assignment_relaxator(*expanded, std::move(*table)));
  }
  if (expanded->size() <= largest_matrix && quadratic::is_bounded(expanded->box)) {
    relaxators.push_back(quadratic::make_semidefinite_relaxator(std::move(*expanded)));
  }
  return relaxators;
}

}  // namespace minlp

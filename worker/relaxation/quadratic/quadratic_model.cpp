#include "worker/relaxation/quadratic/quadratic_model.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/model/proof_tolerances.hpp"
#include "common/model/propagation.hpp"
#include "worker/relaxation/quadratic/tolerances.hpp"

namespace minlp::quadratic {
namespace {

using proof_tolerance::margin_in_steps;

/// The first term is the constant, even if that is 0.
std::optional<Quadratic> expand(const Model& model, const Function& function) {
  Quadratic terms{{unit_variable, unit_variable, function.constant}};
  for (const auto& [j, coefficient] : function.linear) terms.push_back({unit_variable, j, coefficient});
  if (function.is_linear()) return terms;
  const Terms sum = terms_of(model.graph, function.nonlinear);
  const auto products = expand_quadratic(model.graph, sum.terms, sum.constant);
  if (!products) return std::nullopt;
  const auto place = [](const QuadraticTerm& term) { return std::pair(term.first, term.second); };
  Quadratic both;
  std::ranges::merge(terms, *products, std::back_inserter(both), {}, place, place);
  terms.clear();
  for (const QuadraticTerm& term : both) {
    if (!std::isfinite(term.coefficient)) return std::nullopt;
    if (!terms.empty() && place(terms.back()) == place(term)) {
      terms.back().coefficient += term.coefficient;
    } else {
      terms.push_back(term);
    }
  }
  return terms;
}

Side side_of(Quadratic body, double level, double sign, bool is_equation) {
  body.front().coefficient -= level;
  for (QuadraticTerm& term : body) term.coefficient *= sign;
  const bool is_linear = std::ranges::none_of(body, is_product);
  return {std::move(body), is_equation, is_linear};
}

/// With each variable written as its lower bound plus a whole number of strides, the step divides all coefficients.
ValueGrid grid_of(const QuadraticModel& model) {
  std::vector<double> strides(model.size());
  std::vector<char> is_two_valued(model.size());
  for (int j = 0; j < model.size(); ++j) {
    const Variable& variable = model.variables[j];
    const double range = model.box.upper[j] - model.box.lower[j];
    is_two_valued[j] = variable.is_discrete() && variable.step(model.box.lower[j], 1) >= model.box.upper[j] ? 1 : 0;
    strides[j] = is_two_valued[j] != 0 ? range : variable.domain == Domain::integer ? 1 : std::nan("");
  }
  std::vector<double> coefficients(model.size());
  double size = 0;
  for (const auto& [i, j, q] : model.objective) {
    const auto reach = [&](int k) { return k < 0 ? 1 : std::abs(model.box.lower[k]) + std::abs(model.box.upper[k]); };
    size += std::abs(q) * reach(i) * reach(j);
    if (j == unit_variable) continue;
    coefficients[j] += q * strides[j] * (i == unit_variable ? 1 : model.box.lower[i]);
    if (i == unit_variable) continue;
    coefficients[i] += q * strides[i] * model.box.lower[j];
    if (i == j && is_two_valued[j] != 0) {
      coefficients[j] += q * strides[j] * strides[j];
    } else {
      coefficients.push_back(q * strides[i] * strides[j]);
    }
  }
  std::int64_t divisor = 0;
  for (const double coefficient : coefficients) {
    const double units = std::abs(coefficient) * tolerance::grid_units_in_one;
    const bool is_whole = std::abs(units - std::round(units)) <= tolerance::grid_representation * units;
    if (!is_whole || units * tolerance::grid_representation > 1) return {};
    divisor = std::gcd(divisor, static_cast<std::int64_t>(std::llround(units)));
  }
  const double step = static_cast<double>(divisor) / tolerance::grid_units_in_one;
  if (!(size <= tolerance::most_grid_steps * step)) return {};
  return {value_of(model.objective, model.box.lower), step};
}

}  // namespace

double ValueGrid::round_up(double bound) const {
  if (step == 0 || !std::isfinite(bound)) return bound;
  return std::max(bound, origin + step * std::ceil((bound - origin) / step - margin_in_steps));
}

double ValueGrid::enough_for(double cutoff) const {
  if (step == 0 || !std::isfinite(cutoff)) return cutoff;
  return std::min(cutoff, origin + step * (std::ceil((cutoff - origin) / step) - 1 + 2 * margin_in_steps));
}

std::optional<Box> implied_box(const Model& model) {
  Box box(model);
  if (!model.rows.empty() && !Propagator(model).propagate_all(box.lower, box.upper)) return std::nullopt;
  return box;
}

bool is_bounded(const Box& box) {
  const auto is_finite = [](double end) { return std::isfinite(end); };
  return std::ranges::all_of(box.lower, is_finite) && std::ranges::all_of(box.upper, is_finite);
}

bool is_inside(const Box& inner, const Box& outer) {
  for (int j = 0; j < outer.size(); ++j) {
    if (inner.lower[j] < outer.lower[j] || inner.upper[j] > outer.upper[j]) return false;
  }
  return true;
}

std::optional<Box> clip(std::span<const Variable> variables, const Box& box, std::span<const double> lower,
                        std::span<const double> upper) {
  Box part = box;
  for (int j = 0; j < box.size(); ++j) {
    part.set(j, {std::max(lower[j], box.lower[j]), std::min(upper[j], box.upper[j])});
    if (part.lower[j] <= part.upper[j]) continue;
    if (variables[j].is_discrete() || lower[j] > upper[j]) return std::nullopt;
    // Two propagations may differ by their rounding.
    const double nearest = std::clamp(box.lower[j], lower[j], upper[j]);
    part.set(j, {nearest, nearest});
  }
  return part;
}

std::optional<QuadraticModel> read_quadratic_model(const Model& model) {
  auto objective = expand(model, model.objective);
  if (!objective) return std::nullopt;
  QuadraticModel result{.variables = model.variables, .objective = std::move(*objective)};
  result.has_ordered_sets = !model.ordered_sets.empty();
  for (const Row& row : model.rows) {
    const auto body = expand(model, row.body);
    if (!body) return std::nullopt;
    if (row.lower > -infinity) result.sides.push_back(side_of(*body, row.lower, 1, row.lower == row.upper));
    if (row.upper < infinity && row.lower != row.upper) result.sides.push_back(side_of(*body, row.upper, -1, false));
  }
  auto box = implied_box(model);
  if (!box) return std::nullopt;
  result.box = std::move(*box);
  result.grid = grid_of(result);
  return result;
}

double value_of(const Quadratic& function, std::span<const double> x) {
  long double sum = 0;
  for (const auto& [i, j, q] : function) sum += q * (i == unit_variable ? 1 : x[i]) * (j == unit_variable ? 1 : x[j]);
  return static_cast<double>(sum);
}

}  // namespace minlp::quadratic

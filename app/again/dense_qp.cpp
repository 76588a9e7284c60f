#include "app/again/dense_qp.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "common/model/algebra/diagonal_shift.hpp"
#include "common/model/proof_tolerances.hpp"

namespace minlp {
namespace {

double sign_of_sense(const Model& model) { return model.sense == Sense::maximise ? -1 : 1; }

void shift_binaries(std::vector<QuadraticTerm> products, std::span<const char> is_binary, DenseObjective& objective) {
  const std::size_t n = is_binary.size();
  std::vector<int> curved;
  std::vector<int> place(n);
  std::vector<char> movable;
  for (std::size_t j = 0; j < n; ++j) {
    if (objective.hessian[j * n + j] == 0) continue;
    place[j] = static_cast<int>(curved.size());
    curved.push_back(static_cast<int>(j));
    movable.push_back(is_binary[j]);
  }
  if (std::ranges::count(movable, 1) == 0) return;
  for (QuadraticTerm& term : products) term = {place[term.first], place[term.second], term.coefficient};
  const std::optional<std::vector<double>> shift = largest_diagonal(products, movable, [] { return false; });
  for (std::size_t k = 0; shift && k < curved.size(); ++k) {
    objective.hessian[curved[k] * (n + 1)] -= 2 * (*shift)[k];
    objective.costs[curved[k]] += (*shift)[k];
  }
}

}  // namespace

std::vector<char> binaries_of(const Model& model) {
  std::vector<char> is_binary;
  is_binary.reserve(model.variables.size());
  for (const Variable& x : model.variables) {
    is_binary.push_back(static_cast<char>(x.domain == Domain::integer && x.lower >= 0 && x.upper <= 1));
  }
  return is_binary;
}

std::optional<DenseObjective> convex_part_of_objective(const Model& model) {
  const std::size_t n = model.variables.size();
  DenseObjective part{.costs = std::vector<double>(n), .hessian = std::vector<double>(n * n)};
  if (model.objective.is_linear()) return part;
  const Terms sum = terms_of(model.graph, model.objective.nonlinear);
  const std::optional<std::vector<QuadraticTerm>> form = expand_quadratic(model.graph, sum.terms, sum.constant);
  if (!form) return std::nullopt;
  std::vector<QuadraticTerm> products;
  for (auto [i, j, coefficient] : *form) {
    coefficient *= sign_of_sense(model);
    if (i == unit_variable) {
      (j == unit_variable ? part.constant : part.costs[j]) = coefficient;
      continue;
    }
    products.push_back({i, j, coefficient});
    part.hessian[i * n + j] += coefficient;
    part.hessian[j * n + i] += coefficient;
  }
  if (!is_positive_semidefinite(products)) return std::nullopt;
  shift_binaries(std::move(products), binaries_of(model), part);
  return part;
}

DenseQp::DenseQp(const Model& model, DenseObjective convex_part)
    : objective_(std::move(convex_part)), rows_(model.rows.size() * model.variables.size()), box_(model) {
  objective_.constant += sign_of_sense(model) * model.objective.constant;
  for (const auto& [j, cost] : model.objective.linear) objective_.costs[j] += sign_of_sense(model) * cost;
  for (int j = 0; j < model.variable_count(); ++j) {
    if (!model.variables[j].is_discrete()) continue;
    box_.lower[j] = model.variables[j].ceiling(box_.lower[j] - feasibility_tolerance);
    box_.upper[j] = model.variables[j].floor(box_.upper[j] + feasibility_tolerance);
  }
  for (std::size_t i = 0; i < model.rows.size(); ++i) {
    const Row& row = model.rows[i];
    for (const auto& [j, coefficient] : row.body.linear) rows_[i * model.variables.size() + j] = coefficient;
    box_.push_back({row.lower - row.body.constant, row.upper - row.body.constant});
  }
}

bool DenseQp::has_matrices_of(const DenseQp& other) const {
  return size() == other.size() && rows_ == other.rows_ && objective_.hessian == other.objective_.hessian;
}

DenseQp::Sum DenseQp::product(std::span<const double> line, std::span<const double> x) {
  Sum sum;
  for (std::size_t j = 0; j < line.size(); ++j) {
    sum.value += line[j] * x[j];
    sum.size += std::abs(line[j] * x[j]);
  }
  return sum;
}

void DenseQp::add_line(double factor, std::span<const double> line, std::vector<Sum>& sums) {
  for (std::size_t j = 0; factor != 0 && j < line.size(); ++j) {
    sums[j].value += factor * line[j];
    sums[j].size += std::abs(factor * line[j]);
  }
}

double DenseQp::value(std::span<const double> x) const {
  double total = objective_.constant;
  for (int j = 0; j < variable_count(); ++j) {
    if (x[j] != 0) total += x[j] * (objective_.costs[j] + product(hessian_row(j), x).value / 2);
  }
  return total;
}

bool DenseQp::meets_rows(std::span<const double> x) const {
  for (int k = variable_count(); k < size(); ++k) {
    const double activity = product(row(k), x).value;
    if (!(std::max(box_.lower[k] - activity, activity - box_.upper[k]) <= feasibility_tolerance)) return false;
  }
  return true;
}

DenseQp::Sum DenseQp::least_over(const Box& box, std::vector<Sum>& slopes, std::span<const double> multipliers,
                                 std::span<const double> anchor) const {
  Sum least;
  for (int k = variable_count(); k < size(); ++k) {
    const double multiplier = multipliers[k - variable_count()];
    const double side = multiplier > 0 ? box.lower[k] : box.upper[k];
    if (multiplier == 0 || std::isinf(side)) continue;
    least.value += multiplier * side;
    least.size += std::abs(multiplier * side);
    add_line(-multiplier, row(k), slopes);
  }
  for (int j = 0; j < variable_count(); ++j) {
    const auto [slope, size] = slopes[j];
    double end = slope > 0 ? box.lower[j] : box.upper[j];
    if (std::isinf(end) && std::abs(slope) <= proof_tolerance::reduced_cost_rounding * size) end = anchor[j];
    least.value += slope * end;
    least.size += size * std::abs(end);
  }
  return least;
}

// The plane is constant - x'Hx / 2 + (costs + Hx)'z.
DenseBound DenseQp::bound(const Box& box, std::span<const double> x, std::span<const double> multipliers) const {
  Sum intercept{objective_.constant, std::abs(objective_.constant)};
  std::vector<Sum> slopes(variable_count());
  for (int j = 0; j < variable_count(); ++j) add_line(x[j], hessian_row(j), slopes);
  for (int j = 0; j < variable_count(); ++j) {
    const Sum curved = slopes[j];
    slopes[j] = {objective_.costs[j] + curved.value, std::abs(objective_.costs[j]) + curved.size};
    intercept.value -= x[j] * curved.value / 2;
    intercept.size += std::abs(x[j]) * slopes[j].size;
  }
  const Sum least = least_over(box, slopes, multipliers, x);
  DenseBound bound{intercept.value + least.value - proof_tolerance::summation_error * (intercept.size + least.size)};
  if (!std::isfinite(bound.value)) return {};
  bound.reduced_costs.reserve(slopes.size());
  for (const auto& [slope, size] : slopes) {
    const double sure = std::max(std::abs(slope) - proof_tolerance::reduced_cost_rounding * size, 0.0);
    bound.reduced_costs.push_back(std::copysign(sure, slope));
  }
  return bound;
}

bool DenseQp::is_refuted(const Box& box, std::span<const double> multipliers) const {
  std::vector<Sum> slopes(variable_count());
  const Sum least = least_over(box, slopes, multipliers, std::vector<double>(variable_count()));
  const double weight = std::transform_reduce(multipliers.begin(), multipliers.end(), 0.0, std::plus(),
                                              [](double multiplier) { return std::abs(multiplier); });
  return least.value > propagation_slack * (least.size + weight);
}

}  // namespace minlp

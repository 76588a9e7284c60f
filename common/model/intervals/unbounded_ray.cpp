#include <array>

#include "common/model/formula/formula.hpp"
#include "common/model/intervals/outer_function.hpp"
#include "common/model/point_check.hpp"
#include "common/model/propagation.hpp"
#include "common/model/tolerances.hpp"

namespace minlp {
namespace {

// Entries of a computed ray below these, relative to its largest, are tried as zeros.
constexpr std::array noise_levels{0.0, 1e-9, 1e-4};
constexpr int largest_lattice_multiple = 1000;
// The objective may rise at first. Its slope is examined from each of these steps on.
constexpr std::array tail_starts{0.0, 1e3, 1e9};

struct Ray {
  std::span<const double> point;
  std::vector<double> direction;

  AffineRelation operator()(int variable) const { return {direction[variable], point[variable]}; }
};

// Any direction of doubles is rational, and meets the integers again and again (Meyer, 1974). But one that lands on
// them soon is more likely to be what the ray's rounded entries stand for.
void move_onto_lattice(const Model& model, std::vector<double>& direction) {
  std::vector<int> moving;
  double smallest = infinity;
  for (int j = 0; j < model.variable_count(); ++j) {
    if (!model.variables[j].is_discrete() || direction[j] == 0) continue;
    moving.push_back(j);
    smallest = std::min(smallest, std::abs(direction[j]));
  }
  if (moving.empty()) return;
  for (int multiple = 1; multiple <= largest_lattice_multiple; ++multiple) {
    const double scale = multiple / smallest;
    const auto lands = [&](int j) {
      return std::abs(std::remainder(scale * direction[j], 1)) <= model_tolerance::whole_ray_entry;
    };
    if (!std::ranges::all_of(moving, lands)) continue;
    for (double& entry : direction) entry *= scale;
    for (const int j : moving) direction[j] = std::round(direction[j]);
    return;
  }
}

bool stays_in_domains(const Model& model, const Ray& ray) {
  for (int j = 0; j < model.variable_count(); ++j) {
    const Variable& variable = model.variables[j];
    if (ray.direction[j] == 0) continue;
    if (variable.domain == Domain::finite_set) return false;
    if (std::isfinite(ray.direction[j] > 0 ? variable.upper : variable.lower)) return false;
  }
  return std::ranges::all_of(model.ordered_sets, [&](const SpecialOrderedSet& set) {
    const auto is_used = [&](int j) { return ray.point[j] != 0 || ray.direction[j] != 0; };
    const auto first = std::ranges::find_if(set.variables, is_used);
    return set.variables.end() - first <= set.type || std::none_of(first + set.type, set.variables.end(), is_used);
  });
}

// The linear part and the constant.
AffineRelation affine_part(const Function& function, const Ray& ray) {
  AffineRelation line{0, function.constant};
  double size = 0;
  for (const auto& [j, coefficient] : function.linear) {
    line.offset += coefficient * ray.point[j];
    line.slope += coefficient * ray.direction[j];
    size += std::abs(coefficient * ray.direction[j]);
  }
  if (std::abs(line.slope) <= proof_tolerance::coefficient_rounding * size) line.slope = 0;
  return line;
}

// None unless the sum is defined and continuous for all these steps.
std::optional<Jet> jet_along(const Model& model, std::span<const WeightedTerm> terms, const Ray& ray, Interval steps) {
  const Jet jet = Formula::along(model.graph, terms, std::cref(ray)).jet(steps);
  return jet.has_slope() ? std::optional(jet) : std::nullopt;
}

std::optional<Jet> jet_of(const Model& model, const Function& function, const Ray& ray, Interval steps) {
  const Terms nonlinear = terms_of(model.graph, function.nonlinear);
  auto jet = jet_along(model, nonlinear.terms, ray, steps);
  if (!jet) return std::nullopt;
  const auto [slope, offset] = affine_part(function, ray);
  jet->value = jet->value + slope * steps + (offset + nonlinear.constant);
  jet->first = jet->first + slope;
  return jet;
}

bool keeps_row(const Model& model, const Row& row, const Ray& ray) {
  const auto jet = jet_of(model, row.body, ray, nonnegative);
  return jet && (jet->first.upper <= 0 || jet->value.upper <= row.upper) &&
         (jet->first.lower >= 0 || jet->value.lower >= row.lower);
}

// For a fall like that of -log t, whose slope tends to zero: no term rises without end, and one falls without end.
bool has_diverging_term(const Model& model, const Ray& ray, double sign) {
  if (sign * affine_part(model.objective, ray).slope > 0) return false;
  const auto tail_of = [&](const WeightedTerm& term) { return jet_along(model, {&term, 1}, ray, {1, infinity}); };
  bool diverges = false;
  for (const WeightedTerm& term : terms_of(model.graph, model.objective.nonlinear, sign).terms) {
    const auto jet = tail_of(term);
    if (!jet || jet->value.upper == infinity) return false;
    const auto outer = outer_function_of(model.graph, term.expression);
    if (!outer || term.weight * outer->scale >= 0) continue;
    if (outer->op != Op::log && (outer->op != Op::power || outer->parameter <= 0)) continue;
    const auto inner = tail_of({1, outer->operand});
    diverges = diverges || (inner && inner->first.lower > 0);
  }
  return diverges;
}

bool objective_falls_without_end(const Model& model, const Ray& ray) {
  const double sign = model.sense == Sense::minimise ? 1 : -1;
  const auto falls_from = [&](double start) {
    const auto jet = jet_of(model, model.objective, ray, {start, infinity});
    return jet && (sign * jet->first).upper < 0;
  };
  return std::ranges::any_of(tail_starts, falls_from) || has_diverging_term(model, ray, sign);
}

}  // namespace

bool proves_unbounded(const Model& model, std::span<const double> point, std::span<const double> ray) {
  point = point.first(model.variables.size());
  ray = ray.first(model.variables.size());
  double largest = 0;
  for (const double entry : ray) {
    if (!std::isfinite(entry)) return false;
    largest = std::max(largest, std::abs(entry));
  }
  if (largest == 0 || !check_point(model, point).feasible) return false;
  return std::ranges::any_of(noise_levels, [&](double noise) {
    Ray cleaned{point, {}};
    for (const double entry : ray) cleaned.direction.push_back(std::abs(entry) > noise * largest ? entry / largest : 0);
    move_onto_lattice(model, cleaned.direction);
    return stays_in_domains(model, cleaned) &&
           std::ranges::all_of(model.rows, [&](const Row& row) { return keeps_row(model, row, cleaned); }) &&
           objective_falls_without_end(model, cleaned);
  });
}

}  // namespace minlp

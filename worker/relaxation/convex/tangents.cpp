#include "worker/relaxation/convex/tangents.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/proof_tolerances.hpp"
#include "worker/relaxation/convex/interior_point.hpp"
#include "worker/relaxation/convex/split_cones.hpp"
#include "worker/relaxation/convex/tolerances.hpp"
#include "worker/tolerances.hpp"

namespace minlp {
namespace {

constexpr std::size_t most_switches = 12;
/// Where in that range. Terms that binaries switch on mostly share a load, and so have a small part of their range
/// each. A round of cuts would only halve the distance to it.
constexpr double first_shares[] = {0.5, 0, 1, 0.25, 0.125, 0.0625};
constexpr std::size_t plain_shares = 3;

std::vector<ExprId> expressions_of(const Formulation& formulation) {
  std::vector<ExprId> expressions;
  for (const ConvexConstraint& constraint : formulation.constraints) expressions.push_back(constraint.expression);
  return expressions;
}

bool is_fixed(const Implication& range) { return range.lower >= range.upper; }

double most_of(double coefficient, const Implication& range) {
  return coefficient == 0 ? 0 : coefficient * (coefficient > 0 ? range.upper : range.lower);
}

void add_term(std::vector<LinearTerm>& terms, LinearTerm term) {
  const auto found = std::ranges::find(terms, term.variable, &LinearTerm::variable);
  found == terms.end() ? terms.push_back(term) : void(found->coefficient += term.coefficient);
}

}  // namespace

Tangents::Tangents(const Model& model, const Formulation& formulation, const ColumnBox& box)
    : model_(model),
      constraints_(formulation.constraints),
      cones_(formulation.cones),
      box_(box),
      evaluator_(formulation.graph, model.variable_count(), expressions_of(formulation)),
      switches_(constraints_.size()),
      point_(model.variable_count()) {}

int Tangents::largest_dimension() const {
  std::size_t largest = 0;
  for (int k = 0; k < static_cast<int>(constraints_.size()); ++k)
    largest = std::max(largest, evaluator_.variables(k).size());
  return static_cast<int>(largest);
}

void Tangents::find_switches(const Implications& implications) {
  for (int k = 0; k < static_cast<int>(constraints_.size()); ++k) {
    switches_[k].clear();
    // A switch fixes every nonlinear variable, and so the first, or else the first linear one.
    std::vector<int> witnesses;
    if (!evaluator_.variables(k).empty()) witnesses.push_back(evaluator_.variables(k).front());
    for (const LinearTerm& term : constraints_[k].linear) {
      if (box_.is_integer[term.variable] == 0 && witnesses.size() < 2) witnesses.push_back(term.variable);
    }
    for (const int j : witnesses) {
      for (const Implication& implication : implications.on(j)) {
        if (!is_fixed(implication) || switches_[k].size() >= most_switches) continue;
        std::optional<Switch> found = make_switch(k, implication.binary, implication.value, implications);
        if (found) switches_[k].push_back(std::move(*found));
      }
    }
    for (const int j : evaluator_.variables(k)) {
      if (!box_.is_binary(j) || switches_[k].size() >= most_switches || evaluator_.variables(k).size() > most_switches)
        continue;
      std::optional<Switch> found = make_switch(k, j, 0, implications);
      if (found) switches_[k].push_back(std::move(*found));
    }
  }
}

std::optional<Tangents::Switch> Tangents::make_switch(int k, int binary, int value, const Implications& implications) {
  Switch result{.off = {binary, value}};
  for (const int j : evaluator_.variables(k)) {
    result.nonlinear.push_back(implications.find(j, binary, value, box_));
    point_[j] = result.nonlinear.back().lower;
  }
  bool fixes_linear = !constraints_[k].linear.empty();
  for (const auto& [j, coefficient] : constraints_[k].linear) {
    const Implication range = implications.find(j, binary, value, box_);
    result.most_linear += most_of(coefficient, range);
    fixes_linear = fixes_linear && is_fixed(range);
  }
  if (std::ranges::all_of(result.nonlinear, is_fixed)) {
    const double there = constraints_[k].weight * evaluator_.value(k, point_);
    if (std::isfinite(there)) result.value = there;
    return result;
  }
  return fixes_linear ? std::optional(result) : std::nullopt;
}

void Tangents::start(std::vector<LpRow>& cuts) {
  for (const SplitCone& cone : cones_) start_legs(cone, cuts);
  const std::vector<double> centre = interior_point(box_.lower, box_.upper);
  std::vector<double> x = centre;
  for (int k = 0; k < static_cast<int>(constraints_.size()); ++k) {
    const std::span<const int> variables = evaluator_.variables(k);
    const std::size_t count = variables.size() > 1 ? 1 : switches_[k].empty() ? plain_shares : std::size(first_shares);
    for (const double share : std::span(first_shares, count)) {
      for (const int j : variables) {
        const bool is_narrow = box_.upper[j] - box_.lower[j] <= convex_tolerance::first_reach;
        const double lower = is_narrow ? box_.lower[j] : std::max(box_.lower[j], centre[j] - 1);
        const double upper = is_narrow ? box_.upper[j] : std::min(box_.upper[j], centre[j] + 1);
        x[j] = lower + share * (upper - lower);
      }
      set_point(k, x);
      if (underestimate(k)) cuts.push_back(make_cut(k, switches_[k].empty() ? nullptr : &switches_[k].front()));
    }
  }
}

void Tangents::linearise_at(std::span<const double> x, std::vector<LpRow>& cuts) {
  for (const SplitCone& cone : cones_) linearise_legs(cone, x, cuts);
  for (int k = 0; k < static_cast<int>(constraints_.size()); ++k) {
    const ConvexConstraint& constraint = constraints_[k];
    set_point(k, x);
    if (constraint.linear.empty() || constraint.linear.back().variable < model_.variable_count()) {
      const double value = constraint.weight * evaluator_.value(k, point_);
      const double slack = constraint.limit - value - activity(constraint.linear, x.data());
      if (slack > search_tolerance::active_slack * std::max(1.0, std::abs(value))) continue;
    }
    const Switch* by = nearest_switch(k, x);
    if (by != nullptr && by->off.truth(x) > 1 - search_tolerance::least_switch_fraction) continue;
    if (underestimate(k)) cuts.push_back(make_cut(k, by));
  }
}

void Tangents::separate(std::span<const double> x, double tolerance, std::vector<LpRow>& cuts) {
  for (const SplitCone& cone : cones_) separate_legs(cone, x, tolerance, cuts);
  for (int k = 0; k < static_cast<int>(constraints_.size()); ++k) {
    const ConvexConstraint& constraint = constraints_[k];
    const std::span<const int> variables = evaluator_.variables(k);
    const double allowed = constraint.limit - activity(constraint.linear, x.data());
    const Switch* by = nearest_switch(k, x);
    const double on = by == nullptr ? 1 : 1 - by->off.truth(x);
    const auto try_point = [&] {
      if (!underestimate(k)) return false;
      double value = intercept_;
      for (std::size_t v = 0; v < variables.size(); ++v) value += slopes_[v] * x[variables[v]];
      const double least = tolerance * std::max(std::abs(value), std::abs(allowed));
      if (on == 1 && value - allowed <= least) return false;
      LpRow cut = make_cut(k, by);
      if (activity(cut.terms, x.data()) - cut.upper <= least ||
          efficacy(cut, x) <= search_tolerance::least_tangent_efficacy)
        return false;
      cuts.push_back(std::move(cut));
      return true;
    };
    if (on > search_tolerance::least_switch_fraction && on < 1 - search_tolerance::least_switch_fraction) {
      set_point(k, x);
      scale_point(k, *by, on);
      if (try_point()) continue;
    }
    set_point(k, x);
    const bool has_chords = variables.size() == 1 && model_.variables[variables[0]].is_discrete();
    if (!has_chords && constraint.weight * evaluator_.value(k, point_) - allowed <= tolerance * std::abs(allowed))
      continue;
    try_point();
  }
}

/// The switch that is most nearly off.
const Tangents::Switch* Tangents::nearest_switch(int k, std::span<const double> x) const {
  if (switches_[k].empty()) return nullptr;
  return &*std::ranges::max_element(switches_[k], {}, [&](const Switch& s) { return s.off.truth(x); });
}

/// Convexity is known only inside the box.
void Tangents::set_point(int k, std::span<const double> x) {
  for (const int j : evaluator_.variables(k)) point_[j] = std::max(box_.lower[j], std::min(x[j], box_.upper[j]));
}

/// Reads the point as a mixture of the switched-off point and one that is switched on, and moves to the latter.
void Tangents::scale_point(int k, const Switch& by, double on) {
  const std::span<const int> variables = evaluator_.variables(k);
  for (std::size_t v = 0; v < variables.size(); ++v) {
    const int j = variables[v];
    const double origin = by.nonlinear[v].lower;
    if (std::isfinite(origin)) point_[j] = origin + (point_[j] - origin) / on;
  }
  set_point(k, point_);
}

/// At point_, or as near to it as the function is defined and not too steep.
bool Tangents::underestimate(int k) {
  const std::span<const int> variables = evaluator_.variables(k);
  slopes_.resize(variables.size());
  if (underestimate_by_chord(k) || underestimate_here(k)) return true;
  for (const double share : convex_tolerance::retreats) {
    for (const int j : variables) {
      point_[j] += share * (interior_value(box_.lower[j], box_.upper[j]) - point_[j]);
    }
    if (underestimate_here(k)) return true;
  }
  return false;
}

bool Tangents::underestimate_by_chord(int k) {
  if (slopes_.size() != 1) return false;
  const int j = evaluator_.variables(k).front();
  const Variable& variable = model_.variables[j];
  if (!variable.is_discrete()) return false;
  const double x = point_[j];
  const double left = x < box_.upper[j] ? variable.floor(x) : variable.step(x, -1);
  const double right = variable.step(left, +1);
  if (left < box_.lower[j] || right > box_.upper[j] || right <= left) return false;
  const double steps_from_zero = std::abs(left) / (right - left);
  if (steps_from_zero > convex_tolerance::farthest_chord) return false;
  const auto value_at = [&](double member) {
    point_[j] = member;
    return constraints_[k].weight * evaluator_.value(k, point_);
  };
  const double left_value = value_at(left);
  const double right_value = value_at(right);
  point_[j] = x;
  slopes_[0] = (right_value - left_value) / (right - left);
  intercept_ = left_value - slopes_[0] * left;
  intercept_ -=
      proof_tolerance::activity_rounding * (1 + steps_from_zero) * (std::abs(left_value) + std::abs(slopes_[0] * left));
  return std::abs(slopes_[0]) <= convex_tolerance::steepest_slope && std::isfinite(intercept_);
}

bool Tangents::underestimate_here(int k) {
  const std::span<const int> variables = evaluator_.variables(k);
  const double weight = constraints_[k].weight;
  intercept_ = weight * evaluator_.value_and_gradient(k, point_, slopes_);
  double magnitude = std::abs(intercept_);
  if (!std::isfinite(magnitude)) return false;
  const auto is_fixed_in_box = [this](int j) { return box_.lower[j] == box_.upper[j]; };
  if (!evaluator_.is_smooth(k) && !evaluator_.supports(k, point_, weight, is_fixed_in_box)) return false;
  double steepest = 0;
  double farthest = 0;
  for (std::size_t v = 0; v < variables.size(); ++v) {
    slopes_[v] *= weight;
    if (!(std::abs(slopes_[v]) <= convex_tolerance::steepest_slope)) return false;
    intercept_ -= slopes_[v] * point_[variables[v]];
    magnitude += std::abs(slopes_[v] * point_[variables[v]]);
    steepest = std::max(steepest, std::abs(slopes_[v]));
    farthest = std::max(farthest, std::abs(point_[variables[v]]));
  }
  // Far out a slope may be what is left of terms that cancelled, as in (x + y) log(1 + x / y).
  if (farthest > convex_tolerance::farthest_tangent) magnitude += steepest * farthest;
  // Nor is a value more exact than log(1 + t) is near 0, or than x log(1 + 1 / x) is far out.
  intercept_ -= proof_tolerance::activity_rounding * magnitude +
                proof_tolerance::function_rounding * std::abs(weight) * (1 + farthest);
  return true;
}

/// With a switch, the slack that the cut is sure to have when that is off is taken away there.
LpRow Tangents::make_cut(int k, const Switch* by) const {
  const ConvexConstraint& constraint = constraints_[k];
  const std::span<const int> variables = evaluator_.variables(k);
  LpRow cut{.upper = constraint.limit - intercept_};
  cut.terms.reserve(variables.size() + constraint.linear.size() + 1);
  // Terms that are added up may cancel, and the LP would scale what rounding leaves of them into a real cut.
  double added_up = 0;
  std::size_t v = 0;
  for (const LinearTerm& term : constraint.linear) {
    for (; v < variables.size() && variables[v] < term.variable; ++v) cut.terms.push_back({variables[v], slopes_[v]});
    cut.terms.push_back(term);
    if (v == variables.size() || variables[v] != term.variable) continue;
    added_up += std::abs(term.coefficient) * std::max(1.0, std::abs(point_[term.variable]));
    const double sum = term.coefficient + slopes_[v++];
    const bool is_rounding = std::abs(sum) <= proof_tolerance::activity_rounding * std::abs(term.coefficient);
    cut.terms.back().coefficient = is_rounding ? 0 : sum;
  }
  for (; v < variables.size(); ++v) cut.terms.push_back({variables[v], slopes_[v]});

  if (by != nullptr) {
    double most_tangent = intercept_;
    for (v = 0; v < variables.size(); ++v) most_tangent += most_of(slopes_[v], by->nonlinear[v]);
    const double slack = std::max(by->value, constraint.limit - by->most_linear) - most_tangent;
    if (slack > 0 && std::isfinite(slack)) {
      add_term(cut.terms, {by->off.binary, by->off.value == 1 ? slack : -slack});
      if (by->off.value == 0) cut.upper -= slack;
      added_up += slack;
    }
  }
  cut.upper += proof_tolerance::activity_rounding * added_up;
  tighten_coefficients(cut, box_);
  remove_small_terms(cut, box_, search_tolerance::least_tangent_coefficient);
  return cut;
}

}  // namespace minlp

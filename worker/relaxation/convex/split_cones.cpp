#include "worker/relaxation/convex/split_cones.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "common/model/algebra/functions.hpp"
#include "common/model/curvature/cones.hpp"
#include "common/model/proof_tolerances.hpp"
#include "worker/lp/linear_program.hpp"
#include "worker/relaxation/convex/tolerances.hpp"

namespace minlp {
namespace {

/// Tangents of the whole norm do as well on fewer legs.
constexpr int least_legs = 4;

double value_of(const Function& form, std::span<const double> x) {
  return form.constant + activity(form.linear, x.data());
}

double norm_of(const SplitCone& cone, std::span<const double> x) {
  double squares = 0;
  for (const Function& leg : cone.legs) squares += value_of(leg, x) * value_of(leg, x);
  return std::sqrt(squares);
}

/// The affine forms whose norm is the constraint's nonlinear part, or none.
std::vector<Function> legs_of_long_norm(ExpressionGraph& graph, const ConvexConstraint& constraint) {
  if (graph.node(constraint.expression).op != Op::sqrt || constraint.weight <= 0) return {};
  std::vector<Function> legs = legs_of(graph, terms_of(graph, graph.operands(constraint.expression)[0]));
  const auto varies = [](const Function& leg) { return !leg.linear.empty(); };
  if (std::ranges::count_if(legs, varies) < least_legs) return {};
  for (Function& leg : legs) leg = multiple_of(graph, constraint.weight, leg);
  return legs;
}

/// 2 ratio × leg - ratio² × axis ≤ column, the tangent of leg² / axis.
LpRow tangent(const SplitCone& cone, std::size_t k, double ratio) {
  const Function& leg = cone.legs[k];
  if (std::abs(ratio) < convex_tolerance::shortest_leg)
    return {.terms = {{cone.first_column + static_cast<int>(k), -1}}, .upper = 0};
  const double of_leg = 2 * ratio * leg.constant;
  LpRow cut{.upper = -of_leg + proof_tolerance::activity_rounding * std::abs(of_leg)};
  for (const auto& [j, coefficient] : leg.linear) cut.terms.push_back({j, 2 * ratio * coefficient});
  cut.terms.push_back({cone.first_column + static_cast<int>(k), -1});
  cut.terms.push_back({cone.axis_column(), -ratio * ratio * (1 + proof_tolerance::activity_rounding)});
  return cut;
}

}  // namespace

void split_cones(Formulation& formulation) {
  std::erase_if(formulation.constraints, [&](const ConvexConstraint& constraint) {
    SplitCone cone{legs_of_long_norm(formulation.graph, constraint), static_cast<int>(formulation.cost.size()),
                   constraint};
    if (cone.legs.empty()) return false;
    formulation.cost.resize(cone.axis_column() + 1);
    LpRow sum{.upper = 0};
    for (int j = cone.first_column; j <= cone.axis_column(); ++j) sum.terms.push_back({j, 1});
    sum.terms.back().coefficient = -1;
    formulation.rows.push_back(std::move(sum));
    formulation.rows.push_back({constraint.linear, -infinity, constraint.limit});
    formulation.rows.back().terms.push_back({cone.axis_column(), 1});
    formulation.cones.push_back(std::move(cone));
    return true;
  });
}

void start_legs(const SplitCone& cone, std::vector<LpRow>& cuts) {
  const double even_share = 1 / std::sqrt(static_cast<double>(cone.legs.size()));
  for (std::size_t k = 0; k < cone.legs.size(); ++k) {
    for (const double ratio : {-even_share, 0.0, even_share}) cuts.push_back(tangent(cone, k, ratio));
  }
}

void linearise_legs(const SplitCone& cone, std::span<const double> x, std::vector<LpRow>& cuts) {
  const double norm = norm_of(cone, x);
  if (!(norm > 0) || norm == infinity) return;
  for (std::size_t k = 0; k < cone.legs.size(); ++k) cuts.push_back(tangent(cone, k, value_of(cone.legs[k], x) / norm));
}

void separate_legs(const SplitCone& cone, std::span<const double> x, double tolerance, std::vector<LpRow>& cuts) {
  const double norm = norm_of(cone, x);
  const double excess = norm - x[cone.axis_column()];
  if (!(excess > tolerance * norm) || norm == infinity) return;
  // The legs' violations add up to the excess at least.
  const double least =
      std::max(convex_tolerance::least_leg_violation, excess / static_cast<double>(2 * cone.legs.size()));
  for (std::size_t k = 0; k < cone.legs.size(); ++k) {
    LpRow cut = tangent(cone, k, value_of(cone.legs[k], x) / norm);
    if (activity(cut.terms, x.data()) - cut.upper > least) cuts.push_back(std::move(cut));
  }
}

void fill_leg_columns(const SplitCone& cone, std::span<double> point) {
  const double norm = point[cone.axis_column()] = norm_of(cone, point);
  for (std::size_t k = 0; k < cone.legs.size(); ++k) {
    const double leg = value_of(cone.legs[k], point);
    point[cone.first_column + k] = norm > 0 ? leg * leg / norm : 0;
  }
}

}  // namespace minlp

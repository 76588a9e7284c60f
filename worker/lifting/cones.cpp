#include "worker/lifting/cones.hpp"

#include <algorithm>
#include <optional>

#include "common/model/algebra/functions.hpp"
#include "common/model/algebra/quadratic_form.hpp"
#include "common/model/curvature/cones.hpp"

namespace minlp {
namespace {

/// u v is ((u + v) / 2)² - ((u - v) / 2)².
Cone unrotated(ExpressionGraph& graph, const RotatedCone& rotated) {
  Cone cone{.legs = legs_of(graph, rotated.radicand)};
  if (cone.legs.empty()) return cone;
  const Affine second = to_function(graph, rotated.second.expression);
  cone.axis = multiple_of(graph, rotated.first.weight / 2, to_function(graph, rotated.first.expression));
  Affine difference = cone.axis;
  add_multiple(graph, cone.axis, rotated.second.weight / 2, second);
  add_multiple(graph, difference, -rotated.second.weight / 2, second);
  if (!difference.linear.empty() || difference.constant != 0) cone.legs.push_back(std::move(difference));
  return cone;
}

bool is_convex_by_terms(const ExpressionGraph& graph, const Function& body, double sign) {
  return std::ranges::all_of(terms_of(graph, body.nonlinear, sign).terms, [&](const WeightedTerm& term) {
    const auto factors = factors_of(graph, term.expression);
    return !factors || (factors->first == factors->second && term.weight > 0);
  });
}

}  // namespace

void accumulate(Affine& target, double weight, const Affine& addend) {
  target.constant += weight * addend.constant;
  for (const auto& [column, coefficient] : addend.linear) target.linear.push_back({column, weight * coefficient});
}

Affine negated(const Affine& form) {
  Affine result;
  accumulate(result, -1, form);
  return result;
}

std::vector<Cone> find_cones(const Lifting& lifting) {
  std::vector<Cone> cones;
  if (lifting.products.empty()) return cones;
  Model model = lifting.source;
  ConvexityProver prover(model);
  for (int i = 0; i < model.row_count(); ++i) {
    const Row& row = model.rows[i];
    for (const double sign : {1.0, -1.0}) {
      if (row.body.is_linear() || is_convex_by_terms(model.graph, row.body, sign)) continue;
      const std::optional<RotatedCone> rotated = cone_of(prover, model.graph, row, sign, ConeReading::multiplied_out);
      Cone cone = rotated ? unrotated(model.graph, *rotated) : Cone{};
      if (cone.legs.size() < 2) continue;
      cone.row = i;
      cone.is_whole_row = row.lower == -infinity || row.upper == infinity;
      cones.push_back(std::move(cone));
    }
  }
  return cones;
}

}  // namespace minlp

#include "common/model/curvature/nearly_convex.hpp"

#include <algorithm>
#include <set>

#include "common/model/curvature/prover.hpp"

namespace minlp {
namespace {

constexpr double most_nonconvex_share = 0.1;
constexpr double most_nonconvex_variables = 12;

}  // namespace

bool is_convex_function(const Model& model, int i, ConvexityProver& prover) {
  if (model.function(i).is_linear()) return true;
  const bool has_upper = i == model.row_count() || model.rows[i].upper < infinity;
  const bool has_lower = i < model.row_count() && model.rows[i].lower > -infinity;
  return has_lower != has_upper && prover.is_convex(model.function(i).nonlinear, has_upper ? 1 : -1);
}

bool has_few_nonconvex_variables(const Model& model) {
  if (std::ranges::none_of(model.variables, &Variable::is_discrete)) return false;
  const double most = std::min(most_nonconvex_variables, most_nonconvex_share * model.variable_count());
  ConvexityProver prover(model);
  std::set<int> nonconvex;
  for (int i = 0; i <= model.row_count() && static_cast<double>(nonconvex.size()) <= most; ++i) {
    if (is_convex_function(model, i, prover)) continue;
    for (const int j : variables_of(model.graph, model.function(i).nonlinear)) nonconvex.insert(j);
  }
  return static_cast<double>(nonconvex.size()) <= most;
}

}  // namespace minlp

#include "worker/relaxation/extended_model.hpp"

#include <algorithm>
#include <cstdint>

#include "common/model/algebra/terms.hpp"
#include "common/model/box.hpp"
#include "common/model/curvature/nearly_convex.hpp"
#include "common/model/curvature/prover.hpp"
#include "common/model/propagation.hpp"
#include "common/search/two_trees.hpp"
#include "worker/work_rates.hpp"

namespace minlp {
namespace {

/// A convex function is lifted too if this share of its nonlinear variables is in lifted ones. Their columns are then
/// shared, and the cuts on products see both.
constexpr double least_overlap = 0.5;

enum class Kind : std::uint8_t { linear, convex, lifted, black_box };

bool overlaps(std::span<const int> variables, std::span<const char> is_lifted) {
  const auto shared = std::ranges::count_if(variables, [&](int j) { return is_lifted[j] != 0; });
  return static_cast<double>(shared) > least_overlap * static_cast<double>(variables.size());
}

/// By function, as Model::function numbers them. One that is lifted anyway is spared the test for convexity.
std::vector<Kind> classify(const Model& model, const StopRule& stop) {
  ConvexityProver prover(model);
  std::vector<Kind> kinds(model.rows.size() + 1, Kind::linear);
  std::vector<char> is_lifted(model.variables.size());
  for (int i = 0; i <= model.row_count() && !stop.reached(); ++i) {
    const Function& function = model.function(i);
    if (function.is_linear()) continue;
    kinds[i] = calls_black_box(model.graph, function) ? Kind::black_box : Kind::convex;
    const std::vector<int> variables = variables_of(model.graph, function.nonlinear);
    if (kinds[i] == Kind::black_box || (!overlaps(variables, is_lifted) && is_convex_function(model, i, prover)))
      continue;
    kinds[i] = Kind::lifted;
    for (const int j : variables) is_lifted[j] = 1;
  }
  for (int i = 0; i <= model.row_count(); ++i) {
    if (kinds[i] == Kind::convex && overlaps(variables_of(model.graph, model.function(i).nonlinear), is_lifted)) {
      kinds[i] = Kind::lifted;
    }
  }
  return kinds;
}

/// The linear rows and the functions of one more kind. The other rows are left empty, and an objective linear.
Model part_of(Model model, std::span<const Kind> kinds, Kind kept) {
  for (int i = 0; i < model.row_count(); ++i) {
    if (kinds[i] != Kind::linear && kinds[i] != kept) model.rows[i] = {};
  }
  if (kinds.back() != kept) model.objective.nonlinear = no_expression;
  return model;
}

/// The lifting sees only its own rows, so it gets the bounds that all imply. False if there are none.
bool propagate_bounds(Model& model) {
  Box box(model);
  if (!Propagator(model).propagate_all(box.lower, box.upper)) return false;
  for (int j = 0; j < model.variable_count(); ++j) {
    model.variables[j].lower = box.lower[j];
    model.variables[j].upper = box.upper[j];
  }
  return true;
}

Model with_convex_functions(Model lifted, const Model& model, std::span<const Kind> kinds) {
  if (std::ranges::count(kinds, Kind::convex) == 0) return lifted;
  lifted.graph = model.graph;
  for (int i = 0; i < model.row_count(); ++i) {
    if (kinds[i] == Kind::convex) lifted.rows[i] = model.rows[i];
  }
  if (kinds.back() == Kind::convex) lifted.objective = model.objective;
  return lifted;
}

}  // namespace

std::optional<ExtendedModel> ExtendedModel::of(SearchContext& context) {
  const Model& model = context.problem().model;
  ExtendedModel result(model);
  if (context.problem().convex) return result;
  TimedCall call(tally_of(context.profile(), "engine/lifting"));
  const std::vector<Kind> kinds = classify(model, context.stop());
  if (context.stop().reached()) return std::nullopt;
  for (int i = 0; i < model.row_count(); ++i) {
    if (kinds[i] == Kind::black_box) result.black_box_rows_.push_back(i);
  }
  if (std::ranges::count(kinds, Kind::lifted) == 0) {
    result.lifted_ = std::make_unique<Model>(part_of(model, kinds, Kind::convex));
  } else {
    Model bounded = model;
    result.is_infeasible_ = std::ranges::count(kinds, Kind::convex) > 0 && !propagate_bounds(bounded);
    if (result.is_infeasible_) return result;
    std::optional<Lifting> lifting =
        lift(part_of(std::move(bounded), kinds, Kind::lifted), context.options().levers, context.stop());
    if (!lifting) return std::nullopt;
    result.is_infeasible_ = lifting->is_infeasible;
    if (result.is_infeasible_) return result;
    result.lifting_ = std::make_unique<Lifting>(std::move(*lifting));
    result.lifted_ = std::make_unique<Model>(with_convex_functions(result.lifting_->linear, model, kinds));
  }
  if (kinds.back() != Kind::lifted && std::ranges::count(kinds, Kind::convex) > 0) {
    result.convex_part_ = std::make_unique<Model>(part_of(model, kinds, Kind::convex));
  }
  result.is_spatial_ = result.lifting_ && !context.problem().is_nearly_convex();
  context.charge(work_rate::lifted_item * item_count(model));
  call.succeeds_if(true);
  return result;
}

std::vector<double> ExtendedModel::lifted_point(std::span<const double> x) const {
  return lifting_ ? lifting_->lifted_point(x) : std::vector(x.begin(), x.end());
}

}  // namespace minlp

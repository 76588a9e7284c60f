#include "common/presolve/normalise/units.hpp"

#include "common/model/algebra/terms.hpp"
#include "common/presolve/tolerances.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

// No bound or coefficient may overflow in the new unit.
constexpr int highest_exponent = 100;

// Powers of two, so that the change is exact.
std::vector<double> new_units(const Workspace& work, std::span<const ExprId> roots) {
  const Model& model = work.model;
  NodeFacts facts(model);
  std::vector<Interval> slopes(model.variables.size(), empty_interval);
  for (const ExprId id : affine_operands(facts, roots)) {
    for (const auto& [slope, atom] : terms_of(model.graph, id).terms) {
      if (model.graph.node(atom).op != Op::variable) continue;
      Interval& range = slopes[model.graph.node(atom).index];
      range = hull(range, Interval::point(std::abs(slope)));
    }
  }
  std::vector<double> units(slopes.size(), 1);
  for (int j = 0; j < model.variable_count(); ++j) {
    const Variable& variable = model.variables[j];
    if (variable.is_discrete() || std::isfinite(variable.upper - variable.lower) || !work.can_eliminate(j)) continue;
    if (slopes[j].is_empty() || !intersection(slopes[j], presolve_tolerance::ordinary_slopes).is_empty()) continue;
    const int exponent = std::ilogb(slopes[j].upper < 1 ? slopes[j].upper : slopes[j].lower);
    units[j] = std::ldexp(1, -std::clamp(exponent, -highest_exponent, highest_exponent));
  }
  return units;
}

}  // namespace

void change_units(Workspace& work) {
  Model& model = work.model;
  ExpressionGraph& graph = model.graph;
  std::vector<ExprId> roots;
  for (int k = 0; k <= model.row_count(); ++k) roots.push_back(model.function(k).nonlinear);
  const std::vector<double> units = new_units(work, roots);
  if (std::ranges::count(units, 1) == std::ssize(units)) return;

  const std::vector<ExprId> copies = copy_expressions(graph, roots, graph, [&](ExprId id) {
    const double unit = graph.node(id).op == Op::variable ? units[graph.node(id).index] : 1;
    return unit == 1 ? no_expression : graph.apply(Op::multiply, {graph.constant(unit), id});
  });
  for (int k = 0; k <= model.row_count(); ++k) {
    Function& function = k < model.row_count() ? model.rows[k].body : model.objective;
    function.nonlinear = copies[k];
    for (auto& [j, coefficient] : function.linear) coefficient *= units[j];
  }
  for (int j = 0; j < model.variable_count(); ++j) {
    if (units[j] == 1) continue;
    Variable& variable = model.variables[j];
    variable.lower /= units[j];
    variable.upper /= units[j];
    if (variable.initial) *variable.initial /= units[j];
    if (work.watched) work.watched->x[j] /= units[j];
    work.restore_as(j, {0, {{j, units[j]}}});
    work.weigh_bounds(j, units[j]);
    work.count("units changed");
  }
}

}  // namespace minlp

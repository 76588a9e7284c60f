#include "worker/lifting/lifting.hpp"

#include <algorithm>
#include <bit>

#include "common/model/box.hpp"
#include "common/model/propagation.hpp"
#include "worker/lifting/complementarity.hpp"
#include "worker/lifting/lifter.hpp"
#include "worker/lifting/row_products.hpp"
#include "worker/lifting/shared_arguments.hpp"
#include "worker/lifting/solved_forms.hpp"

namespace minlp {
namespace {

constexpr std::size_t most_nodes = 2'000'000;

bool is_liftable(const Model& model) {
  std::vector<ExprId> roots;
  for (int k = 0; k <= model.row_count(); ++k) {
    if (!model.function(k).is_linear()) roots.push_back(model.function(k).nonlinear);
  }
  const std::vector<ExprId> nodes = nodes_below(model.graph, roots);
  const auto is_black_box = [&](ExprId id) { return model.graph.node(id).op == Op::black_box; };
  return nodes.size() <= most_nodes && std::ranges::none_of(nodes, is_black_box);
}

}  // namespace

std::vector<double> Lifting::lifted_point(std::span<const double> x) const {
  std::vector<double> point(x.begin(), x.begin() + variable_count());
  std::vector<double> own;
  for (int j = variable_count(); j < column_count(); ++j) {
    point.push_back(0);
    if (piece_of[j] >= 0) {
      own.clear();
      for (const int column : pieces[piece_of[j]]->columns()) own.push_back(point[column]);
      point[j] = pieces[piece_of[j]]->value(own);
      continue;
    }
    const Row& row = linear.rows[defining_row_of[j]];
    double value = -row.lower;
    for (const auto& [column, coefficient] : row.body.linear) value += coefficient * point[column];
    point[j] = value;
  }
  return point;
}

std::uint32_t Lifting::fingerprint() const {
  std::uint64_t hash = 0;
  const auto mix = [&](std::uint64_t value) { hash = (std::rotl(hash, 23) ^ value) * 0x9e3779b97f4a7c15; };
  for (const auto& piece : pieces) {
    mix(piece->name().size());
    for (const int column : piece->columns()) mix(column);
  }
  for (const Row& row : linear.rows) {
    for (const auto& [column, coefficient] : row.body.linear) mix(column ^ std::bit_cast<std::uint64_t>(coefficient));
    mix(std::bit_cast<std::uint64_t>(row.lower));
  }
  for (const LinearTerm& term : linear.objective.linear) mix(std::bit_cast<std::uint64_t>(term.coefficient));
  return static_cast<std::uint32_t>(hash >> 32) | 1;
}

std::optional<Lifting> lift(const Model& model, const Levers& levers, const StopRule& stop) {
  if (!is_liftable(model)) return std::nullopt;
  Lifting lifting{.source = model};
  Box box(model);
  lifting.is_infeasible = !Propagator(model).propagate_all(box.lower, box.upper);
  if (lifting.is_infeasible) return lifting;
  for (int j = 0; j < model.variable_count(); ++j) {
    lifting.source.variables[j].lower = box.lower[j];
    lifting.source.variables[j].upper = box.upper[j];
  }
  recover_extrema(lifting.source);
  solve_equations_of_two_variables(lifting.source);
  share_linear_arguments(lifting.source, stop);
  try {
    Lifter(lifting, stop).run();
  } catch (const Lifter::Stopped&) {
    return std::nullopt;
  }
  if (levers.rlt && !lifting.is_infeasible) add_row_products(lifting);
  return lifting;
}

}  // namespace minlp

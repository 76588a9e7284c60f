#include "worker/lifting/shared_arguments.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "common/model/algebra/linear_form.hpp"
#include "common/model/algebra/quadratic_form.hpp"
#include "common/model/operators/handler.hpp"

namespace minlp {
namespace {

/// The ratios of a form's coefficients to its first, in single precision so that rounding seldom parts two multiples.
using Ratios = std::vector<std::pair<ExprId, float>>;

class LinearNodes {
 public:
  LinearNodes(const ExpressionGraph& graph, std::span<const ExprId> nodes)
      : graph_(graph), cores_(graph.size(), no_expression) {
    for (const ExprId id : nodes) cores_[id] = find_core(id);
  }

  bool is_linear(ExprId id) const { return cores_[id] != no_expression; }
  /// The node without the constants that scale or shift it as a whole.
  ExprId core(ExprId id) const { return cores_[id]; }

 private:
  ExprId find_core(ExprId id) const {
    const Op op = graph_.node(id).op;
    if (op == Op::constant || op == Op::variable) return id;
    const std::span<const ExprId> operands = graph_.operands(id);
    if (!std::ranges::all_of(operands, [&](ExprId operand) { return is_linear(operand); })) return no_expression;
    const auto varies = [&](ExprId operand) { return graph_.node(operand).op != Op::constant; };
    const bool is_wrapper = std::ranges::count_if(operands, varies) == 1;
    if (op == Op::sum && !is_wrapper) return id;
    const bool scales =
        op == Op::sum || op == Op::negate || op == Op::multiply || (op == Op::divide && varies(operands[0]));
    return is_wrapper && scales ? cores_[*std::ranges::find_if(operands, varies)] : no_expression;
  }

  const ExpressionGraph& graph_;
  std::vector<ExprId> cores_;
};

/// The linear sums that some smooth or kinked function other than a quadratic one reads, ascending.
std::vector<ExprId> arguments_in(const ExpressionGraph& graph, std::span<const ExprId> nodes) {
  const LinearNodes linear(graph, nodes);
  std::vector<ExprId> arguments;
  for (const ExprId id : nodes) {
    const Op op = graph.node(id).op;
    if (linear.is_linear(id) || op == Op::sum || handler_of(op).shape == Shape::stepped) continue;
    const auto factors = factors_of(graph, id);
    if (factors && linear.is_linear(factors->first) && linear.is_linear(factors->second)) continue;
    for (const ExprId operand : graph.operands(id)) {
      if (linear.is_linear(operand) && graph.node(linear.core(operand)).op == Op::sum)
        arguments.push_back(linear.core(operand));
    }
  }
  std::ranges::sort(arguments);
  arguments.erase(std::unique(arguments.begin(), arguments.end()), arguments.end());
  return arguments;
}

/// For forms in the same variables. None unless it holds to within the rounding of their data.
std::optional<AffineRelation> settled_relation(const Terms& y, const Terms& x) {
  const Rounded slope = Rounded::datum(y.terms[0].weight) / Rounded::datum(x.terms[0].weight);
  const auto rest = [&](double of_y, double of_x) { return Rounded::datum(of_y) - slope * Rounded::datum(of_x); };
  for (std::size_t k = 1; k < y.terms.size(); ++k) {
    if (!rest(y.terms[k].weight, x.terms[k].weight).may_be_zero()) return std::nullopt;
  }
  const std::optional<double> offset = as_datum(rest(y.constant, x.constant));
  return offset ? std::optional(AffineRelation{slope.value, *offset}) : std::nullopt;
}

}  // namespace

void share_linear_arguments(Model& model, const StopRule& stop) {
  ExpressionGraph& graph = model.graph;
  std::vector<ExprId> roots;
  for (int k = 0; k <= model.row_count(); ++k) roots.push_back(model.function(k).nonlinear);
  std::map<Ratios, std::pair<ExprId, Terms>> first_along;
  std::vector<ExprId> replacements(graph.size(), no_expression);
  bool has_shared = false;
  for (const ExprId id : arguments_in(graph, nodes_below(graph, roots))) {
    if (stop.reached()) return;
    const Terms form = terms_of(graph, id);
    if (form.terms.size() < 2) continue;
    Ratios direction;
    for (const auto& [weight, variable] : form.terms)
      direction.emplace_back(variable, static_cast<float>(weight / form.terms[0].weight));
    const auto& [first, first_form] = first_along.try_emplace(std::move(direction), id, form).first->second;
    const std::optional<AffineRelation> relation = first == id ? std::nullopt : settled_relation(form, first_form);
    if (!relation) continue;
    const WeightedTerm multiple{relation->slope, first};
    replacements[first] = first;
    replacements[id] = sum_of(graph, {&multiple, 1}, relation->offset);
    has_shared = true;
  }
  if (!has_shared) return;
  const std::vector<ExprId> copies = copy_expressions(graph, roots, graph, [&](ExprId id) { return replacements[id]; });
  for (int k = 0; k < model.row_count(); ++k) model.rows[k].body.nonlinear = copies[k];
  model.objective.nonlinear = copies.back();
}

}  // namespace minlp

#include "common/model/algebra/functions.hpp"
#include "common/model/algebra/quadratic_form.hpp"
#include "common/model/intervals/outer_function.hpp"
#include "common/model/point_check.hpp"
#include "common/presolve/normalise/rules.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

constexpr int deepest_nest = 5;

// side × piece <= side × variable.
struct EpigraphRow {
  ExprId variable = no_expression;
  double side = 1;
  double piece_weight = 1;
};

// A node that is one of its pieces all over the box, or a root of a square, in a plainer form.
ExprId without_idle_kink(NodeFacts& facts, ExpressionGraph& graph, ExprId id) {
  const Op op = graph.node(id).op;
  if (op == Op::min || op == Op::max) {
    const double side = op == Op::min ? -1 : 1;
    const auto pieces = graph.operands(id);
    const ExprId best = std::ranges::max(pieces, {}, [&](ExprId piece) { return (side * facts.range(piece)).lower; });
    const auto never_wins = [&](ExprId piece) {
      return piece == best || ((side * facts.range(piece)).upper <= (side * facts.range(best)).lower &&
                               is_defined_everywhere(facts, piece));
    };
    return std::ranges::all_of(pieces, never_wins) ? best : no_expression;
  }
  ExprId argument = op == Op::abs ? graph.operands(id)[0] : no_expression;
  if (const auto outer = outer_function_of(graph, id); outer && outer->op == Op::power && outer->parameter == 0.5) {
    const auto factors = factors_of(graph, outer->operand);
    if (factors && factors->first == factors->second) argument = factors->first;
  }
  if (argument == no_expression) return no_expression;
  const Interval range = facts.range(argument);
  if (range.lower >= 0) return argument;
  const ExprId plain = graph.apply(range.upper <= 0 ? Op::negate : Op::abs, {argument});
  return plain == id ? no_expression : plain;
}

// At a kink that lies on a bound, GRG would see the slope of a piece that plays no part.
bool remove_idle_kinks(Workspace& work) {
  Model& model = work.model;
  ExpressionGraph& graph = model.graph;
  NodeFacts facts(model);
  std::vector<ExprId> replacements;
  for (ExprId id = 0; id < graph.size(); ++id) replacements.push_back(without_idle_kink(facts, graph, id));
  if (std::ranges::count(replacements, no_expression) == graph.size()) return false;
  std::vector<ExprId> roots;
  for (int k = 0; k <= model.row_count(); ++k) roots.push_back(model.function(k).nonlinear);
  const std::vector<ExprId> copies = copy_expressions(graph, roots, graph, [&](ExprId id) { return replacements[id]; });
  for (int k = 0; k <= model.row_count(); ++k) {
    if (copies[k] == roots[k]) continue;
    replace_nonlinear_part(graph, k < model.row_count() ? model.rows[k].body : model.objective, copies[k]);
    work.count("kinks removed");
  }
  return copies != roots;
}

}  // namespace

void remove_kinks(Workspace& work) {
  Model& model = work.model;
  ExpressionGraph& graph = model.graph;
  for (int depth = 0; depth < deepest_nest && remove_idle_kinks(work); ++depth) continue;
  std::vector<ExprId> kinks;
  for (ExprId id = 0; id < graph.size(); ++id) {
    if (handler_of(graph.node(id).op).shape == Shape::kinked) kinks.push_back(id);
  }
  if (kinks.empty()) return;

  NodeFacts facts(model);
  const std::vector<NodeUse> uses = node_uses(facts);
  std::vector<ExprId> replacements(uses.size(), no_expression);
  std::vector<ExprId> roots;
  for (int k = 0; k <= model.row_count(); ++k) roots.push_back(model.function(k).nonlinear);
  std::vector<EpigraphRow> rows;
  const auto watched_values = work.watched ? evaluate_graph(graph, work.watched->x) : std::vector<double>{};
  for (const ExprId id : kinks) {
    const Op op = graph.node(id).op;
    const double side = op == Op::min ? -1 : 1;
    if (!uses[id].always_evaluated || uses[id].locks.against(-side)) continue;
    replacements[id] = work.add_variable(op == Op::abs ? "abs" : op == Op::max ? "max" : "min", facts.range(id));
    if (work.watched) work.watched->x.push_back(watched_values[id]);
    for (const ExprId piece : graph.operands(id)) {
      const auto add_row = [&](double weight) {
        rows.push_back({replacements[id], side, weight});
        roots.push_back(piece);
      };
      const Interval range = facts.range(piece);
      if (op != Op::abs || range.upper > 0 || range.lower >= 0) add_row(1);
      if (op == Op::abs && range.lower < 0) add_row(-1);
    }
    work.count("kinks removed");
  }
  if (rows.empty()) return;

  const std::vector<ExprId> copies = copy_expressions(graph, roots, graph, [&](ExprId id) { return replacements[id]; });
  const int objective = model.row_count();
  for (int k = 0; k <= objective; ++k) {
    if (copies[k] == roots[k]) continue;
    replace_nonlinear_part(graph, k < objective ? model.rows[k].body : model.objective, copies[k]);
  }
  auto piece = copies.begin() + objective;
  for (const auto& [variable, side, weight] : rows) {
    const std::vector<WeightedTerm> difference{{side * weight, *++piece}, {-side, variable}};
    model.rows.push_back({.name = "a piece of " + model.variables[graph.node(variable).index].name,
                          .upper = 0,
                          .body = to_function(graph, sum_of(graph, difference))});
  }
}

}  // namespace minlp

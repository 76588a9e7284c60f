#include "common/presolve/workspace.hpp"

#include "common/model/algebra/functions.hpp"
#include "common/model/algebra/terms.hpp"
#include "common/presolve/tolerances.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

std::vector<Function*> functions_of(Model& model) {
  std::vector<Function*> functions;
  for (Row& row : model.rows) functions.push_back(&row.body);
  functions.push_back(&model.objective);
  return functions;
}

std::vector<ExprId> roots_of(std::span<Function* const> functions) {
  std::vector<ExprId> roots;
  for (const Function* function : functions) roots.push_back(function->nonlinear);
  return roots;
}

void copy_black_boxes(const ExpressionGraph& source, ExpressionGraph& target) {
  for (const BlackBox& box : source.black_boxes()) target.add_black_box(box);
}

}  // namespace

Model minimised(Model model) {
  if (model.sense == Sense::maximise) model.objective = multiple_of(model.graph, -1, model.objective);
  model.sense = Sense::minimise;
  return model;
}

Workspace::Workspace(Model start, const Options& options, PresolveLimits& limits)
    : model(std::move(start)),
      limits_(&limits),
      feasibility_tolerance_(options.feasibility_tolerance),
      integrality_tolerance_(options.integrality_tolerance),
      state_(model.variables.size(), State::free) {
  for (const SpecialOrderedSet& set : model.ordered_sets) {
    for (const int variable : set.variables) state_[variable] = State::in_ordered_set;
  }
  for (int j = 0; j < model.variable_count(); ++j) {
    Variable& variable = model.variables[j];
    const Interval declared{std::exchange(variable.lower, -infinity), std::exchange(variable.upper, infinity)};
    tighten(j, declared);
  }
  for (Row& row : model.rows) {
    if (is_surely_empty({row.lower, row.upper}, tolerance()) || row.lower == infinity || row.upper == -infinity) {
      infeasible = true;
    }
    row.lower = std::min(row.lower, row.upper);
  }
}

double Workspace::tolerance_of(const Row& row) const {
  double largest = 0;
  for (const LinearTerm& term : row.body.linear) largest = std::max(largest, std::abs(term.coefficient));
  return tolerance() * std::min(largest, 1.0);
}

void Workspace::count(std::string_view what) {
  ++change_count_;
  const auto found = std::ranges::find(counts_, what, &PresolveReport::Count::what);
  ++(found != counts_.end() ? *found : counts_.emplace_back(PresolveReport::Count{std::string(what)})).count;
}

ExprId Workspace::add_variable(std::string name, Interval bounds) {
  model.variables.push_back({.name = std::move(name), .lower = bounds.lower, .upper = bounds.upper});
  state_.push_back(State::free);
  return model.graph.variable(model.variable_count() - 1);
}

void Workspace::tighten(int j, Interval allowed) {
  Variable& variable = model.variables[j];
  if (allowed.lower == infinity || allowed.upper == -infinity) {
    infeasible = true;
    return;
  }
  if (variable.is_discrete()) {
    const auto rounded = [&](double bound, double inward) {
      const double member = variable.nearest(bound);
      const double reach = integrality_tolerance_ / 2 + proof_tolerance::activity_rounding * std::abs(bound);
      return std::abs(member - bound) <= reach ? member : inward;
    };
    allowed = {rounded(allowed.lower, variable.ceiling(allowed.lower)),
               rounded(allowed.upper, variable.floor(allowed.upper))};
  }
  allowed = intersection(allowed, bounds_of(variable));
  if (allowed.is_empty()) {
    if (variable.is_discrete() || is_surely_empty(allowed, tolerance())) {
      infeasible = true;
      return;
    }
    allowed = Interval::point(std::min(allowed.lower, variable.upper));
  }
  variable.lower = allowed.lower;
  variable.upper = allowed.upper;
}

void Workspace::weigh_bounds(int variable, double coefficient) {
  const double weight = std::ldexp(1, std::ilogb(coefficient));
  if (weight <= 1 || model.variables[variable].is_discrete()) return;
  bound_weights_[variable] = std::max(bound_weights_[variable], weight);
}

Row Workspace::row_of_bounds(int variable, std::string name, Interval bounds, const Function& definition) {
  const auto found = bound_weights_.find(variable);
  if (found == bound_weights_.end()) return {std::move(name), bounds.lower, bounds.upper, definition};
  const double weight = found->second;
  return {std::move(name), weight * bounds.lower, weight * bounds.upper, multiple_of(model.graph, weight, definition)};
}

void Workspace::fix_without_loss(int variable, double value) {
  if (watched) watched->x[variable] = value;
  tighten(variable, Interval::point(value));
}

VariableMap Workspace::map_back(std::span<const int> new_number, int original_count) {
  VariableMap map;
  copy_black_boxes(model.graph, map.graph);
  std::vector<Function>& values = map.variables;
  values.resize(model.variables.size());
  for (int j = 0; j < model.variable_count(); ++j) {
    if (!is_removed(j)) values[j].linear = {{new_number[j], 1}};
  }
  // A value that others are built on becomes a node, so that a chain of definitions costs no more than its links.
  const auto node_of = [&](int j) {
    if (values[j].linear.size() > 1) values[j] = {.nonlinear = to_expression(map.graph, values[j])};
    return to_expression(map.graph, values[j]);
  };
  const auto replacement = [&](ExprId id) {
    return model.graph.node(id).op == Op::variable ? node_of(model.graph.node(id).index) : no_expression;
  };
  for (auto step = way_back_.rbegin(); step != way_back_.rend(); ++step) {
    const auto& [variable, definition] = *step;
    Function value{definition.constant};
    std::vector<WeightedTerm> nonlinear;
    for (const auto& [j, weight] : definition.linear) {
      if (values[j].is_linear() && values[j].linear.size() <= 1) {
        value.constant += weight * values[j].constant;
        for (const auto& [k, a] : values[j].linear) value.linear.push_back({k, weight * a});
      } else {
        nonlinear.push_back({weight, node_of(j)});
      }
    }
    if (!definition.is_linear()) {
      nonlinear.push_back({1, copy_expressions(model.graph, {&definition.nonlinear, 1}, map.graph, replacement)[0]});
    }
    gather_terms(value.linear);
    if (!nonlinear.empty()) value.nonlinear = sum_of(map.graph, nonlinear);
    values[variable] = std::move(value);
  }
  values.resize(original_count);
  return map;
}

void Workspace::finish(Problem& problem) {
  apply_eliminations();
  std::vector<int> new_number(model.variables.size(), -1);
  std::vector<Variable> variables;
  for (int j = 0; j < model.variable_count(); ++j) {
    if (is_removed(j)) continue;
    new_number[j] = static_cast<int>(variables.size());
    variables.push_back(std::move(model.variables[j]));
    if (watched) watched->x[new_number[j]] = watched->x[j];
  }
  if (watched) watched->x.resize(variables.size());
  problem.to_original = map_back(new_number, problem.original.variable_count());
  problem.infeasible = infeasible;

  ExpressionGraph graph;
  copy_black_boxes(model.graph, graph);
  const std::vector<Function*> functions = functions_of(model);
  const std::vector<ExprId> copies = copy_expressions(model.graph, roots_of(functions), graph, [&](ExprId id) {
    const ExprNode& node = model.graph.node(id);
    return node.op == Op::variable ? graph.variable(new_number[node.index]) : no_expression;
  });
  for (std::size_t k = 0; k < functions.size(); ++k) {
    functions[k]->nonlinear = copies[k];
    for (LinearTerm& term : functions[k]->linear) term.variable = new_number[term.variable];
  }
  for (SpecialOrderedSet& set : model.ordered_sets) {
    for (int& variable : set.variables) variable = new_number[variable];
  }
  for (Row& row : model.rows) move_into_sides(row, Rounded::derived(row.body.constant));
  model.graph = std::move(graph);
  model.variables = std::move(variables);
  problem.model = std::move(model);
}

}  // namespace minlp

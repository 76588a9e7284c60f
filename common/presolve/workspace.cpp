#include "common/presolve/workspace.hpp"

#include "common/model/algebra/functions.hpp"
#include "common/model/algebra/sides.hpp"
#include "common/model/algebra/terms.hpp"
#include "common/presolve/tolerances.hpp"

namespace minlp {
namespace {

// What a sum of data with ten digits or more may be off by.
constexpr double typed_digits = 1e-9;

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

// Shares that are typed with 15 digits add up to 1 only nearly. The row that states their sum then leaves a tiny
// multiple of one variable, and must not force that to 0. Without the row no point is lost.
bool repeats_others(const Row& row, std::span<const LinearTerm> parts) {
  const Function& body = row.body;
  if (!body.is_linear() || body.constant < row.lower - tolerance_at(0) || body.constant > row.upper + tolerance_at(0)) {
    return false;
  }
  return std::ranges::all_of(body.linear, [&](const LinearTerm& term) {
    return std::ranges::any_of(parts, [&](const LinearTerm& part) {
      return part.variable == term.variable && std::abs(term.coefficient) <= typed_digits * std::abs(part.coefficient);
    });
  });
}

void move_constant_into_bounds(Row& row) {
  const Interval sides = sides_less({row.lower, row.upper}, std::exchange(row.body.constant, 0), row.body.is_linear());
  row.lower = sides.lower;
  row.upper = sides.upper;
}

}  // namespace

Model minimised(Model model) {
  if (model.sense == Sense::maximise) model.objective = multiple_of(model.graph, -1, model.objective);
  model.sense = Sense::minimise;
  return model;
}

Workspace::Workspace(Model start) : model(std::move(start)), state_(model.variables.size(), State::free) {
  for (const SpecialOrderedSet& set : model.ordered_sets) {
    for (const int variable : set.variables) state_[variable] = State::in_ordered_set;
  }
  for (int j = 0; j < model.variable_count(); ++j) {
    Variable& variable = model.variables[j];
    const Interval declared{std::exchange(variable.lower, -infinity), std::exchange(variable.upper, infinity)};
    tighten(j, declared);
  }
  for (Row& row : model.rows) {
    if (row.lower - row.upper > tolerance_at(row.upper) || row.lower == infinity || row.upper == -infinity) {
      infeasible = true;
    }
    row.lower = std::min(row.lower, row.upper);
  }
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
      return std::abs(member - bound) <= member_tolerance_at(bound) ? member : inward;
    };
    allowed = {rounded(allowed.lower, variable.ceiling(allowed.lower)),
               rounded(allowed.upper, variable.floor(allowed.upper))};
  }
  allowed = intersection(allowed, bounds_of(variable));
  if (allowed.is_empty()) {
    if (variable.is_discrete() || allowed.lower - allowed.upper > tolerance_at(allowed.upper)) {
      infeasible = true;
      return;
    }
    allowed = Interval::point(std::min(allowed.lower, variable.upper));
  }
  variable.lower = allowed.lower;
  variable.upper = allowed.upper;
}

void Workspace::fix_without_loss(int variable, double value) {
  if (watched) watched->x[variable] = value;
  tighten(variable, Interval::point(value));
}

bool Workspace::can_eliminate(int variable, std::span<const LinearTerm> in_terms_of) const {
  return state_[variable] == State::free &&
         std::ranges::none_of(in_terms_of, [&](const LinearTerm& term) { return is_removed(term.variable); });
}

void Workspace::eliminate(int variable, Function definition) {
  for (const LinearTerm& term : definition.linear) {
    if (state_[term.variable] == State::free) state_[term.variable] = State::referenced;
  }
  pending_.push_back(way_back_.size());
  forget(variable, std::move(definition));
}

void Workspace::forget(int variable, Function definition) {
  state_[variable] = State::removed;
  restore_as(variable, std::move(definition));
}

void Workspace::substitute_in_expressions(std::span<const Function* const> definitions) {
  ExpressionGraph& graph = model.graph;
  const auto definition_of = [&](ExprId id) {
    const ExprNode& node = graph.node(id);
    return node.op == Op::variable && node.index < std::ssize(definitions) ? definitions[node.index] : nullptr;
  };
  std::vector<char> changes(graph.size());
  for (ExprId id = 0; id < graph.size(); ++id) {
    changes[id] = definition_of(id) || std::ranges::any_of(graph.operands(id), [&](ExprId k) { return changes[k]; });
  }
  std::vector<Function*> functions = functions_of(model);
  std::erase_if(functions, [&](const Function* f) { return f->is_linear() || !changes[f->nonlinear]; });
  const std::vector<ExprId> copies = copy_expressions(graph, roots_of(functions), graph, [&](ExprId id) {
    const Function* definition = definition_of(id);
    return definition != nullptr ? to_expression(graph, *definition) : no_expression;
  });
  for (std::size_t k = 0; k < functions.size(); ++k) replace_nonlinear_part(graph, *functions[k], copies[k]);
}

void Workspace::apply_eliminations() {
  std::erase_if(model.rows,
                [](const Row& row) { return row.lower == -infinity && row.upper == infinity && row.body.is_linear(); });
  if (pending_.empty()) return;
  std::vector<const Function*> definitions(model.variables.size());
  for (const std::size_t k : pending_) definitions[way_back_[k].first] = &way_back_[k].second;
  pending_.clear();
  std::ranges::replace(state_, State::referenced, State::free);

  substitute_in_expressions(definitions);
  std::vector<LinearTerm> replaced;
  const std::vector<Function*> functions = functions_of(model);
  for (std::size_t k = 0; k < functions.size(); ++k) {
    Function* function = functions[k];
    replaced.clear();
    std::erase_if(function->linear, [&](const LinearTerm& term) {
      if (definitions[term.variable] != nullptr) replaced.push_back(term);
      return definitions[term.variable] != nullptr;
    });
    const std::size_t kept = function->linear.size();
    for (const auto& [variable, weight] : replaced) {
      function->constant = cancelling_sum(function->constant, weight * definitions[variable]->constant);
      for (const auto& [j, a] : definitions[variable]->linear) function->linear.push_back({j, weight * a});
    }
    if (function->linear.size() > kept) {
      const std::vector<LinearTerm> parts = function->linear;
      gather_terms(function->linear);
      if (k < model.rows.size() && repeats_others(model.rows[k], parts)) function->linear.clear();
    }
    // The function is undefined at the only values that its variables can take.
    if (!std::isfinite(function->constant)) infeasible = true;
  }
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
  for (Row& row : model.rows) move_constant_into_bounds(row);
  model.graph = std::move(graph);
  model.variables = std::move(variables);
  problem.model = std::move(model);
}

}  // namespace minlp

// The part of Workspace that replaces variables by their definitions.
#include "common/model/algebra/affine_sum.hpp"
#include "common/model/algebra/functions.hpp"
#include "common/model/algebra/terms.hpp"
#include "common/presolve/tolerances.hpp"
#include "common/presolve/usage.hpp"
#include "common/presolve/workspace.hpp"

namespace minlp {
namespace {

using Definitions = std::span<const Function* const>;

// A definition may bring a large constant into a row only if the row has a side of about that size.
constexpr double most_growth = 10;

bool uses(const Function& function, Definitions definitions) {
  return std::ranges::any_of(function.linear,
                             [&](const LinearTerm& term) { return definitions[term.variable] != nullptr; });
}

AffineSum substituted(const Function& function, Definitions definitions) {
  AffineSum sum;
  sum.constant.add(Rounded::derived(function.constant));
  for (const auto& [variable, coefficient] : function.linear) {
    const Rounded weight = Rounded::datum(coefficient);
    if (definitions[variable] == nullptr) {
      sum.add(variable, weight);
      continue;
    }
    sum.constant.add(weight * Rounded::derived(definitions[variable]->constant));
    for (const auto& [j, a] : definitions[variable]->linear) sum.add(j, weight * Rounded::derived(a));
  }
  return sum;
}

double size_of_sides(const Model& model, int k) {
  double size = std::abs(model.function(k).constant);
  if (k == model.row_count()) return size;
  for (const double side : {model.rows[k].lower, model.rows[k].upper}) size += std::isinf(side) ? 0 : std::abs(side);
  return size;
}

// The variables whose definitions the function cannot take without losing digits.
std::vector<int> refused_by(const Model& model, int k, Definitions definitions) {
  const Function& function = model.function(k);
  std::vector<int> aggregated;
  double new_constant = 0;
  for (const auto& [j, coefficient] : function.linear) {
    if (definitions[j] == nullptr || definitions[j]->linear.empty()) continue;
    aggregated.push_back(j);
    new_constant += std::abs(coefficient * definitions[j]->constant);
  }
  const bool is_moved_far = new_constant > std::max(largest_new_constant, most_growth * size_of_sides(model, k));
  if (!aggregated.empty() && !is_moved_far && substituted(function, definitions).settled_terms()) aggregated.clear();
  return aggregated;
}

// By function, what its nonlinear part has become, if that has changed.
std::vector<std::optional<Function>> substituted_expressions(Model& model, Definitions definitions) {
  ExpressionGraph& graph = model.graph;
  const auto definition_of = [&](ExprId id) {
    const ExprNode& node = graph.node(id);
    return node.op == Op::variable && node.index < std::ssize(definitions) ? definitions[node.index] : nullptr;
  };
  std::vector<char> changes(graph.size());
  for (ExprId id = 0; id < graph.size(); ++id) {
    changes[id] = definition_of(id) || std::ranges::any_of(graph.operands(id), [&](ExprId k) { return changes[k]; });
  }
  std::vector<int> changed;
  std::vector<ExprId> roots;
  for (int k = 0; k <= model.row_count(); ++k) {
    if (model.function(k).is_linear() || changes[model.function(k).nonlinear] == 0) continue;
    changed.push_back(k);
    roots.push_back(model.function(k).nonlinear);
  }
  const std::vector<ExprId> copies = copy_expressions(graph, roots, graph, [&](ExprId id) {
    const Function* definition = definition_of(id);
    return definition != nullptr ? to_expression(graph, *definition) : no_expression;
  });
  std::vector<std::optional<Function>> parts(model.rows.size() + 1);
  for (std::size_t k = 0; k < changed.size(); ++k) parts[changed[k]] = to_function(graph, copies[k]);
  return parts;
}

// A product with a fixed factor joins the linear term of its other one, which cannot be refused. Where the two cancel,
// they give the decimal that they match, or else their errors are paid for over the variable's range. Returns that
// price.
double merge_terms(const Model& model, Function& function, const Function& joining) {
  double error = 0;
  std::vector<LinearTerm> added;
  for (const auto& [j, coefficient] : joining.linear) {
    const Rounded merged = Rounded::datum(coefficient_of(function, j)) + Rounded::derived(coefficient);
    const double farthest = absolute(bounds_of(model.variables[j])).upper;
    const bool has_cancelled = merged.error > proof_tolerance::activity_rounding * std::abs(merged.value);
    if (const std::optional<double> decimal = has_cancelled ? matching_decimal(merged) : std::nullopt) {
      std::erase_if(function.linear, [j = j](const LinearTerm& term) { return term.variable == j; });
      added.push_back({j, *decimal});
      continue;
    }
    added.push_back({j, coefficient});
    if (has_cancelled && !merged.may_be_zero() && std::isfinite(farthest)) error += merged.error * farthest;
  }
  function.linear.insert(function.linear.end(), added.begin(), added.end());
  gather_terms(function.linear);
  return error;
}

// Returns the function's new constant, which is left to the caller to store.
Rounded substitute(const Model& model, Function& function, Definitions definitions,
                   const std::optional<Function>& expression) {
  AffineSum sum = substituted(function, definitions);
  function.linear = sum.settled_terms().value();
  if (expression) {
    sum.constant.add(Rounded{0, merge_terms(model, function, *expression)});
    function.nonlinear = expression->nonlinear;
    sum.constant.add(Rounded::datum(expression->constant, 2 * proof_tolerance::function_rounding));
  }
  Rounded constant = sum.constant.total();
  // A row without variables is a verdict, and the values that were fixed have come a long way.
  if (function.is_linear() && function.linear.empty() && constant.error > 0) {
    constant.error += proof_tolerance::magnified_rounding * std::abs(constant.value);
  }
  return constant;
}

}  // namespace

bool Workspace::can_eliminate(int variable, std::span<const LinearTerm> in_terms_of) const {
  return (state_[variable] == State::free || (state_[variable] == State::refused && in_terms_of.empty())) &&
         std::ranges::none_of(in_terms_of, [&](const LinearTerm& term) { return is_removed(term.variable); });
}

void Workspace::eliminate(int variable, Function definition, std::optional<Row> source) {
  for (const LinearTerm& term : definition.linear) {
    if (state_[term.variable] == State::free) state_[term.variable] = State::referenced;
  }
  pending_.push_back({way_back_.size(), std::move(source)});
  forget(variable, std::move(definition));
}

void Workspace::forget(int variable, Function definition) {
  state_[variable] = State::removed;
  restore_as(variable, std::move(definition));
}

void Workspace::withdraw_refused(std::vector<const Function*>& definitions) {
  // One definition may have been what cancelled another, so a refusal calls for a new look.
  for (bool is_settled = false; !is_settled;) {
    is_settled = true;
    for (int k = 0; k <= model.row_count(); ++k) {
      for (const int j : refused_by(model, k, definitions)) {
        definitions[j] = nullptr;
        is_settled = false;
      }
    }
  }
  for (auto& [step, source] : pending_) {
    auto& [variable, definition] = way_back_[step];
    if (definitions[variable] != nullptr) continue;
    if (!source) {
      source = {
          model.variables[variable].name, -definition.constant, -definition.constant, {.linear = definition.linear}};
      source->body.linear.push_back({variable, -1});
      gather_terms(source->body.linear);
    }
    model.rows.push_back(std::move(*source));
    definition = {.linear = {{variable, 1}}};
    state_[variable] = State::refused;
  }
}

void Workspace::apply_eliminations() {
  std::erase_if(model.rows,
                [](const Row& row) { return row.lower == -infinity && row.upper == infinity && row.body.is_linear(); });
  if (pending_.empty()) return;
  std::vector<const Function*> definitions(model.variables.size());
  for (const Elimination& pending : pending_)
    definitions[way_back_[pending.step].first] = &way_back_[pending.step].second;
  withdraw_refused(definitions);
  pending_.clear();
  std::ranges::replace(state_, State::referenced, State::free);

  const std::vector<std::optional<Function>> expressions = substituted_expressions(model, definitions);
  for (int k = 0; k <= model.row_count(); ++k) {
    Function& function = k < model.row_count() ? model.rows[k].body : model.objective;
    if (!expressions[k] && !uses(function, definitions)) continue;
    const Rounded constant = substitute(model, function, definitions, expressions[k]);
    if (!std::isfinite(constant.value)) {
      infeasible = true;  // The function is undefined at the only values that its variables can take.
    } else if (k < model.row_count()) {
      move_into_sides(model.rows[k], constant);
    } else {
      function.constant = constant.may_be_zero() ? 0 : constant.value;
    }
  }
}

}  // namespace minlp

#include "worker/search/reduced_search.hpp"

#include <algorithm>
#include <utility>

#include "common/presolve/reduce/again.hpp"
#include "worker/domain/known_point_watch.hpp"
#include "worker/work_rates.hpp"

namespace minlp {
namespace {

/// What presolve spends on a variable that it only removes, as a share of what it spends on one that stays.
constexpr double cost_of_removal = 0.05;

Options options_after_restart(const SearchContext& outer, ReducedSearch::Scope scope) {
  Options options = outer.options();
  options.levers.components = options.levers.components && scope != ReducedSearch::Scope::tree;
  const auto& known = outer.options().known_point;
  const bool holds_known_point = scope != ReducedSearch::Scope::node && is_known_point_wanted(outer);
  options.known_point = holds_known_point ? std::make_shared<KnownPoint>(known->x, known->objective) : nullptr;
  return options;
}

}  // namespace

ReducedSearch::ReducedSearch(SearchContext& outer, Model box, Scope scope, MakeSolver make_solver)
    : outer_(outer),
      scope_(scope),
      options_(options_after_restart(outer, scope)),
      problem_(presolve_again(std::move(box), options_, outer.stop())) {
  report_lost_point();
  charge(work_rate::presolved_item * (cost_of_removal * item_count(problem_.original) + item_count(problem_.model)));
  if (problem_.infeasible) return;
  numbers_.emplace(problem_);
  solver_ = make_solver(*this);
}

void ReducedSearch::solve(const Subproblem& node, NodeOutcome& outcome) {
  const std::optional<Subproblem> inner = solver_ ? numbers_->inward(node) : std::nullopt;
  if (inner) {
    solver_->solve(*inner, outcome);
    numbers_->outward(outcome.children, *inner, node);
    report_lost_point();
  }
  // The box holds only the points below the cutoff.
  outcome.closed_bound = std::min(outcome.closed_bound, cutoff());
  outcome.bound_so_far = std::min(outcome.bound_so_far, cutoff());
}

bool ReducedSearch::assist() { return solver_ && solver_->assist(); }

Knowledge ReducedSearch::take_knowledge() {
  return solver_ ? numbers_->outward(solver_->take_knowledge()) : Knowledge{};
}

void ReducedSearch::learn(const Knowledge& from_others) {
  if (solver_) solver_->learn(numbers_->inward(from_others));
}

std::vector<BoundChange> ReducedSearch::fixings() const {
  std::vector<BoundChange> changes;
  for (int j = 0; j < problem_.original.variable_count(); ++j) {
    const Variable& variable = problem_.original.variables[j];
    if (!solver_ || !variable.is_discrete() || variable.lower == variable.upper) continue;
    const Function& value = problem_.to_original.variables[j];
    if (!value.is_linear() || !value.linear.empty()) continue;
    changes.push_back({j, variable.nearest(value.constant), variable.nearest(value.constant)});
  }
  return changes;
}

/// With the nearest point of the smaller model, which guides the heuristics and need not be feasible.
const Solution* ReducedSearch::incumbent() const {
  const Solution* outer = outer_.incumbent();
  if (outer == nullptr) return nullptr;
  if (incumbent_.objective != outer->objective) incumbent_ = {outer->objective, numbers_->inward(outer->x)};
  return &incumbent_;
}

std::optional<double> ReducedSearch::offer(std::span<const double> x) {
  std::vector<double> point(x.begin(), x.begin() + problem_.model.variable_count());
  for (int j = 0; j < problem_.model.variable_count(); ++j) {
    if (problem_.model.variables[j].is_discrete()) point[j] = problem_.model.variables[j].nearest(point[j]);
  }
  return outer_.offer(problem_.original_point(point));
}

void ReducedSearch::report_lost_point() const {
  if (!options_.known_point || options_.known_point->culprit().empty()) return;
  outer_.options().known_point->report(options_.known_point->culprit() + " after a restart");
}

}  // namespace minlp

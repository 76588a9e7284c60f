#include "master/search_state.hpp"

#include "common/model/point_check.hpp"
#include "common/search/gap.hpp"

namespace minlp {
namespace {

/// A model without variables has one point.
Findings evaluate_only_point(const Problem& problem) {
  Findings findings{.incumbent = initial_solution(problem)};
  TreeFindings& tree = findings.trees[first_tree(problem)];
  tree.is_planted = true;
  if (!findings.incumbent && check_point(problem.model, {}).feasible) {
    // The presolved model accepts the point and the original does not, which proves nothing.
    tree.closed_bound = -infinity;
    tree.dropped_nodes = findings.statistics.dropped_nodes = 1;
  }
  return findings;
}

void plant(Tree tree, SearchState& state) {
  state.findings.trees[tree] = {.is_planted = true};
  state.open.push_back({.tree = tree});
}

}  // namespace

SearchState initial_state(const Problem& problem) {
  if (problem.infeasible) return {.findings = {.trees = {.proving = {.is_planted = true}}}};
  if (problem.model.variable_count() == 0) return {.findings = evaluate_only_point(problem)};
  SearchState state;
  plant(first_tree(problem), state);
  return state;
}

void plant_missing_trees(const Problem& problem, const Options& options, SearchState& state) {
  if (problem.infeasible || problem.model.variable_count() == 0 || state.findings.trees.proving.is_planted) return;
  if (has_two_trees(problem, options)) plant(Tree::proving, state);
}

std::shared_ptr<const Solution> initial_solution(const Problem& problem) {
  if (problem.infeasible) return nullptr;
  std::optional<Solution> solution = problem.verify(problem.model.initial_point());
  return solution ? std::make_shared<const Solution>(std::move(*solution)) : nullptr;
}

Status final_status(const Findings& findings, double bound, const Options& options) {
  if (findings.unbounded) return Status::unbounded;
  if (findings.incumbent) {
    const bool proved = is_within_gap(bound, findings.incumbent_value(), options);
    return proved ? Status::optimal : Status::locally_optimal;
  }
  if (bound == infinity) return Status::infeasible;
  // What the proving tree drops takes nothing from the local tree's verdict.
  const TreeFindings& tree = findings.trees.local.is_planted ? findings.trees.local : findings.trees.proving;
  return tree.dropped_nodes > 0 ? Status::failed : Status::locally_infeasible;
}

}  // namespace minlp

#include "worker/search/node_components.hpp"

#include <algorithm>

#include "common/model/algebra/disjoint_sets.hpp"
#include "worker/work_rates.hpp"

namespace minlp {
namespace {

// Shares of the worker's work: for looking at nodes, for one search, and for all that did not close their node.
constexpr double share_for_looks = 0.01;
constexpr double share_for_a_search = 0.5;
constexpr double share_for_failures = 0.1;
constexpr double least_seconds_for_a_search = 0.1;
/// Each link of a path is a miss of the cache.
constexpr double work_of_a_link = 150;
/// Of the free discrete variables, this many and this share lie outside the largest part.
constexpr int least_variables_apart = 20;
constexpr double least_share_apart = 0.4;

bool is_redundant_in(const Row& row, const Box& box) {
  Interval activity = Interval::point(row.body.constant);
  for (const auto& [j, coefficient] : row.body.linear) activity = activity + coefficient * box[j];
  return row.lower <= activity.lower && activity.upper <= row.upper;
}

/// Only a guess, since presolve has the last word. A variable in no row is no part.
bool falls_apart(const Model& model, const Box& box) {
  DisjointSets sets(model.variables.size());
  std::vector<char> is_in_a_row(model.variables.size());
  for (const Row& row : model.rows) {
    if (is_redundant_in(row, box)) continue;
    int first = -1;
    for (const LinearTerm& term : row.body.linear) {
      if (box.is_fixed(term.variable)) continue;
      if (first < 0) first = term.variable;
      sets.join(first, term.variable);
      is_in_a_row[term.variable] = 1;
    }
  }
  std::vector<int> sizes(model.variables.size());
  int all = 0;
  for (int j = 0; j < model.variable_count(); ++j) {
    if (is_in_a_row[j] == 0 || !model.variables[j].is_discrete()) continue;
    ++sizes[sets.find(j)];
    ++all;
  }
  return all > 0 && all - std::ranges::max(sizes) >= std::max<double>(least_variables_apart, least_share_apart * all);
}

}  // namespace

NodeComponents::NodeComponents(SearchContext& context, MakeSolver make_solver)
    : context_(context),
      model_(context.problem().model),
      make_solver_(make_solver),
      root_(model_),
      work_of_a_look_(work_rate::checked_item * item_count(model_)) {}

void NodeComponents::improve(const Subproblem& node, NodeOutcome& outcome) {
  if (model_.variable_count() <= least_variables_apart) return;
  const double start = context_.work_seconds();
  if (looking_work_ > share_for_looks * start || wasted_work_ > share_for_failures * start) return;
  // The children's path has what the node has fixed, and what lies outside it is in the closed bound.
  Box box = root_;
  const auto has_same_path = [&](const Subproblem& child) { return child.path == outcome.children.front().path; };
  const bool share_a_path = std::ranges::all_of(outcome.children, has_same_path);
  (share_a_path ? Subproblem{.path = outcome.children.front().path} : node).narrow(box.lower, box.upper);
  const double work = work_of_a_look_ + work_of_a_link * node.depth;
  context_.charge(work);
  looking_work_ += work / work_in_a_second;
  if (!falls_apart(model_, box)) return;

  TimedCall call(tally_of(context_.profile(), "engine/components, at nodes"));
  const double proved = search(box, node.bound);
  for (Subproblem& child : outcome.children) child.bound = std::max(child.bound, proved);
  if (!call.succeeds_if(proved >= context_.cutoff())) wasted_work_ += context_.work_seconds() - start;
}

/// Returns what it proves of the box.
double NodeComponents::search(const Box& box, double bound) {
  const double start = context_.work_seconds();
  const double end = start + std::max(least_seconds_for_a_search, share_for_a_search * start);
  ReducedSearch reduced(context_, model_in(model_, box), ReducedSearch::Scope::node, make_solver_);
  for (Subproblem root{.bound = bound, .stage = 1}; context_.work_seconds() < end;) {
    NodeOutcome outcome;
    reduced.solve(root, outcome);
    if (outcome.interrupted || outcome.dropped || outcome.unbounded) break;
    bound = outcome.closed_bound_of(root);
    for (const Subproblem& child : outcome.children) bound = std::min(bound, std::max(root.bound, child.bound));
    if (!outcome.is_suspended || outcome.children.empty()) break;
    root = std::move(outcome.children.front());
  }
  return bound;
}

}  // namespace minlp

#include "app/explain/assumptions.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/intervals/node_facts.hpp"

namespace minlp {
namespace {

/// Of a variable, or of a term that may get a column, such as 1 / x near 0.
bool lacks_a_bound(const Model& model) {
  const auto is_open = [](Interval range) { return !range.is_empty() && std::isinf(range.upper - range.lower); };
  NodeFacts facts(model);
  for (ExprId id = 0; id < model.graph.size(); ++id) {
    if (is_open(facts.range(id))) return true;
  }
  return std::ranges::any_of(model.variables, is_open, bounds_of);
}

}  // namespace

std::vector<std::string> assumptions_of(const Outcome& outcome) {
  const Status status = outcome.search.status;
  if (!outcome.bound && status != Status::infeasible && status != Status::unbounded) return {};
  const Problem& problem = outcome.problem;
  std::vector<std::string> names{"rounding"};
  if (lacks_a_bound(problem.infeasible ? problem.original : problem.model)) names.emplace_back("missing_bounds");
  if (problem.convex && !outcome.presolve.convexity_recognised) names.emplace_back("convexity");
  return names;
}

}  // namespace minlp

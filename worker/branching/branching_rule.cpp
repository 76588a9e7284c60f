#include "worker/branching/branching_rule.hpp"

#include <cmath>
#include <limits>
#include <stdexcept>

#include "worker/branching/distance_rule.hpp"
#include "worker/branching/penalty_rule.hpp"

namespace minlp {

void find_candidates(const Model& model, std::span<const int> discrete, std::span<const double> x, double tolerance,
                     std::vector<Candidate>& candidates) {
  candidates.clear();
  int priority = std::numeric_limits<int>::min();
  for (const int j : discrete) {
    const Variable& variable = model.variables[j];
    if (x[j] == variable.lower || x[j] == variable.upper || variable.priority < priority) continue;
    const Candidate candidate{j, x[j], variable.floor(x[j]), variable.ceiling(x[j])};
    const double spacing = candidate.ceiling - candidate.floor;
    // Members of a finite set can lie closer together than the tolerance.
    const double margin = tolerance * std::min(1.0, spacing);
    if (!std::isfinite(spacing) || x[j] - candidate.floor <= margin || candidate.ceiling - x[j] <= margin) continue;
    if (variable.priority > priority) candidates.clear();
    priority = variable.priority;
    candidates.push_back(candidate);
  }
}

std::unique_ptr<BranchingRule> make_paper_rule(Criterion criterion, const Model& model) {
  switch (criterion) {
    case Criterion::nearest:
      return std::make_unique<DistanceRule>(DistanceRule::Prefer::nearest);
    case Criterion::farthest:
      return std::make_unique<DistanceRule>(DistanceRule::Prefer::farthest);
    case Criterion::largest_penalty:
      return std::make_unique<PenaltyRule>(model, PenaltyRule::Prefer::largest);
    case Criterion::smallest_penalty:
      return std::make_unique<PenaltyRule>(model, PenaltyRule::Prefer::smallest);
    default:
      throw std::invalid_argument("the criterion is not one of the paper's four");
  }
}

}  // namespace minlp

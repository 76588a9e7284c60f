#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "common/search/knowledge.hpp"
#include "common/search/options.hpp"
#include "common/search/subproblem.hpp"
#include "worker/domain/discrete_values.hpp"

namespace minlp {

class Relaxation;

/// A discrete variable whose value lies between two neighbouring members of its domain.
struct Candidate {
  int variable = 0;
  double value = 0;
  double floor = 0;
  double ceiling = 0;

  /// The way from the floor to the ceiling, between 0 and 1.
  double fraction() const { return (value - floor) / (ceiling - floor); }
  /// Halfway counts as nearer to the floor.
  int nearer_side() const { return fraction() <= 0.5 ? -1 : +1; }
};

/// Fills `candidates` with those of the `discrete` variables that are farther than `tolerance` from a member, and of
/// them only the ones of the highest priority.
void find_candidates(const Model& model, std::span<const int> discrete, std::span<const double> x, double tolerance,
                     std::vector<Candidate>& candidates);

/// A node whose relaxation was just solved. The spans are the caller's copies, so a rule may solve again.
struct BranchingNode {
  std::span<const Candidate> candidates;  ///< Not empty.
  std::span<const double> x;
  std::span<const double> lower;
  std::span<const double> upper;
  std::shared_ptr<const WarmStart> start;
  double objective = 0;
  int depth = 0;
  Relaxation* relaxation = nullptr;  ///< For strong branching.
};

/// A child that differs from its parent in several variables.
struct BranchCase {
  std::vector<BoundChange> changes;
  double bound = -infinity;  ///< What strong branching proved about it.
  double distance = 0;       ///< For the pseudocosts.
};

struct Branch {
  Candidate candidate;
  int first_side = -1;  ///< The child to solve first: -1 below, +1 above.
  /// What strong branching proved about each side; infinity if it is infeasible.
  double bound_below = -infinity;
  double bound_above = -infinity;
  double expected_rise = 0;  ///< A guess at how far the best solution below lies above the node's objective.
  /// If given, these are the children instead of the candidate's sides. The last is to be solved first.
  std::optional<std::vector<BranchCase>> cases;
};

/// Chooses the variable to branch on. One for each thread.
class BranchingRule {
 public:
  virtual ~BranchingRule() = default;

  /// Moves discrete variables of a relaxation's optimum onto members where neither a row nor the objective minds.
  virtual void round_where_free(std::span<double> /*x*/, std::span<const double> /*lower*/,
                                std::span<const double> /*upper*/) {}
  virtual Branch choose(const BranchingNode& node) = 0;
  /// A child's relaxation came out `rise` above its parent's. After a resume the child may be another rule's.
  virtual void observe(const Subproblem& /*child*/, double /*rise*/) {}
  virtual Knowledge take_knowledge() { return {}; }
  virtual void learn(const Knowledge& /*from_others*/) {}
};

/// One of the paper's criteria 1 to 4. The model must outlive the rule.
std::unique_ptr<BranchingRule> make_paper_rule(Criterion criterion, const Model& model);

}  // namespace minlp

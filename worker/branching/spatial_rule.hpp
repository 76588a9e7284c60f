#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "worker/branching/branching_rule.hpp"
#include "worker/branching/pseudocosts.hpp"
#include "worker/branching/spatial_candidates.hpp"
#include "worker/domain/lifted_propagator.hpp"
#include "worker/effort.hpp"
#include "worker/relaxation/lifted_relaxation.hpp"

namespace minlp {

/// Reliability branching on splits of any column. A trial propagates and renews the estimators, since on a continuous
/// column the new bound alone moves nothing.
class SpatialRule {
 public:
  struct Choice {
    Split split;
    /// What trials proved about each side; infinity if it is empty.
    double bound_below = -infinity;
    double bound_above = -infinity;
  };

  /// All must outlive this.
  SpatialRule(SearchContext& context, NodeDomain& domain, LiftedPropagator& propagator, LiftedRelaxation& relaxation,
              Effort& effort);

  /// `start` is the basis at which the LP has the value `objective`. All trials so far may take `allowance`.
  Choice choose(std::span<const Split> splits, const std::shared_ptr<const WarmStart>& start, double objective,
                double allowance);
  /// What a side's rise is measured against: how far it moves a fractional value, or else how much of the range it
  /// cuts.
  double distance(const Split& split, int direction) const;
  /// A node's LP came out at this value.
  void record(const Subproblem& child, double objective);
  Pseudocosts& pseudocosts() { return pseudocosts_; }

 private:
  void record(int column, int direction, double distance, double rise);
  double try_side(const Split& split, int direction, double& bound);
  double score(double below, double above, double promise) const;

  SearchContext& context_;
  NodeDomain& domain_;
  LiftedPropagator& propagator_;
  LiftedRelaxation& relaxation_;
  Effort& effort_;
  const Cutoff cutoff_;
  Pseudocosts pseudocosts_;
  Tally& tally_;
  double trial_effort_ = 0;

  // The choice in hand.
  std::shared_ptr<const WarmStart> start_;
  double objective_ = 0;
  double gap_ = 0;
  std::vector<std::pair<double, const Split*>> ranking_;
};

}  // namespace minlp

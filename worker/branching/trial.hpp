#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "worker/branching/branching_rule.hpp"
#include "worker/branching/pseudocosts.hpp"
#include "worker/relaxation/relaxation.hpp"

namespace minlp {

/// A move shorter than this says more about rounding errors than about a pseudocost.
inline constexpr double least_telling_distance = 1e-5;

/// Notes the rise over a move of this distance, if it tells anything.
inline void record_rise(Pseudocosts& pseudocosts, int entry, int direction, double distance, double rise) {
  if (distance >= least_telling_distance && std::isfinite(rise)) {
    pseudocosts.record(entry, direction, std::max(rise, 0.0) / distance);
  }
}

/// What a few iterations show of a child.
struct Trial {
  double bound;    ///< Proved; infinity if the child is infeasible.
  double reached;  ///< The objective, or the cutoff for an infeasible child. Not finite if nothing was learned.
};

/// Strong branching: solves the node's relaxation again in a narrower box.
inline Trial try_child(const BranchingNode& node, std::span<const double> lower, std::span<const double> upper,
                       double cutoff) {
  constexpr std::int64_t grg_iterations = 8;
  constexpr std::int64_t lp_iterations = 60;
  const NlpResult result =
      node.relaxation->solve({.lower = lower,
                              .upper = upper,
                              .start = node.start,
                              .cutoff = cutoff,
                              .iteration_limit = node.relaxation->is_exact() ? grg_iterations : lp_iterations,
                              .retries = false});
  const double bound = result.status == NlpStatus::infeasible ? infinity : result.bound;
  const double reached = std::isfinite(result.objective) ? std::max(result.objective, bound) : bound;
  return {bound, reached == infinity ? cutoff : reached};
}

}  // namespace minlp

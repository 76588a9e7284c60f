#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <span>

#include "common/model/model.hpp"
#include "common/search/warm_start.hpp"

namespace minlp {

/// One continuous problem: the model within a box.
struct NlpRequest {
  std::span<const double> lower;
  std::span<const double> upper;
  /// Null starts from the model's initial point. A start with only x is a cold start from there.
  std::shared_ptr<const WarmStart> start;
  /// On a convex model, stop as soon as a proved bound reaches this.
  double cutoff = infinity;
  std::int64_t iteration_limit = std::numeric_limits<std::int64_t>::max();
  double work_limit = infinity;  ///< In the units of Statistics::work. It ends a solve as the iteration limit does.
  /// The relative distance between objective and bound at which a point counts as optimal.
  double accuracy = 1e-7;
  /// Whether a solve that ends without a verdict starts again from other points.
  bool retries = true;
  /// A cold start uses the barrier method whatever the size, and gives no verdict if that fails.
  bool by_barrier = false;
  /// The limits end once a cold start leaves the barrier method for the feasible path, which is slow but keeps its
  /// gains.
  bool limits_only_barrier = false;
  /// If set, a long solve calls it about twice a second, with its iterate's objective and largest violation of a row.
  std::function<void(double objective, double infeasibility)> on_progress;
};

enum class NlpStatus : std::uint8_t {
  optimal,             ///< Globally on a convex model, otherwise locally.
  cutoff,              ///< The bound reached the cutoff.
  infeasible,          ///< Proved, by a certificate.
  locally_infeasible,  ///< Phase 1 ended at a local minimum of the violation. On a convex model this is no verdict.
  unbounded,           ///< The objective falls from the feasible x along the ray as far as it was followed.
  stalled,             ///< No verdict.
  iteration_limit,
  stopped,  ///< By the stop rule.
};

struct NlpResult {
  NlpStatus status = NlpStatus::stalled;
  bool feasible = false;  ///< x meets the rows and bounds, whatever the status.
  /// At x if that is feasible. After a cutoff or the iteration limit, an estimate of the optimum.
  double objective = infinity;
  double bound = -infinity;  ///< Proved, whatever the status.
  std::int64_t iterations = 0;
  double work = 0;  ///< Of GRG, in the units of Statistics::work.
};

}  // namespace minlp

#pragma once

#include <optional>
#include <span>
#include <vector>

#include "worker/domain/reduced_cost_fixing.hpp"
#include "worker/handlers/constraints.hpp"

namespace minlp {

/// Keeps the bounds that hold in the whole tree up to date with the cutoff and with what other workers have found.
class RootBox {
 public:
  /// All must outlive this.
  RootBox(SearchContext& context, NodeDomain& domain, Constraints& constraints);

  /// May leave the domain at its root. False once no point below the cutoff is left.
  bool update(double cutoff);
  /// As update, and always at the root. No node accounts for what this discards, so it keeps every point that is better
  /// than the incumbent at all.
  bool update_between_nodes();
  double cutoff() const { return cutoff_.value_or(infinity); }
  /// The domain's present box holds in the whole tree.
  void adopt_present_box();
  /// At the root: whether so much was fixed since this was last true that a restart should have its chance.
  bool asks_for_restart();
  /// Whether another worker, a checkpoint or a restart reads what the root finds.
  bool is_read() const { return has_restarts_ || context_.shares_knowledge(); }
  /// Grows with each change.
  int version() const { return version_; }

  /// What has changed since the last call.
  std::vector<BoundChange> take_changes();
  void learn(std::span<const BoundChange> bounds) { learned_.insert(learned_.end(), bounds.begin(), bounds.end()); }

  ReducedCostFixing fixing;  ///< By the root's reduced costs.

 private:
  SearchContext& context_;
  NodeDomain& domain_;
  Constraints& constraints_;
  std::optional<double> cutoff_;  ///< What the box was last propagated with.
  bool is_empty_ = false;
  std::vector<BoundChange> learned_;
  Box shared_;  ///< The box as the other workers know it.
  const bool has_restarts_;
  int free_count_;
  int version_ = 0;
  int shared_version_ = 0;
};

}  // namespace minlp

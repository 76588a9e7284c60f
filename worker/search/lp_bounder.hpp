#pragma once

#include <optional>
#include <vector>

#include "worker/search/bounder.hpp"
#include "worker/search/limit_probe.hpp"
#include "worker/search/range_reduction.hpp"
#include "worker/search/root_scout.hpp"

namespace minlp {

/// Bounds a node by the LP with the handlers' cuts. Where GRG solves the node's own continuous relaxation, it hands
/// over what it cannot settle.
class LpBounder final : public Bounder {
 public:
  /// The tree's domain is at its root. Both must outlive this.
  LpBounder(SearchTree& tree, GrgRelaxation& nlp);

  Next bound() override;
  Next settle() override;
  Next tighten(NodeDomain::Mark since) override { return reduction_ ? reduction_->tighten(since) : Next::go_on; }
  Relaxation& relaxation() override { return relaxation_; }
  bool is_lp() const override { return true; }
  Trial probe(std::span<const BoundChange> changes, bool moves_point) override;
  double share_for_trials() const override;

  /// With the domain at its root: what the cuts prove once they have the tangents at this point of the problem.
  double bound_root_from(std::span<const double> x);
  bool assist() { return reduction_ ? reduction_->assist() : scout_.step(); }
  bool leaves_heuristics_to_scouts() const;
  /// The cuts that were last active at the root, once.
  std::vector<LpRow> take_cuts() { return std::exchange(unshared_, {}); }
  std::vector<LpRow> take_pooled_cuts();
  /// A worker with a root of its own only pools the cuts.
  void learn(const Knowledge& knowledge) { relaxation_.lp().learn(knowledge, !has_had_root_); }

 private:
  Next pause(bool is_amid_solve);
  Next look_at_limits();
  bool notes_new_assignment(std::span<const double> x);
  Next settle_by_tangents();
  Next converge();
  void linearise_at(std::span<const double> x);
  Next hand_over(std::shared_ptr<const WarmStart> start);
  Trial probe_with_new_envelopes(std::span<const BoundChange> changes, int rounds);

  SearchTree& tree_;
  ActiveNode& node_;
  GrgRelaxation& nlp_;
  const bool can_hand_over_;
  LinearRelaxation relaxation_;
  CutLoop cuts_;
  RootScout scout_{tree_, relaxation_, cuts_, *this};
  bool has_had_root_ = false;
  std::optional<RangeReduction> reduction_;  ///< These two only where some function is lifted.
  std::optional<LimitProbe> limits_;
  std::vector<double> tried_assignment_;
  std::vector<LpRow> unshared_;
};

}  // namespace minlp

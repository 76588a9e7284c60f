#pragma once

#include "worker/search/discrete_tree.hpp"

namespace minlp {

/// A node bounded by its continuous relaxation, which GRG solves from the parent's optimum x_pp.
class GrgSteps final : public NodeSteps {
 public:
  /// Both must outlive this.
  GrgSteps(DiscreteTree& tree, GrgRelaxation& nlp) : tree_(tree), node_(tree.node), nlp_(nlp) {}

 private:
  Next bound() override;
  Next look_for_points() override;
  Next enforce() override { return tree_.fix_by_reduced_costs(); }
  Next branch() override { return tree_.branch(nlp_); }

  Next settle_integral_point();
  Next go_on_without_verdict(const NlpResult& result);
  Next follow_ray();

  DiscreteTree& tree_;
  ActiveNode& node_;
  GrgRelaxation& nlp_;
};

}  // namespace minlp

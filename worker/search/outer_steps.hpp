#pragma once

#include <vector>

#include "worker/relaxation/outer_approximation.hpp"
#include "worker/search/discrete_tree.hpp"

namespace minlp {

/// A node of a convex problem bounded by the outer approximation. What the LP cannot settle is handed over to GRG.
class OuterSteps final : public NodeSteps {
 public:
  /// Both must outlive this.
  OuterSteps(DiscreteTree& tree, GrgRelaxation& nlp);

  OuterApproximation& relaxation() { return outer_; }

 private:
  Next bound() override;
  Next look_for_points() override;
  Next enforce() override;
  Next branch() override { return tree_.branch(outer_); }

  void round_between_cuts(const NlpResult& result, const std::shared_ptr<const WarmStart>& start);
  Next converge();
  Next hand_over(std::shared_ptr<const WarmStart> start);

  DiscreteTree& tree_;
  ActiveNode& node_;
  GrgRelaxation& nlp_;
  OuterApproximation outer_;
  double root_cutoff_ = infinity;
  std::vector<double> tried_assignment_;
};

}  // namespace minlp

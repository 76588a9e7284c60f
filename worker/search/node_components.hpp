#pragma once

#include "common/model/box.hpp"
#include "worker/search/reduced_search.hpp"

namespace minlp {

/// Notices when the branchings of a linear model have cut all ties between its parts, as those on the first stage of a
/// plan do for its scenarios. The node is then searched by components, within a share of the work (Gamrath, Koch,
/// Martin, Miltenberger and Weninger, 2015).
class NodeComponents {
 public:
  /// The context must outlive this.
  NodeComponents(SearchContext& context, MakeSolver make_solver);

  /// For a node that was just branched on. It may raise the bounds of its children, up to the cutoff.
  void improve(const Subproblem& node, NodeOutcome& outcome);

 private:
  double search(const Box& box, double bound);

  SearchContext& context_;
  const Model& model_;
  const MakeSolver make_solver_;
  const Box root_;
  const double work_of_a_look_;
  // In nominal seconds.
  double looking_work_ = 0;
  double wasted_work_ = 0;
};

}  // namespace minlp

#pragma once

#include "worker/search/cut_loop.hpp"

namespace minlp {

/// What a worker without a node does with the LP. It solves the root with the cuts that it has heard of, and then runs
/// the heuristics from there, and strong branching on its share of the candidates.
class RootScout {
 public:
  /// All must outlive this.
  RootScout(SearchTree& tree, LinearRelaxation& relaxation, CutLoop& cuts, Prober& prober)
      : tree_(tree), relaxation_(relaxation), cuts_(cuts), prober_(prober) {}

  /// False if there is nothing to do.
  bool step();

 private:
  bool wants_points() const;
  NlpStatus solve_root();
  bool try_candidates();

  SearchTree& tree_;
  LinearRelaxation& relaxation_;
  CutLoop& cuts_;
  Prober& prober_;
  std::shared_ptr<const WarmStart> start_;
  std::vector<char> was_tried_;  ///< By column.
  double trial_work_ = 0;
  double heuristic_work_ = 0;
};

}  // namespace minlp

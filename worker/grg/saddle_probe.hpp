#pragma once

#include <vector>

#include "worker/grg/feasible_path.hpp"

namespace minlp::grg {

/// Tells a local minimum from a saddle, a flat spot or a concave kink, at which derivatives say nothing: it moves every
/// variable that no multiplier holds, a little and at random, and descends again.
class SaddleProbe {
 public:
  SaddleProbe(Workspace& workspace, FeasiblePath& path);

  /// From an optimal verdict. If a descent ends lower, its status; `iteration_limit` if it was cut short. Otherwise
  /// nothing, and the workspace is as it was.
  Verdict run(int seed);
  /// From an optimal verdict: only the move.
  void shake();

 private:
  bool find_loose_variables();
  bool displace(double radius, int seed);
  void remember();
  void go_back();

  Workspace& work_;
  Iterate& iterate_;
  ScaledNlp& nlp_;
  FeasiblePath& path_;
  std::vector<int> loose_;
  bool is_flat_ = false;  ///< One of them is nonlinear and has no slope at all, as at a start of zeros.
  SparseVector move_;
  std::vector<double> variables_, multipliers_;  ///< The optimum. Rows may be rescaled, so these are in model units.
  std::vector<Role> roles_;
};

}  // namespace minlp::grg

#pragma once

#include <vector>

#include "common/search/subproblem.hpp"

namespace minlp {

/// Observed rises of the objective for each unit that a branch moved a variable.
struct PseudocostSample {
  int variable = 0;
  int direction = 0;  ///< -1 or +1.
  int count = 0;
  double total = 0;
};

/// How far a worker has come with one component of a model that falls apart.
struct ComponentResult {
  int component = 0;
  double bound = -infinity;
  double value = infinity;  ///< Of the best point.
  std::vector<double> x;    ///< That point, in the component's variables, if it is new.
  bool has_ended = false;
  bool is_unbounded = false;
};

/// What one worker has learned and the others can use. Losing it costs time, never correctness.
struct Knowledge {
  std::vector<PseudocostSample> pseudocosts;
  std::vector<LpRow> cuts;  ///< Valid in the whole tree, in the columns of the linear relaxation.
  /// Bounds of the linear relaxation's columns that every point below the cutoff meets.
  std::vector<BoundChange> bounds;
  /// Values of binaries, each as 2 × variable + value, that no point below the cutoff has together.
  std::vector<std::vector<int>> nogoods;
  /// The root's choice between relaxations, once it is made: 1 for GRG, 2 for outer approximation.
  int relaxation = 0;
  std::vector<ComponentResult> components;

  bool empty() const {
    return pseudocosts.empty() && cuts.empty() && bounds.empty() && nogoods.empty() && relaxation == 0 &&
           components.empty();
  }
};

}  // namespace minlp

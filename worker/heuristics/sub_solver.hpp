#pragma once

#include <functional>
#include <span>

#include "common/model/model.hpp"

namespace minlp {

/// A heuristic's own problem: the model with some variables fixed, or a likeness of it.
struct SubProblem {
  Model model;                ///< Minimised. Its initial values are where the search starts.
  double cutoff = infinity;   ///< Only points below it are of interest.
  double work = 0;            ///< In GRG iterations of the whole model, so that the search can be repeated.
  double seconds = infinity;  ///< On the work clock.
  bool is_convex = false;     ///< Known to the caller. Otherwise presolve finds out.
  /// The model is only a likeness, whose optimum is worth little more than its first few points.
  bool is_rough = false;
  /// Gets each better point, in the variables of `model`.
  std::function<void(std::span<const double>)> on_point;
};

struct SubResult {
  bool is_complete = false;  ///< No node was left open. This proves nothing to the caller.
  double work = 0;
};

/// The real search, presolve included, as it is handed down to the heuristics.
class SubSolver {
 public:
  virtual ~SubSolver() = default;

  virtual SubResult solve(SubProblem problem) = 0;
};

}  // namespace minlp

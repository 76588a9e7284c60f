#pragma once

#include <vector>

#include "common/model/model.hpp"

namespace minlp::barrier {

/// The two things that a step may improve.
struct Merit {
  double violation = 0;  ///< The sum of the residuals' magnitudes.
  double objective = 0;  ///< With the barrier terms.
};

/// Wächter and Biegler's test of a step: it must improve one of the merits on the present point, and on each point
/// that was left for the sake of feasibility.
class Filter {
 public:
  explicit Filter(double first_violation = 0);

  void clear() { entries_.clear(); }
  /// Starts a line search from a point, along a direction in which the objective has this slope.
  void start_line_search(Merit from, double slope);
  /// Below this no step can be expected to pass.
  double shortest_step() const;
  bool accepts(Merit trial, double step);
  /// The step was taken.
  void record(Merit trial, double step);
  /// Forbids a return to the point that was aimed from.
  void forbid_origin();
  /// Whether it beats the point aimed from, and all the forbidden ones.
  bool improves(Merit trial) const { return improves_on_origin(trial) && !is_forbidden(trial); }

 private:
  bool is_for_objective(double step) const;
  bool meets_armijo(Merit trial, double step) const;
  bool improves_on_origin(Merit trial) const;
  bool is_forbidden(Merit trial) const;

  std::vector<Merit> entries_;
  double small_violation_, largest_violation_;
  Merit from_;
  double slope_ = 0;
  bool blocked_ = false;  ///< The last trial to fail did so by the entries alone.
  int blocked_steps_ = 0, resets_ = 0;
};

}  // namespace minlp::barrier

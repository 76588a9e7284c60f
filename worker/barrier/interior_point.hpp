#pragma once

#include <cstdint>
#include <vector>

#include "worker/barrier/newton_system.hpp"
#include "worker/barrier/primal_dual.hpp"

namespace minlp::barrier {

enum class Ending : std::uint8_t {
  converged,           ///< Or nearly, and it makes no more progress.
  badly_scaled,        ///< Converged, but the start made the objective seem far larger than it is.
  jammed,              ///< The bounds cut the first steps short, far from the rows.
  stuck,               ///< No step, or no progress.
  locally_infeasible,  ///< The restoration phase ended at a minimum of the violation.
  failed,              ///< It could not start, or is on its way to infinity.
  exhausted,           ///< By Functions::may_iterate().
};

struct Start {
  double mu;
  double push;               ///< See pushed_inside().
  bool is_central = false;   ///< Whether the bounds' multipliers start at mu over their distances, rather than at 1.
  bool is_wide = false;      ///< Whether a slack starts as far inside its bounds as its row is outside, and 1 more.
  bool may_give_up = false;  ///< As `jammed`.
};

/// Wächter and Biegler's primal-dual barrier method with a filter line search (Mathematical Programming 106, 2006).
class InteriorPoint {
 public:
  InteriorPoint(StandardForm& form, NewtonSystem& system, const StopRule& stop);

  /// From the form's start. The barrier terms end at `accuracy` times the objective, or less.
  Ending minimise(const Start& start, double accuracy);
  const PrimalDual& iterate() const { return iterate_; }

 private:
  bool begin(const Start& start);
  Ending at_optimum() const;
  void estimate_multipliers();
  double measure_error();
  void lower_mu();
  bool crawls(bool mu_fell);
  bool step();
  bool find_direction();
  bool search_line();
  bool try_step(std::span<const double> direction, double length);
  bool correct_to_second_order(double length);
  void accept(std::span<const double> direction, double length);
  double tau() const;

  // restoration.cpp
  std::optional<Ending> restore();
  bool start_elastic(const InteriorPoint& outer);
  bool balance_elastic_slacks();
  void resume_at_trial();

  StandardForm& form_;
  NewtonSystem& system_;
  const StopRule& stop_;
  PrimalDual iterate_;
  Filter filter_;
  double mu_ = 0, least_mu_ = 0;
  double feasibility_error_ = 0;  ///< Primal or dual, at the iterate.
  bool step_was_tiny_ = false;
  int iterations_for_mu_ = 0;
  Merit span_merit_;
  Point trial_;
  Merit trial_merit_;
  std::vector<double> diagonal_, gradient_, rhs_, direction_, correction_;
};

}  // namespace minlp::barrier

#pragma once

#include <cstdint>
#include <vector>

#include "worker/relaxation/quadratic/matrix_start.hpp"
#include "worker/sdp/certificate.hpp"

namespace minlp::quadratic {

/// The semidefinite bound on one cube, round by round. A high penalty moves the multipliers quickly but leaves them
/// rough, so each proof is preceded by a polish under a low one.
class MatrixBound {
 public:
  /// How each minimisation goes: for so many steps, or until the gradient has shrunk by the reduction.
  struct Descent {
    float penalty = 0;
    int round_steps = 0;
    int polish_steps = 0;
    float reduction = 0;
  };

  /// From the end of the solve on a cube that holds this one, if there is a `parent`. False if a row cannot be met.
  bool start(const QuadraticModel& model, const Cube& cube, const sdp::Form& objective, const MatrixStart* parent);
  /// Adds cuts and moves the multipliers. Returns whether another round is worth its work: the target is not proved,
  /// and is nearer at the present pace than two children would cost.
  bool run_round(double target, const StopRule& stop);
  /// Proves what the multipliers can.
  void settle(double target, bool is_final, const StopRule& stop);

  /// Infinity if the cube has no feasible point.
  double bound() const { return bound_ > program_.ceiling() ? infinity : bound_; }
  int rounds() const { return static_cast<int>(estimates_.size()); }
  const sdp::Program& program() const { return program_; }
  const sdp::LowRankSolver& solver() const { return solver_; }
  MatrixStart end_of(const Cube& cube) const;
  std::int64_t work() const { return work_ + solver_.work() + cuts_.work() + certificate_.work(); }

 private:
  struct Schedule {
    int window = 0;
    double patience = 0;
    int polishes = 0;
  };

  double step(float penalty, int steps, const StopRule& stop);
  bool prove(double target);
  void polish_and_prove(double target, const StopRule& stop);
  bool has_stalled(double target) const;
  double reachable(double target) const;

  Random random_{1};
  sdp::Program program_;
  MatrixCuts cuts_;
  sdp::LowRankSolver solver_;
  sdp::Certificate certificate_;
  bool is_cold_ = true;
  Descent descent_;
  Schedule schedule_;
  std::vector<double> estimates_;  ///< After each round.
  double margin_ = 0;              ///< By which an estimate must pass the target for a proof to be tried.
  int polished_at_ = 0;            ///< The round.
  double bound_ = -infinity;
  std::int64_t work_ = 0;
};

}  // namespace minlp::quadratic

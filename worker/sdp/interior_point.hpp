#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/model/model.hpp"
#include "common/search/stop_rule.hpp"
#include "worker/sdp/moment_cones.hpp"

namespace minlp::sdp {

/// The infeasible primal-dual method of Helmberg, Rendl, Vanderbei and Wolkowicz (1996), with Mehrotra's corrector. An
/// iteration costs the cube of the number of moments, and some twenty give eight digits. Every iterate proves a bound,
/// since what its multipliers leave of the cost is paid for over [-1, 1].
class InteriorPointSolver {
 public:
  /// The weights of each constraint should have a length near 1.
  void start(MomentProgram program);
  /// Returns whether another iteration can help. One that is stopped changes nothing.
  bool iterate(const StopRule& stop);

  /// The best so far. Infinity if no moments are feasible.
  double bound() const { return bound_; }
  std::span<const double> moments() const { return y_; }
  /// The cost of the moments, and the share of their first infeasibility that is left.
  double value() const;
  double infeasibility() const { return infeasibility_; }
  std::int64_t work() const { return work_; }

 private:
  template <class Visit>
  void for_each_cone(Visit visit);
  StepLengths find_direction(double target, double correction);
  double gap_after(StepLengths steps);
  void prove();

  std::vector<double> cost_;  ///< In the unit, and without the constant.
  double constant_ = 0;
  double unit_ = 1;
  std::vector<MatrixCone> matrices_;
  std::vector<ScalarCone> scalars_;
  std::vector<ZeroCone> zeros_;
  int degree_ = 0;
  double additions_ = 0;  ///< The most that go into a reduced cost.

  std::vector<double> y_, direction_;
  Matrix<double> newton_;
  double bound_ = -infinity;
  double infeasibility_ = 1;
  int iterations_ = 0;
  std::int64_t iteration_work_ = 0;
  std::int64_t work_ = 0;
};

}  // namespace minlp::sdp

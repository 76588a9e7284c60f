#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/search/stop_rule.hpp"
#include "worker/sdp/program.hpp"

namespace minlp::sdp {

/// What any multipliers prove. With M the cost less the constraints times their multipliers, and d a diagonal for
/// which M - Diag(d) is semidefinite on the null space of the equations, s' M s >= Σ d_i s_i². Semidefiniteness is
/// shown by a Cholesky factorisation whose rounding is paid for (Rump, 2006), so poor multipliers weaken the bound and
/// cannot make it wrong.
class Certificate {
 public:
  /// Takes the multipliers of the program, which must outlive the calls below. d will be `diagonal` less a multiple of
  /// the positive `weights`, but d_0 is as large as the others allow. That wins back the shift of every coordinate that
  /// the relaxation has all but decided.
  void set_multipliers(const Program& program, std::span<const float> diagonal, std::span<const float> weights);

  /// A proved bound that aims at `target`, at the cost of two factorisations at most. It may be -infinity.
  double prove(double target);
  /// A proved bound. Its shift is within a fifth of the best, or loses less than `negligible`.
  double best_bound(double negligible, const StopRule& stop);
  std::int64_t work() const { return work_; }

 private:
  /// The bound that holds if the slack is semidefinite with this shift, and with this much more in coordinate 0.
  double bound_at(double shift, double corner) const;
  double largest_corner(double shift) const { return (1 + shift) * total_weight_; }
  /// By one factorisation. -infinity if the shift is too small.
  double prove_with(double shift);

  const Program* program_ = nullptr;
  Matrix<double> slack_, factor_;
  std::vector<double> diagonal_, weights_;
  double total_weight_ = 0;
  double offset_ = 0;     ///< The constraints' constants, less all errors that are known by now.
  double magnitude_ = 0;  ///< Of the terms that make up the slack.
  double last_shift_ = 1;
  double lost_share_ = 1;  ///< What the last proof lost, of what its shift would without d_0.
  std::int64_t work_ = 0;
};

}  // namespace minlp::sdp

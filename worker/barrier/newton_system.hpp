#pragma once

#include <optional>
#include <span>
#include <vector>

#include "worker/barrier/standard_form.hpp"
#include "worker/linear_algebra/sparse_ldl.hpp"

namespace minlp::barrier {

/// The linear system of a barrier step, for a Hessian W, a diagonal D and a Jacobian J:
///
///     (W + D + convexity G) dz + J' dy = r,     J dz - regularity dy = s.
///
/// G is a diagonal of weights.
/// The two shifts are the least found for which dz is a minimum and the rows are independent. Slacks are eliminated
/// before the factorisation, so a form and its elastic form share one system.
class NewtonSystem {
 public:
  /// Nothing if the factors would be too large, or the rule stops it.
  static std::optional<NewtonSystem> plan(const StandardForm& form, const StopRule& stop);

  /// W, in the order of the form's pattern.
  std::span<double> hessian() { return std::span(values_).subspan(order_, hessian_size_); }
  /// Takes D and J, and finds the shifts. `mu` is the barrier parameter. False if none help.
  bool factorise(const StandardForm& form, const Point& point, std::span<const double> diagonal, double mu);
  /// Turns (r, s) into (dz, dy). False if no accurate solution was found.
  bool solve(std::vector<double>& v);
  double work() const { return ldl_.work(); }
  /// The multiplications that a factorisation is expected to take.
  double operations() const { return ldl_.operations(); }
  double convexity() const { return convexity_; }

 private:
  NewtonSystem(const StandardForm& form, std::vector<grg::Position> pattern, grg::AssemblyTree tree,
               const StopRule& stop);

  void weigh_shifts();
  double shifted(int j) const { return diagonal_[j] + convexity_ * shift_weights_[j]; }
  bool find_shifts();
  std::optional<grg::Inertia> factorise_shifted();
  void equilibrate();
  bool raise_convexity();
  bool regularise();
  double refine(std::span<const double> rhs, std::vector<double>& solution);
  void add_solution(std::span<const double> rhs, std::span<double> solution);
  double load_residual(std::span<const double> rhs, std::span<const double> solution);

  const StopRule* stop_;
  const StandardForm* form_ = nullptr;
  int order_, hessian_size_;
  std::vector<grg::Position> pattern_;  ///< The diagonal, W, and J.
  std::vector<double> values_, scaled_, scales_;
  grg::SparseLdl ldl_;
  std::vector<double> diagonal_, shift_weights_;
  double mu_ = 0, convexity_ = 0, last_convexity_ = 0, regularity_ = 0;
  double pivot_threshold_;
  int singular_in_a_row_ = 0;
  std::vector<double> rhs_, residual_, reduced_;
};

}  // namespace minlp::barrier

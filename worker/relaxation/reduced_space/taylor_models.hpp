#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "worker/relaxation/reduced_space/curve_enclosure.hpp"
#include "worker/relaxation/reduced_space/elimination.hpp"
#include "worker/relaxation/reduced_space/polynomial.hpp"

namespace minlp::reduced_space {

/// Each step of a program as a polynomial of degree two in the independent variables, with a bound on the remainder
/// (Makino and Berz's Taylor models). A step across a kink, or over a wide range, stays linear, as in affine
/// arithmetic. All of it holds at the feasible points of the box, rounding included.
class TaylorModels {
 public:
  struct Enclosure {
    Interval limits;          ///< The step's bounds at this node.
    Interval range;           ///< Within the limits.
    int length = 1;           ///< The later coefficients are zero.
    double remainder = 0;     ///< How far the step may be from its polynomial.
    double own_error = 0;     ///< The part of the remainder that does not come from its operands.
    bool is_cut_off = false;  ///< Its polynomial is a constant that does not come from its operands.
    double linear_radius = 0;
    Interval nonlinear;  ///< Holds the quadratic terms plus the remainder.
    double size = 0;     ///< Bounds the terms that went into it, whose rounding is in the remainder.
  };
  /// A nonlinear step is Σ slope × operand + a polynomial, within `error`.
  struct Link {
    std::array<double, 2> slopes{};
    int length = 1;
    double error = 0;
    double size = 0;  ///< Bounds its terms. A linear step has this too.
  };

  /// The program must outlive this.
  /// It is of no use if the rule was reached.
  TaylorModels(const Program& program, const StopRule& stop);

  /// For bounds on the model's variables. False proves that the box has no feasible point.
  bool enclose(std::span<const double> lower, std::span<const double> upper);

  const Enclosure& operator[](int step) const { return enclosures_[step]; }
  std::span<const double> polynomial(int step) const { return first(polynomials_, step, enclosures_[step].length); }
  const Link& link(int step) const { return links_[step]; }
  std::span<const double> link_polynomial(int step) const {
    return first(link_polynomials_, step, links_[step].length);
  }
  const CurveEnclosure& curve(int step) const { return curves_[curve_of_[step]]; }
  /// The step plus `offset`, with its nonlinear terms at the middle of their range.
  Plane plane(int step, double offset = 0) const;
  /// Since the last call.
  std::int64_t take_work();

 private:
  std::span<const double> first(const std::vector<double>& all, int step, int length) const {
    return {&all[static_cast<std::size_t>(step) * stride_], static_cast<std::size_t>(length)};
  }
  double* start(std::vector<double>& all, int step) const;
  void enclose_independent(int step);
  Interval enclose_linear(int step);
  double traced_remainder(int step);
  Interval enclose_nonlinear(int step);
  Interval link_product(int step);
  Interval link_square(int step);
  Interval link_curve(int step);
  Interval link_opaque(int step);
  void link_constant(int step, Interval constant);
  void link_quadratic(int step, double weight, std::array<double, 2> centres, double error);
  double truncation_error(std::array<int, 2> factors, std::array<double, 2> centres) const;
  bool finish(int step, Interval range);
  bool is_within_slack(int step, Interval range);
  void make_constant(int step, Interval range);

  const Program& program_;
  const int n_;
  const int stride_;
  std::vector<Enclosure> enclosures_;
  std::vector<Link> links_;
  std::vector<double> polynomials_, link_polynomials_;
  std::vector<CurveEnclosure> curves_;
  std::vector<int> curve_of_;
  std::vector<char> is_traced_;  ///< By step.
  std::vector<double> adjoints_;
  std::int64_t work_ = 0;
};

}  // namespace minlp::reduced_space

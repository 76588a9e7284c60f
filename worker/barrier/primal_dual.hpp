#pragma once

#include <span>
#include <vector>

#include "worker/barrier/filter.hpp"
#include "worker/barrier/standard_form.hpp"

namespace minlp::barrier {

/// The iterate of the barrier method: a point strictly inside its bounds, and multipliers for the Lagrangian
/// f + y'c - sum(multiplier distance) over the finite bounds.
struct PrimalDual {
  struct Bound {
    int variable;
    double side;
    double sign;     ///< 1 for a lower bound, -1 for an upper one.
    double damping;  ///< Where it has no partner, a small cost keeps the barrier from driving the variable away.
    double multiplier = 1;
    double move = 0;  ///< Of the multiplier, along the last direction.

    double distance(std::span<const double> z) const { return sign * (z[variable] - side); }
  };

  explicit PrimalDual(const StandardForm& standard_form);

  const StandardForm& form;
  Point point;
  std::vector<double> y;
  std::vector<Bound> bounds;

  Merit merit(const Point& at, double mu) const;
  /// Of the barrier objective.
  void load_gradient(double mu, std::span<double> gradient) const;
  /// Adds the curvature of the barrier terms, in their primal-dual form.
  void add_curvature(std::span<double> diagonal) const;
  /// The largest entry of the Lagrangian's gradient, relative to the multipliers where those are large.
  double dual_error();
  /// The same for the distance of the complementary products from mu.
  double complementarity_error(double mu) const;

  /// The longest step, up to 1, that covers at most the share `tau` of any distance to a bound.
  double longest_step(std::span<const double> dz, double tau) const;
  /// Undoes the rounding that took a variable onto a bound.
  void keep_inside(std::span<double> z) const;
  /// Newton's step of the bounds' multipliers that goes with dz, as far as keeps them positive.
  void move_bound_multipliers(std::span<const double> dz, double mu, double tau);
  /// After the point has moved: no complementary product strays too far from mu, and no distance vanishes.
  void safeguard(double mu);

 private:
  std::vector<double> lagrangian_gradient_;
};

}  // namespace minlp::barrier

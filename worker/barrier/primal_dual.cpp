#include "worker/barrier/primal_dual.hpp"

#include <algorithm>
#include <cmath>

#include "worker/barrier/tolerances.hpp"

namespace minlp::barrier {
namespace {

constexpr double ordinary_multiplier = 100;

double multiplier_scale(double sum, std::size_t count) {
  return count == 0 ? 1 : std::max(1.0, sum / static_cast<double>(count) / ordinary_multiplier);
}

}  // namespace

PrimalDual::PrimalDual(const StandardForm& standard_form) : form(standard_form), y(form.row_count()) {
  for (int j = 0; j < form.size(); ++j) {
    const double lower = form.lower()[j], upper = form.upper()[j];
    if (lower > -infinity) bounds.push_back({j, lower, 1, upper < infinity ? 0 : tolerance::one_sided_damping});
    if (upper < infinity) bounds.push_back({j, upper, -1, lower > -infinity ? 0 : tolerance::one_sided_damping});
  }
}

Merit PrimalDual::merit(const Point& at, double mu) const {
  double violation = 0, barrier = 0;
  for (const double residual : at.residuals) violation += std::abs(residual);
  for (const Bound& bound : bounds) barrier += bound.damping * bound.distance(at.z) - std::log(bound.distance(at.z));
  return {violation, at.objective + mu * barrier};
}

void PrimalDual::load_gradient(double mu, std::span<double> gradient) const {
  std::ranges::copy(point.gradient, gradient.begin());
  for (const Bound& bound : bounds) {
    gradient[bound.variable] += mu * bound.sign * (bound.damping - 1 / bound.distance(point.z));
  }
}

void PrimalDual::add_curvature(std::span<double> diagonal) const {
  for (const Bound& bound : bounds) diagonal[bound.variable] += bound.multiplier / bound.distance(point.z);
}

double PrimalDual::dual_error() {
  lagrangian_gradient_ = point.gradient;
  form.add_transposed_product(point, y, lagrangian_gradient_);
  double sum = 0;
  for (const double multiplier : y) sum += std::abs(multiplier);
  for (const Bound& bound : bounds) {
    lagrangian_gradient_[bound.variable] -= bound.sign * bound.multiplier;
    sum += bound.multiplier;
  }
  return largest_magnitude(lagrangian_gradient_) / multiplier_scale(sum, y.size() + bounds.size());
}

double PrimalDual::complementarity_error(double mu) const {
  double error = 0, sum = 0;
  for (const Bound& bound : bounds) {
    error = std::max(error, std::abs(bound.multiplier * bound.distance(point.z) - mu));
    sum += bound.multiplier;
  }
  return error / multiplier_scale(sum, bounds.size());
}

double PrimalDual::longest_step(std::span<const double> dz, double tau) const {
  double step = 1;
  for (const Bound& bound : bounds) {
    const double approach = -bound.sign * dz[bound.variable], slack = tau * bound.distance(point.z);
    if (step * approach > slack) step = slack / approach;
  }
  return step;
}

void PrimalDual::keep_inside(std::span<double> z) const {
  for (const Bound& bound : bounds) {
    if (bound.distance(z) <= 0) z[bound.variable] = std::nextafter(bound.side, bound.sign * infinity);
  }
}

void PrimalDual::move_bound_multipliers(std::span<const double> dz, double mu, double tau) {
  double step = 1;
  for (Bound& bound : bounds) {
    bound.move = (mu - bound.multiplier * bound.sign * dz[bound.variable]) / bound.distance(point.z) - bound.multiplier;
    if (-step * bound.move > tau * bound.multiplier) step = -tau * bound.multiplier / bound.move;
  }
  for (Bound& bound : bounds) bound.multiplier += step * bound.move;
}

void PrimalDual::safeguard(double mu) {
  for (Bound& bound : bounds) {
    const double least = tolerance::least_distance * std::abs(bound.side);
    if (bound.distance(point.z) < least) bound.side -= bound.sign * least;
    const double central = mu / bound.distance(point.z);
    bound.multiplier = std::clamp(bound.multiplier, central / tolerance::widest_product_ratio,
                                  central * tolerance::widest_product_ratio);
  }
}

}  // namespace minlp::barrier

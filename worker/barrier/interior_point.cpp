#include "worker/barrier/interior_point.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "worker/barrier/tolerances.hpp"

namespace minlp::barrier {
namespace {

constexpr double largest_first_multiplier = 1e3;
// A barrier problem is solved once its error is this multiple of mu. Then mu falls by a factor or by a power.
constexpr double solved_factor = 10;
constexpr double mu_factor = 0.2;
constexpr double mu_exponent = 1.5;
constexpr double least_tau = 0.99;
constexpr int most_corrections = 4;
constexpr double correction_contraction = 0.99;
// The tolerances say too little about an objective that scaling has made smaller than this.
constexpr double least_objective_size = 1e-2;
constexpr int most_near_iterations = 8;
constexpr int most_iterations_for_one_mu = 600;

}  // namespace

InteriorPoint::InteriorPoint(StandardForm& form, NewtonSystem& system, const StopRule& stop)
    : form_(form),
      system_(system),
      stop_(stop),
      iterate_(form),
      least_mu_(tolerance::largest_last_mu),
      gradient_(form.size()),
      rhs_(form.size() + form.row_count()) {}

Ending InteriorPoint::minimise(const Start& start, double accuracy) {
  if (!begin(start)) return Ending::failed;
  const Point& point = iterate_.point;
  for (int near_iterations = 0, iterations_for_mu = 0;;) {
    const double share = accuracy * std::abs(point.objective) / static_cast<double>(iterate_.bounds.size() + 1);
    least_mu_ = std::clamp(share, tolerance::smallest_last_mu, tolerance::largest_last_mu);
    const double error = measure_error();
    const bool near = error <= tolerance::near_optimality;
    const bool closed = iterate_.complementarity_error(0) <= solved_factor * least_mu_;
    if (error <= tolerance::optimality && closed && form_.functions().meets_rows()) return at_optimum();
    near_iterations = near ? near_iterations + 1 : 0;
    if (near_iterations > most_near_iterations) return at_optimum();
    if (!form_.functions().may_iterate()) return Ending::exhausted;

    const double previous_mu = mu_;
    lower_mu();
    iterations_for_mu = mu_ < previous_mu ? 0 : iterations_for_mu + 1;
    if (iterations_for_mu > most_iterations_for_one_mu) return Ending::stuck;
    if (largest_magnitude(point.z) > tolerance::divergence) return Ending::failed;
    if (step()) continue;
    if (near) return at_optimum();
    if (const std::optional<Ending> ending = restore()) return *ending;
  }
}

bool InteriorPoint::begin(const Start& start) {
  Point& point = iterate_.point;
  mu_ = start.mu;
  point.z = form_.start();
  for (int j = form_.variable_count(); j < form_.size(); ++j) {
    point.z[j] = pushed_inside(point.z[j], form_.lower()[j], form_.upper()[j], start.push);
  }
  iterate_.keep_inside(point.z);
  if (!form_.evaluate(point)) return false;
  for (PrimalDual::Bound& bound : iterate_.bounds)
    bound.multiplier = start.is_central ? mu_ / bound.distance(point.z) : 1;
  filter_ = Filter(iterate_.merit(point, mu_).violation);
  estimate_multipliers();
  return true;
}

Ending InteriorPoint::at_optimum() const {
  const double size = std::max(
      {form_.objective_scale(), std::abs(iterate_.point.objective), largest_magnitude(iterate_.point.gradient)});
  return size < least_objective_size ? Ending::badly_scaled : Ending::converged;
}

// By least squares.
void InteriorPoint::estimate_multipliers() {
  if (form_.row_count() == 0) return;
  std::ranges::fill(system_.hessian(), 0.0);
  diagonal_.assign(form_.size(), 1.0);
  direction_.assign(rhs_.size(), 0.0);
  std::ranges::transform(iterate_.point.gradient, direction_.begin(), std::negate());
  for (const PrimalDual::Bound& bound : iterate_.bounds) direction_[bound.variable] += bound.sign * bound.multiplier;
  if (!system_.factorise(form_, iterate_.point, diagonal_, mu_) || !system_.solve(direction_)) return;
  const std::span<const double> y = std::span(direction_).subspan(form_.size());
  if (largest_magnitude(y) <= largest_first_multiplier) std::ranges::copy(y, iterate_.y.begin());
}

double InteriorPoint::measure_error() {
  feasibility_error_ = std::max(iterate_.dual_error(), largest_magnitude(iterate_.point.residuals));
  return std::max(feasibility_error_, iterate_.complementarity_error(0));
}

void InteriorPoint::lower_mu() {
  while (mu_ > least_mu_ &&
         (std::exchange(step_was_tiny_, false) ||
          std::max(feasibility_error_, iterate_.complementarity_error(mu_)) <= solved_factor * mu_)) {
    mu_ = std::max(least_mu_, std::min(mu_factor * mu_, std::pow(mu_, mu_exponent)));
    filter_.clear();
  }
}

double InteriorPoint::tau() const { return std::max(least_tau, 1 - mu_); }

// The form is evaluated at the iterate, before and after a success.
bool InteriorPoint::step() {
  const bool found = find_direction();
  const double slope = found ? std::inner_product(gradient_.begin(), gradient_.end(), direction_.begin(), 0.0) : 0;
  filter_.aim(iterate_.merit(iterate_.point, mu_), slope);
  return found && search_line();
}

bool InteriorPoint::find_direction() {
  diagonal_.assign(form_.size(), 0.0);
  form_.hessian(iterate_.y, system_.hessian(), diagonal_, stop_);
  iterate_.add_curvature(diagonal_);
  iterate_.load_gradient(mu_, gradient_);
  std::ranges::copy(iterate_.point.residuals, std::ranges::copy(gradient_, rhs_.begin()).out);
  form_.add_transposed_product(iterate_.point, iterate_.y, rhs_);
  std::ranges::transform(rhs_, rhs_.begin(), std::negate());
  direction_ = rhs_;
  return system_.factorise(form_, iterate_.point, diagonal_, mu_) && system_.solve(direction_);
}

bool InteriorPoint::search_line() {
  const double longest = iterate_.longest_step(direction_, tau());
  bool tiny = largest_magnitude(iterate_.point.residuals) <= tolerance::near_optimality;
  for (int j = 0; tiny && j < form_.size(); ++j) {
    tiny = std::abs(direction_[j]) <= tolerance::tiny_step * (1 + std::abs(iterate_.point.z[j]));
  }
  step_was_tiny_ = tiny;
  for (double length = longest; length == longest || length >= filter_.shortest_step(); length /= 2) {
    if (length == 0 || stop_.reached()) break;
    if (!try_step(direction_, length)) continue;
    if (tiny || filter_.accepts(trial_merit_, length)) {
      if (!tiny) filter_.record(trial_merit_, length);
      accept(direction_, length);
      return true;
    }
    if (length == longest && correct_to_second_order(length)) return true;
  }
  return false;
}

// Sets trial_ and its merit. False outside a function's domain.
bool InteriorPoint::try_step(std::span<const double> direction, double length) {
  trial_.z = iterate_.point.z;
  for (int j = 0; j < form_.size(); ++j) trial_.z[j] += length * direction[j];
  iterate_.keep_inside(trial_.z);
  if (!form_.evaluate(trial_)) return false;
  trial_merit_ = iterate_.merit(trial_, mu_);
  return true;
}

// The rows' curvature may spoil a good step. The same factors then aim at the residuals that it left.
bool InteriorPoint::correct_to_second_order(double first_length) {
  if (trial_merit_.violation == 0 || trial_merit_.violation < iterate_.merit(iterate_.point, mu_).violation)
    return false;
  const std::span<double> target = std::span(rhs_).subspan(form_.size());
  double length = first_length;
  for (int count = 0; count < most_corrections; ++count) {
    const double violation = trial_merit_.violation;
    for (int i = 0; i < form_.row_count(); ++i) target[i] = length * target[i] - trial_.residuals[i];
    correction_ = rhs_;
    if (!system_.solve(correction_)) return false;
    length = iterate_.longest_step(correction_, tau());
    if (!try_step(correction_, length)) return false;
    if (filter_.accepts(trial_merit_, first_length)) {
      filter_.record(trial_merit_, first_length);
      accept(correction_, length);
      return true;
    }
    if (trial_merit_.violation > correction_contraction * violation) break;
  }
  return false;
}

void InteriorPoint::accept(std::span<const double> direction, double length) {
  iterate_.move_bound_multipliers(direction, mu_, tau());
  for (int i = 0; i < form_.row_count(); ++i) iterate_.y[i] += length * direction[form_.size() + i];
  std::swap(iterate_.point, trial_);
  iterate_.safeguard(mu_);
}

}  // namespace minlp::barrier

#include "worker/barrier/interior_point.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "worker/barrier/tolerances.hpp"

namespace minlp::barrier {
namespace {

// A barrier problem is solved once its error is this multiple of mu. Then mu falls by a factor or by a power.
constexpr double solved_factor = 10;
constexpr double wary_solved_factor = 0.1;
constexpr double mu_factor = 0.2;
constexpr double mu_exponent = 1.5;
constexpr double least_tau = 0.99;
constexpr int most_corrections = 4;
constexpr double correction_contraction = 0.99;
constexpr int most_near_iterations = 8;
constexpr int most_iterations_for_one_mu = 600;
constexpr int progress_span = 100;
constexpr double span_contraction = 0.9;
// A start is jammed if so many steps leave this share of its violation, which is large.
constexpr int trial_steps = 10;
constexpr double jammed_share = 0.3;
constexpr double large_violation = 0.1;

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
  const double jam = start.may_give_up ? std::max(large_violation, jammed_share * span_merit_.violation) : infinity;
  const auto is_jammed = [&] { return iterate_.merit(point, mu_).violation > jam; };
  for (int steps = 0, near_iterations = 0;; ++steps) {
    if (steps == trial_steps && is_jammed()) return Ending::jammed;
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
    if (crawls(mu_ < previous_mu)) return Ending::stuck;
    if (largest_magnitude(point.z) > tolerance::divergence) return Ending::failed;
    if (step()) continue;
    if (near) return at_optimum();
    if (steps < trial_steps && is_jammed()) return Ending::jammed;
    if (const std::optional<Ending> ending = restore()) return *ending;
  }
}

bool InteriorPoint::begin(const Start& start) {
  Point& point = iterate_.point;
  mu_ = start.mu;
  point.z = form_.start();
  for (int j = form_.variable_count(); j < form_.size(); ++j) {
    const double lower = form_.lower()[j], upper = form_.upper()[j];
    const double violation = std::max({0.0, lower - point.z[j], point.z[j] - upper});
    const double margin = start.is_wide ? std::min((upper - lower) / 2, 1 + violation) : 0;
    point.z[j] =
        pushed_inside(std::min(std::max(point.z[j], lower + margin), upper - margin), lower, upper, start.push);
  }
  iterate_.keep_inside(point.z);
  if (!form_.evaluate(point)) return false;
  for (PrimalDual::Bound& bound : iterate_.bounds)
    bound.multiplier = start.is_central ? mu_ / bound.distance(point.z) : 1;
  span_merit_ = iterate_.merit(point, mu_);
  filter_ = Filter(span_merit_.violation);
  estimate_multipliers();
  return true;
}

Ending InteriorPoint::at_optimum() const {
  const double size = std::max(
      {form_.objective_scale(), std::abs(iterate_.point.objective), largest_magnitude(iterate_.point.gradient)});
  return size < tolerance::least_objective_size ? Ending::badly_scaled : Ending::converged;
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
  if (largest_magnitude(y) <= tolerance::largest_first_multiplier) std::ranges::copy(y, iterate_.y.begin());
}

double InteriorPoint::measure_error() {
  feasibility_error_ = std::max(iterate_.dual_error(), largest_magnitude(iterate_.point.residuals));
  return std::max(feasibility_error_, iterate_.complementarity_error(0));
}

// Negative curvature shows that the point is no minimum, however small its error. Were mu to fall then, the iterates
// would have to creep along the bounds to the minimum.
void InteriorPoint::lower_mu() {
  const bool is_wary = system_.convexity() > tolerance::least_real_convexity && form_.objective_scale() != 0;
  const double solved = is_wary ? wary_solved_factor : solved_factor;
  while (mu_ > least_mu_ && (std::exchange(step_was_tiny_, false) ||
                             std::max(feasibility_error_, iterate_.complementarity_error(mu_)) <= solved * mu_)) {
    mu_ = std::max(least_mu_, is_wary ? mu_factor * mu_ : std::min(mu_factor * mu_, std::pow(mu_, mu_exponent)));
    filter_.clear();
    if (is_wary) break;
  }
}

// Over a span of iterations with one mu, the violation or the objective must fall.
bool InteriorPoint::crawls(bool mu_fell) {
  iterations_for_mu_ = mu_fell ? 0 : iterations_for_mu_ + 1;
  if (iterations_for_mu_ % progress_span != 0) return false;
  const Merit before = std::exchange(span_merit_, iterate_.merit(iterate_.point, mu_));
  const bool gained =
      (before.violation > tolerance::near_optimality && span_merit_.violation < span_contraction * before.violation) ||
      before.objective - span_merit_.objective > tolerance::least_span_gain * std::abs(before.objective);
  return !mu_fell && (!gained || iterations_for_mu_ >= most_iterations_for_one_mu);
}

double InteriorPoint::tau() const { return std::max(least_tau, 1 - mu_); }

// The form is evaluated at the iterate, before and after a success.
bool InteriorPoint::step() {
  const bool found = find_direction();
  const double slope = found ? std::inner_product(gradient_.begin(), gradient_.end(), direction_.begin(), 0.0) : 0;
  filter_.start_line_search(iterate_.merit(iterate_.point, mu_), slope);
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

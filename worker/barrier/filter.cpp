#include "worker/barrier/filter.hpp"

#include <algorithm>
#include <cmath>

#include "worker/barrier/tolerances.hpp"

namespace minlp::barrier {
namespace {

// The constants of Wächter and Biegler (2006).
constexpr double slope_exponent = 2.3;
constexpr double violation_exponent = 1.1;
constexpr double step_safety = 0.05;
constexpr double rounding = 10 * std::numeric_limits<double>::epsilon();
// Entries that shorten this many steps in a row are forgotten, a few times at most.
constexpr int most_blocked_steps = 5;
constexpr int most_resets = 5;

}  // namespace

Filter::Filter(double first_violation)
    : small_violation_(std::max(1.0, first_violation) / tolerance::violation_range),
      largest_violation_(std::max(1.0, first_violation) * tolerance::violation_range) {}

void Filter::start_line_search(Merit from, double slope) {
  from_ = from;
  slope_ = slope;
  blocked_ = false;
}

double Filter::shortest_step() const {
  double step = tolerance::violation_margin;
  if (slope_ < 0) step = std::min(step, tolerance::objective_margin * from_.violation / -slope_);
  if (slope_ < 0 && from_.violation <= small_violation_) {
    step = std::min(step, std::pow(from_.violation, violation_exponent) / std::pow(-slope_, slope_exponent));
  }
  return std::max(step_safety * step, rounding);
}

bool Filter::accepts(Merit trial, double step) {
  if (!(trial.violation <= largest_violation_) || !std::isfinite(trial.objective)) return false;
  const bool needs_armijo = from_.violation <= small_violation_ && is_for_objective(step);
  if (!(needs_armijo ? meets_armijo(trial, step) : improves_on_origin(trial))) {
    blocked_ = false;
    return false;
  }
  if (!is_forbidden(trial)) return true;
  blocked_ = true;
  return false;
}

void Filter::record(Merit trial, double step) {
  blocked_steps_ = blocked_ ? blocked_steps_ + 1 : 0;
  if (blocked_steps_ >= most_blocked_steps && resets_ < most_resets) {
    ++resets_;
    blocked_steps_ = 0;
    clear();
  }
  if (!is_for_objective(step) || !meets_armijo(trial, step)) forbid_origin();
}

void Filter::forbid_origin() {
  entries_.push_back({(1 - tolerance::violation_margin) * from_.violation,
                      from_.objective - tolerance::objective_margin * from_.violation});
}

bool Filter::is_for_objective(double step) const {
  return slope_ < 0 && step * std::pow(-slope_, slope_exponent) > std::pow(from_.violation, violation_exponent);
}

bool Filter::meets_armijo(Merit trial, double step) const {
  return trial.objective - from_.objective <=
         tolerance::armijo_share * step * slope_ + rounding * std::abs(from_.objective);
}

bool Filter::improves_on_origin(Merit trial) const {
  const double rise = trial.objective - from_.objective;
  if (rise > tolerance::most_objective_growth * std::max(10.0, std::abs(from_.objective))) return false;
  return trial.violation <= (1 - tolerance::violation_margin) * from_.violation ||
         rise <= rounding * std::abs(from_.objective) - tolerance::objective_margin * from_.violation;
}

bool Filter::is_forbidden(Merit trial) const {
  return std::ranges::any_of(
      entries_, [&](Merit entry) { return trial.violation > entry.violation && trial.objective > entry.objective; });
}

}  // namespace minlp::barrier

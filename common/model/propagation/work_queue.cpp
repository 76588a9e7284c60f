#include "common/model/propagation/work_queue.hpp"

#include <bit>

#include "common/model/tolerances.hpp"

namespace minlp {
namespace {

// At fine precision a range counts as no wider than this multiple of its ends.
constexpr double widest_in_sizes = 30;

// In a discrete domain up to this wide every step counts.
constexpr double narrow_domain = 1000;

double slack_at(double bound) { return propagation_slack + proof_tolerance::magnified_rounding * std::abs(bound); }

}  // namespace

WorkQueue::WorkQueue(const Model& model, const PropagationRows& rows, double least_progress, Precision precision)
    : model_(model),
      rows_(rows),
      least_progress_(least_progress),
      precision_(precision),
      is_tightened_(model.variables.size()),
      queue_(std::bit_ceil(rows.sums.size() + model.ordered_sets.size())),
      queued_(queue_.size()) {
  for (const Variable& variable : model.variables) domains_.push_back(variable.domain);
  tightened_.reserve(model.variables.size());
}

void WorkQueue::start(std::span<double> lower_bounds, std::span<double> upper_bounds) {
  lower = lower_bounds;
  upper = upper_bounds;
  for (const int variable : tightened_) is_tightened_[variable] = 0;
  tightened_.clear();
  while (has_woken()) take_woken();
  deductions_.clear();
  in_hand_ = -1;
}

Interval WorkQueue::rounded_inward(int variable, Interval allowed) const {
  const double low = allowed.lower - slack_at(allowed.lower);
  const double high = allowed.upper + slack_at(allowed.upper);
  if (is_integer(variable)) return {std::ceil(low), std::floor(high)};
  return {model_.variables[variable].ceiling(low), model_.variables[variable].floor(high)};
}

bool WorkQueue::is_progress(int variable, double old_bound, double new_bound, double other_bound) const {
  if (new_bound == other_bound || domains_[variable] == Domain::finite_set) return true;
  const bool is_fine = precision_ == Precision::fine;
  if (std::abs(new_bound) > (is_fine ? model_tolerance::largest_fine_bound : model_tolerance::largest_propagated_bound))
    return false;
  if (is_fine && new_bound != 0 && std::abs(new_bound) < model_tolerance::smallest_fine_bound) return false;
  if (std::isinf(old_bound)) return true;
  const double width = std::abs(old_bound - other_bound);
  if (is_integer(variable) && width <= narrow_domain) return true;
  const double step = std::abs(new_bound - old_bound);
  if (is_fine) {
    const double ends = std::max(std::abs(old_bound), std::abs(new_bound));
    const bool settles_sign =
        old_bound < other_bound ? old_bound < 0 && new_bound >= 0 : old_bound > 0 && new_bound <= 0;
    return settles_sign || (step > least_progress_ * std::min(width, widest_in_sizes * ends) &&
                            width > model_tolerance::narrowest_fine_range * ends);
  }
  const double size = std::max(1.0, std::abs(old_bound));
  return step > least_progress_ * std::min(width, size) && step > model_tolerance::smallest_propagated_step * size;
}

bool WorkQueue::narrow(int variable, Interval allowed) {
  double& low = lower[variable];
  double& high = upper[variable];
  // Each comparison is false for NaN, and an overflow proves nothing.
  const bool raises = allowed.lower > low && allowed.lower < infinity;
  const bool lowers = allowed.upper < high && allowed.upper > -infinity;
  if (!raises && !lowers) return true;
  allowed = {raises ? allowed.lower : low, lowers ? allowed.upper : high};
  if (is_discrete(variable)) {
    allowed = intersection(rounded_inward(variable, allowed), {low, high});
    if (allowed.is_empty()) return false;
  } else if (allowed.is_empty()) {
    if (allowed.lower > allowed.upper + slack_at(allowed.upper)) return false;
    allowed = Interval::point(std::clamp(allowed.lower, low, high));
  }

  const long changes_before = change_count_;
  if (allowed.lower > low && is_progress(variable, low, allowed.lower, high)) {
    low = allowed.lower;
    wake(rows_.of_lower.of(variable));
    ++change_count_;
  }
  if (allowed.upper < high && is_progress(variable, high, allowed.upper, low)) {
    high = allowed.upper;
    wake(rows_.of_upper.of(variable));
    ++change_count_;
  }
  if (change_count_ != changes_before) deductions_.push_back({variable, low, high, in_hand_});
  if (change_count_ != changes_before && is_tightened_[variable] == 0) {
    is_tightened_[variable] = 1;
    tightened_.push_back(variable);
  }
  return true;
}

}  // namespace minlp

#include "worker/grg/lagrangian.hpp"

#include <array>
#include <utility>

#include "common/model/proof_tolerances.hpp"
#include "worker/grg/tolerances.hpp"

namespace minlp::grg {
namespace {

using namespace proof_tolerance;

// In a valley the slope at the nearby point is what it was, but for the moves of the other variables.
constexpr double steepest_valley = 2;
// A variable goes along with others if they hand it this many times its own slope.
constexpr double follower_ratio = 10;
// Beyond this, slopes may have been cut off.
constexpr double largest_value = 1e100;

}  // namespace

Lagrangian::Lagrangian(const Iterate& iterate, bool convex)
    : iterate_(iterate),
      nlp_(iterate.nlp),
      convex_(convex),
      gradient_(nlp_.variable_count()),
      used_(nlp_.row_count()),
      slope_sizes_(nlp_.variable_count()),
      direction_(convex ? nlp_.variable_count() : 0),
      curvature_(convex ? nlp_.variable_count() : 0) {
  if (!convex) return;
  const Model& model = nlp_.model();
  std::vector<ExprId> expressions;
  for (const int i : nlp_.nonlinear_rows()) expressions.push_back(model.rows[i].body.nonlinear);
  expressions.push_back(model.objective.nonlinear);
  evaluator_.emplace(model.graph, model.variable_count(), expressions);
  for (int k = 0; k < std::ssize(expressions); ++k) {
    if (!evaluator_->is_smooth(k)) rough_.push_back(k);
  }
  weights_.resize(expressions.size());
  nearby_ = slope_changes_ = slopes_here_ = slopes_nearby_ = gradient_;
  unbounded_.reserve(gradient_.size());
}

double Lagrangian::minimum(std::span<const double> multipliers, double precision) {
  double value = 0;
  if (convex_) {
    value = proved_minimum(multipliers, 1, precision);
    // Rounding below the precision is within every gap.
    value -= std::max(0.0, function_rounding * (value_size_ + cancelled_size_) - precision_of(value, precision));
  } else {
    value = tangent_value(multipliers, 1, 0);
    value -= fall_within_reach(precision);
    was_convex_ = false;
  }
  return std::isfinite(value) ? value : -infinity;
}

// The precision is relative to the iterate's objective, which far from the optimum dwarfs the bound.
double Lagrangian::precision_of(double bound, double precision) const {
  return precision * std::min(1.0, std::max(1.0, std::abs(bound)) / std::max(1.0, std::abs(nlp_.objective())));
}

bool Lagrangian::proves_infeasible(std::span<const double> multipliers, double margin) {
  const double value = proved_minimum(multipliers, 0, 0);
  if (!was_convex_ || !(value > margin)) return false;
  for (int i = 0; i < nlp_.row_count(); ++i) {
    if (used_[i] == 0) continue;
    // The side has the rounding errors of the constants that were moved there.
    const double of_side = negligible_shift / nlp_.unit(nlp_.slack(i));
    margin += std::abs(used_[i]) * (tolerance::roundoff * nlp_.row_magnitude(i) + of_side);
  }
  return value > margin + function_rounding * value_size_ + magnified_rounding * cancelled_size_;
}

// A multiplier that should be zero leaves a slope that nothing cancels. Any multipliers give a bound, so the smallest
// are then left out.
double Lagrangian::proved_minimum(std::span<const double> multipliers, double objective_weight, double precision) {
  const auto attempt = [&](double least_multiplier) {
    double value = tangent_value(multipliers, objective_weight, least_multiplier);
    if (!was_convex_ && !convex_) return -infinity;
    value += mend_tangents();
    value -= fall_to_bounds();
    if (!(std::abs(value) < largest_value) || (objective_weight == 0 && value <= 0)) return -infinity;
    const double most =
        objective_weight == 0 ? tolerance::certificate_precision * value : precision_of(value, precision);
    return may_hide_a_slope(most) ? -infinity : value - fall_without_bounds(most);
  };
  const double value = attempt(0);
  if (value > -infinity) return value;
  double smallest = infinity;
  double largest = 0;
  for (const double y : used_) {
    if (y != 0) smallest = std::min(smallest, std::abs(y));
    largest = std::max(largest, std::abs(y));
  }
  return smallest < multiplier_noise * largest ? attempt(multiplier_noise * largest) : value;
}

double Lagrangian::tangent_value(std::span<const double> multipliers, double objective_weight,
                                 double least_multiplier) {
  objective_weight_ = objective_weight;
  was_convex_ = true;
  for (int j = 0; j < nlp_.variable_count(); ++j) {
    gradient_[j] = objective_weight == 0 ? 0 : nlp_.gradient()[j];
    slope_sizes_[j] = std::abs(gradient_[j]);
  }
  double sum = objective_weight == 0 ? 0 : nlp_.objective();
  value_size_ = cancelled_size_ = 0;
  for (int i = 0; i < nlp_.row_count(); ++i) {
    const double y = multipliers[i];
    used_[i] = 0;
    if (std::abs(y) <= least_multiplier) continue;
    // The model's own bounds, since phase 1 changes the iterate's.
    const Row& row = nlp_.model().rows[i];
    const double side = y > 0 ? row.lower : row.upper;
    if (std::isinf(side)) continue;
    used_[i] = y;
    sum += y * (side / nlp_.unit(nlp_.slack(i)) - nlp_.activity(i));
    for (const auto [j, value] : nlp_.rows()[i]) {
      gradient_[j] -= y * value;
      slope_sizes_[j] += std::abs(y * value);
    }
    if (!nlp_.is_nonlinear(nlp_.slack(i))) continue;
    was_convex_ &= convex_ && std::isinf(y > 0 ? row.upper : row.lower);
    value_size_ += std::abs(y * nlp_.activity(i));
    if (was_convex_) cancelled_size_ += std::abs(y) * cancelled_in_row(i);
  }
  return sum;
}

// A row's value and slopes do not show the terms of its linear and nonlinear parts that have cancelled each other.
double Lagrangian::cancelled_in_row(int i) const {
  const std::span<const double> x = nlp_.x();
  double size = 0;
  for (const auto& [j, coefficient] : nlp_.model().rows[i].body.linear) size += std::abs(coefficient * x[j]);
  size /= nlp_.unit(nlp_.slack(i));
  for (const auto [j, slope] : nlp_.rows()[i]) size -= std::abs(slope * x[j]) / nlp_.unit(j);
  return 2 * std::max(0.0, size);
}

// Of expression k in the Lagrangian, in the model's units.
double Lagrangian::weight_of(int k) const {
  return weight_of_function(k == std::ssize(nlp_.nonlinear_rows()) ? nlp_.row_count() : nlp_.nonlinear_rows()[k]);
}

// The same for a row, or the objective after them.
double Lagrangian::weight_of_function(int i) const {
  return i == nlp_.row_count() ? objective_weight_ : -used_[i] / nlp_.unit(nlp_.slack(i));
}

bool Lagrangian::has_tangent(int k, std::span<const double> x) {
  return evaluator_->is_smooth(k) ||
         evaluator_->supports(k, x, weight_of(k), [this](int j) { return iterate_.is_fixed(j); });
}

// In the model's units.
void Lagrangian::add_slope(int j, double slope) {
  gradient_[j] += slope * nlp_.unit(j);
  slope_sizes_[j] += std::abs(slope * nlp_.unit(j));
}

// Replaces each gradient that is no subgradient by that of a point nearby, and returns the change of the tangent's
// value. The slopes are summed afresh, since one that is replaced may have been large enough to swallow the others.
double Lagrangian::mend_tangents() {
  was_mended_ = std::ranges::any_of(rough_, [&](int k) { return weight_of(k) != 0 && !has_tangent(k, nlp_.x()); });
  if (!was_mended_) return 0;
  std::ranges::fill(gradient_, 0.0);
  std::ranges::fill(slope_sizes_, 0.0);
  for (int i = 0; i <= nlp_.row_count(); ++i) {
    const double weight = weight_of_function(i);
    for (const auto& [j, coefficient] : nlp_.model().function(i).linear) add_slope(j, weight * coefficient);
  }
  double change = 0;
  for (int k = 0; k < std::ssize(weights_); ++k) change += weight_of(k) == 0 ? 0 : add_tangent(k);
  return change;
}

double Lagrangian::add_tangent(int k) {
  const double weight = weight_of(k);
  const std::span<const double> x = nlp_.x();
  const std::span<const int> variables = evaluator_->variables(k);
  const double value_here = evaluator_->value_and_gradient(k, x, slopes_here_);
  if (has_tangent(k, x)) {
    for (std::size_t v = 0; v < variables.size(); ++v) add_slope(variables[v], weight * slopes_here_[v]);
    return 0;
  }
  for (const double share : tolerance::inward_moves) {
    for (const double direction : {1, -1}) {
      for (std::size_t v = 0; v < variables.size(); ++v) {
        // Unequal moves break a tie between two variables.
        const int j = variables[v];
        const double move = direction * share * iterate_.size(j) / (1 + static_cast<double>(v % 3));
        const double at = x[j] / nlp_.unit(j);
        nearby_[j] = nlp_.unit(j) * iterate_.clipped(j, iterate_.clipped(j, at + move) == at ? at - move : at + move);
      }
      if (!has_tangent(k, nearby_)) continue;
      double value = evaluator_->value_and_gradient(k, nearby_, slopes_nearby_);
      for (std::size_t v = 0; v < variables.size(); ++v) {
        const int j = variables[v];
        value += slopes_nearby_[v] * (x[j] - nearby_[j]);
        add_slope(j, weight * slopes_nearby_[v]);
      }
      return weight * (value - value_here);
    }
  }
  return -infinity;
}

// How far a variable can move down its slope.
double Lagrangian::distance_to_bound(int j, double slope) const {
  const double at = nlp_.x()[j] / nlp_.unit(j);
  return slope > 0 ? at - iterate_.lower[j] : iterate_.upper[j] - at;
}

double Lagrangian::fall_within_reach(double precision) const {
  double fall = 0;
  for (int j = 0; j < nlp_.variable_count(); ++j) {
    const double slope = std::abs(gradient_[j]);
    if (slope <= slope_rounding * slope_sizes_[j] && (slope == 0 || distance_to_bound(j) > tolerance::reach)) continue;
    const double reach = std::min(distance_to_bound(j), iterate_.reach(j));
    fall += slope * (slope * reach <= precision ? reach : distance_to_bound(j));
  }
  return fall;
}

// The variables without a bound are listed for later.
double Lagrangian::fall_to_bounds() {
  unbounded_.clear();
  forgiven_share_ = function_rounding;
  double fall = 0;
  for (int j = 0; j < nlp_.variable_count(); ++j) {
    if (!iterate_.is_fixed(j)) value_size_ += slope_sizes_[j] * std::abs(nlp_.x()[j]) / nlp_.unit(j);
    const double slope = std::abs(gradient_[j]);
    if (slope <= function_rounding * slope_sizes_[j]) continue;
    if (distance_to_bound(j) < infinity) {
      fall += slope * distance_to_bound(j);
    } else if (slope <= slope_rounding * slope_sizes_[j]) {
      fall += slope * std::abs(nlp_.x()[j]) / nlp_.unit(j);
      forgiven_share_ = std::max(forgiven_share_, slope / slope_sizes_[j]);
    } else if (convex_ && nlp_.is_nonlinear(j)) {
      unbounded_.push_back(j);
    } else {
      return infinity;
    }
  }
  return fall;
}

void Lagrangian::set_hessian() {
  for (int k = 0; k < std::ssize(weights_); ++k) weights_[k] = weight_of(k);
  evaluator_->set_hessian(nlp_.x(), weights_);
}

// Linear terms are taken to cancel exactly where they do so within rounding. A curve's slope can be as small and still
// be true, as that of a logarithm is far out. Its curvature is then too weak to make up for the doubt nearby.
bool Lagrangian::may_hide_a_slope(double most) {
  bool has_hessian = false;
  for (int j = 0; convex_ && j < nlp_.variable_count(); ++j) {
    if (!nlp_.is_nonlinear(j) || distance_to_bound(j, -nlp_.x()[j]) < infinity) continue;
    const double doubt = forgiven_share_ * slope_sizes_[j] / nlp_.unit(j);
    const double size = std::abs(nlp_.x()[j]);
    if (doubt * sizes_charged * size <= most) continue;
    if (!std::exchange(has_hessian, true)) set_hessian();
    const double curvature = curvature_along(j);
    if (curvature > 0 && curvature * size < sizes_charged * doubt) return true;
  }
  return false;
}

// A slope that is the rounding left by Newton's method ends within a multiple of the next Newton step.
double Lagrangian::fall_without_bounds(double most) {
  if (unbounded_.empty()) return 0;
  const auto slope_of = [&](int j) { return std::abs(gradient_[j]) / nlp_.unit(j); };
  const auto least_fall = [&](int j) { return slope_of(j) * sizes_charged * std::abs(nlp_.x()[j]); };
  if (was_mended_ || std::ranges::any_of(unbounded_, [&](int j) { return least_fall(j) > most; })) return infinity;
  set_hessian();
  std::ranges::copy(nlp_.x(), nearby_.begin());
  std::ranges::fill(slope_changes_, 0.0);
  double fall = 0;
  for (const int j : unbounded_) {
    const double curvature = curvature_along(j);
    const double newton_fall = slope_of(j) * slope_of(j) / curvature;
    if (!(curvature > 0 && newton_steps_charged * newton_fall <= most)) return infinity;
    fall += std::max(least_fall(j), newton_steps_charged * newton_fall);
    const double step = -std::copysign(slope_of(j) / curvature, gradient_[j]);
    hand_on(j, step);
    nearby_[j] += std::copysign(
        std::max(newton_steps_charged * std::abs(step), tolerance::least_probe * std::abs(nearby_[j])), step);
  }
  fall += fall_of_followers();
  return slopes_end_at_nearby_point() ? fall : infinity;
}

// Leaves the Hessian's column in curvature_.
double Lagrangian::curvature_along(int j) {
  direction_.clear();
  direction_.set(j, 1);
  curvature_.clear();
  evaluator_->add_hessian_product(direction_, curvature_);
  return curvature_[j];
}

// What a step along j does to the other slopes. curvature_ is j's.
void Lagrangian::hand_on(int j, double step) {
  curvature_.for_each([&](int k, double entry) { slope_changes_[k] += k == j ? 0 : entry * step; });
}

// A Newton step hands its slope on to the variables that share a valley with it, as y does to x in x² / y. Those with
// a bound pay for it. The others go along to the nearby point.
double Lagrangian::fall_of_followers() {
  double fall = 0;
  for (int j = 0; j < nlp_.variable_count(); ++j) {
    const double change = slope_changes_[j] * nlp_.unit(j);
    if (std::abs(change) <= slope_rounding * slope_sizes_[j]) continue;
    const double slope = gradient_[j] + change;
    if (slope * change <= 0) continue;
    if (distance_to_bound(j, slope) < infinity) {
      fall += std::min(std::abs(slope), std::abs(change)) * distance_to_bound(j, slope);
    } else if (std::abs(change) > follower_ratio * std::abs(gradient_[j]) && curvature_along(j) > 0) {
      const double step = -slope_changes_[j] / curvature_[j];
      hand_on(j, step);
      nearby_[j] += newton_steps_charged * step;
    }
  }
  return fall;
}

// The curvature may be local, as that of a root near zero is, or miss a valley. The slopes then go on.
bool Lagrangian::slopes_end_at_nearby_point() {
  std::ranges::fill(slope_changes_, 0.0);
  for (int k = 0; k < std::ssize(weights_); ++k) {
    if (weights_[k] == 0) continue;
    evaluator_->value_and_gradient(k, nlp_.x(), slopes_here_);
    if (!std::isfinite(evaluator_->value_and_gradient(k, nearby_, slopes_nearby_))) return false;
    const std::span<const int> variables = evaluator_->variables(k);
    for (std::size_t v = 0; v < variables.size(); ++v) {
      slope_changes_[variables[v]] += weights_[k] * (slopes_nearby_[v] - slopes_here_[v]);
    }
  }
  return std::ranges::none_of(unbounded_, [&](int j) {
    const double share_left = 1 + slope_changes_[j] * nlp_.unit(j) / gradient_[j];
    return share_left > slope_left && share_left <= steepest_valley;
  });
}

}  // namespace minlp::grg

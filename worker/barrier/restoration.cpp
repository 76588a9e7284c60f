#include <algorithm>
#include <cmath>

#include "worker/barrier/interior_point.hpp"
#include "worker/barrier/tolerances.hpp"

namespace minlp::barrier {
namespace {

constexpr double penalty = 1000;
constexpr double required_reduction = 0.9;
constexpr int most_iterations = 300;
constexpr double largest_kept_multiplier = 1000;

}  // namespace

// Runs the same method on the elastic form, until the filter accepts its point. Nothing means that it has.
std::optional<Ending> InteriorPoint::restore() {
  if (largest_magnitude(iterate_.point.residuals) <= tolerance::optimality) return Ending::stuck;
  const double violation = iterate_.merit(iterate_.point, mu_).violation;
  filter_.forbid_origin();
  StandardForm elastic = form_.elastic(iterate_.point.z, penalty);
  InteriorPoint inner(elastic, system_, stop_);
  if (!inner.start_elastic(*this)) return Ending::stuck;
  bool balanced = true;
  for (int count = 0; count < most_iterations; ++count) {
    if (!form_.functions().may_iterate()) return Ending::exhausted;
    const bool moved = inner.step();
    if (!moved && (balanced || !inner.balance_elastic_slacks())) return Ending::stuck;
    balanced = !moved;

    const std::vector<double>& z = inner.iterate_.point.z;
    direction_.resize(form_.size());
    for (int j = 0; j < form_.size(); ++j) direction_[j] = z[j] - iterate_.point.z[j];
    const bool is_defined = try_step(direction_, 1);
    if (is_defined && trial_merit_.violation <= required_reduction * violation && filter_.improves(trial_merit_)) {
      resume_at_trial();
      return std::nullopt;
    }
    if (inner.measure_error() <= tolerance::near_optimality) {
      if (!is_defined) return Ending::stuck;
      const bool feasible = largest_magnitude(trial_.residuals) <= tolerance::near_optimality;
      resume_at_trial();
      filter_.clear();
      return feasible ? std::optional<Ending>() : Ending::locally_infeasible;
    }
    inner.lower_mu();
    elastic.set_pull(std::sqrt(inner.mu_));
    if (!elastic.evaluate(inner.iterate_.point)) return Ending::stuck;
  }
  return Ending::stuck;
}

// False outside a function's domain.
bool InteriorPoint::start_elastic(const InteriorPoint& outer) {
  mu_ = std::max(outer.mu_, largest_magnitude(outer.iterate_.point.residuals));
  form_.set_pull(std::sqrt(mu_));
  iterate_.point.z = outer.iterate_.point.z;
  iterate_.point.z.resize(form_.size());
  std::ranges::copy(outer.iterate_.bounds, iterate_.bounds.begin());
  for (PrimalDual::Bound& bound : iterate_.bounds) bound.multiplier = std::min(bound.multiplier, penalty);
  filter_ = Filter();
  return balance_elastic_slacks();
}

// Gives the two elastic slacks of each row their best values for the present variables, which also meets the row.
bool InteriorPoint::balance_elastic_slacks() {
  Point& point = iterate_.point;
  const std::span<double> slacks = std::span(point.z).last(2 * form_.row_count());
  std::ranges::fill(slacks, 0.0);
  if (!form_.evaluate(point)) return false;
  const double central = mu_ / penalty;
  for (int i = 0; i < form_.row_count(); ++i) {
    const double residual = point.residuals[i];
    const double smaller = (central + central * central / (std::hypot(residual, central) + std::abs(residual))) / 2;
    slacks[2 * i] = smaller + std::max(residual, 0.0);
    slacks[2 * i + 1] = smaller + std::max(-residual, 0.0);
  }
  for (PrimalDual::Bound& bound : std::span(iterate_.bounds).last(slacks.size())) {
    bound.multiplier = mu_ / bound.distance(point.z);
  }
  return form_.evaluate(point);
}

void InteriorPoint::resume_at_trial() {
  iterate_.move_bound_multipliers(direction_, mu_, tau());
  std::swap(iterate_.point, trial_);
  std::ranges::fill(iterate_.y, 0.0);
  const auto is_large = [](const PrimalDual::Bound& bound) { return bound.multiplier > largest_kept_multiplier; };
  if (std::ranges::any_of(iterate_.bounds, is_large)) {
    for (PrimalDual::Bound& bound : iterate_.bounds) bound.multiplier = 1;
  }
  iterate_.safeguard(mu_);
}

}  // namespace minlp::barrier

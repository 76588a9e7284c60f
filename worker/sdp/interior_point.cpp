#include "worker/sdp/interior_point.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "common/model/proof_tolerances.hpp"
#include "worker/sdp/cholesky.hpp"
#include "worker/sdp/null_space.hpp"
#include "worker/sdp/tolerances.hpp"

namespace minlp::sdp {
namespace {

/// The first duality gap, where the cost has length about 1.
constexpr double first_gap = 20;
/// A step goes this share of the way to the edge of the cones: less if that is near, to stay central.
constexpr double short_step_share = 0.88;
constexpr double long_step_share = 0.96;
constexpr int correctors = 2;
constexpr int most_iterations = 60;

}  // namespace

template <class Visit>
void InteriorPointSolver::for_each_cone(Visit visit) {
  std::ranges::for_each(matrices_, visit);
  std::ranges::for_each(scalars_, visit);
  std::ranges::for_each(zeros_, visit);
}

void InteriorPointSolver::start(MomentProgram program) {
  cost_ = std::move(program.cost);
  constant_ = std::exchange(cost_[0], 0);
  const double length = std::sqrt(std::inner_product(cost_.begin(), cost_.end(), cost_.begin(), 0.0));
  unit_ = std::isnormal(length) ? std::exp2(std::ilogb(length)) : 1;
  for (double& entry : cost_) entry /= unit_;
  matrices_.clear();
  scalars_.clear();
  zeros_.clear();
  const std::int64_t size = std::ssize(cost_);
  additions_ = static_cast<double>(2 * size + std::ssize(program.equations) + 3);
  y_ = std::move(program.start);
  degree_ = 0;
  for (const Localiser& localiser : program.inequalities) degree_ += localiser.pattern ? localiser.pattern->size : 1;
  for (Localiser& localiser : program.inequalities) {
    additions_ += localiser.pattern ? static_cast<double>(localiser.weights.size()) : 1;
    if (localiser.pattern) {
      matrices_.emplace_back(std::move(localiser), y_, first_gap / degree_);
    } else {
      scalars_.emplace_back(std::move(localiser), y_, first_gap / degree_);
    }
  }
  for (Localiser& localiser : program.equations) zeros_.emplace_back(std::move(localiser));
  iteration_work_ = size * size * (size + 400) / 40;
  for_each_cone([&](const auto& cone) { iteration_work_ += 2 * cone.work(); });
  bound_ = -infinity;
  infeasibility_ = 1;
  iterations_ = 0;
}

double InteriorPointSolver::value() const {
  return constant_ + unit_ * std::inner_product(cost_.begin(), cost_.end(), y_.begin(), 0.0);
}

bool InteriorPointSolver::iterate(const StopRule& stop) {
  work_ += iteration_work_;
  const int size = static_cast<int>(y_.size());
  newton_.assign_zero(size, size);
  bool is_interior = true;
  for_each_cone([&](auto& cone) {
    if (is_interior) is_interior = cone.linearise(y_, newton_) && (cone.degree() < 2 || !stop.reached());
  });
  // The first moment stays.
  std::ranges::fill(newton_.row(0), 0);
  if (!is_interior || !factorise_semidefinite(newton_, size, stop)) return stop.reached();
  const double gap = gap_after({});
  StepLengths steps = find_direction(0, 0);
  const double shrinkage = std::clamp(gap_after(steps) / gap, tolerance::least_shrinkage, 1.0);
  const double target = shrinkage * shrinkage * gap / std::max(1, degree_);
  // The second order of a direction that cannot be followed far says little.
  for (int k = 0; k < correctors; ++k) steps = find_direction(target, std::sqrt(steps.primal * steps.dual));
  const double next_gap = gap_after(steps);
  if (std::isfinite(next_gap + sum_of_sizes(direction_))) {
    add_multiple(y_, steps.primal, direction_.data());
    for_each_cone([&](auto& cone) { cone.move(steps); });
    infeasibility_ *= 1 - steps.primal;
    prove();
  }
  return ++iterations_ < most_iterations && next_gap > tolerance::least_duality_gap && bound_ < infinity &&
         std::max(steps.primal, steps.dual) > tolerance::least_step;
}

StepLengths InteriorPointSolver::find_direction(double target, double correction) {
  direction_.resize(cost_.size());
  std::ranges::transform(cost_, direction_.begin(), std::negate());
  for_each_cone([&](auto& cone) { cone.add_right_side(target, correction, direction_); });
  solve_factorised(newton_, direction_);
  StepLengths steps{1 / long_step_share, 1 / long_step_share};
  for_each_cone([&](auto& cone) { cone.follow(direction_, steps); });
  const double reach = long_step_share * std::min(steps.primal, steps.dual);
  const double share = target > 0 ? std::lerp(short_step_share, long_step_share, reach) : long_step_share;
  return {share * steps.primal, share * steps.dual};
}

double InteriorPointSolver::gap_after(StepLengths steps) {
  double gap = 0;
  for_each_cone([&](const auto& cone) { gap += cone.gap_after(steps); });
  return gap;
}

void InteriorPointSolver::prove() {
  const double reach = sum_of_sizes(cost_);
  ReducedCost reduced{.values = cost_, .magnitude = reach};
  for_each_cone([&](auto& cone) { cone.price(reduced); });
  const double least = reduced.values[0] - sum_of_sizes(std::span(reduced.values).subspan(1)) - 2 * reduced.error -
                       additions_ * proof_tolerance::epsilon * reduced.magnitude;
  const double bound = constant_ + unit_ * least;
  if (!std::isfinite(bound)) return;
  bound_ = std::max(bound_, least > 2 * reach + 1 ? infinity : bound - proof_tolerance::epsilon * std::abs(bound));
}

}  // namespace minlp::sdp

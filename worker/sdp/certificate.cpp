#include "worker/sdp/certificate.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/proof_tolerances.hpp"
#include "worker/sdp/cholesky.hpp"
#include "worker/sdp/tolerances.hpp"

namespace minlp::sdp {
namespace {

using proof_tolerance::epsilon;
using proof_tolerance::function_rounding;

constexpr double shift_precision = 1.2;
constexpr double shift_growth = 3;
constexpr double least_lost_share = 0.05;
constexpr int most_factorisations = 60;
/// A proof aims this share of its margin above the target, so that rounding does not leave it just short.
constexpr double spare_margin = 0.02;

}  // namespace

void Certificate::set_multipliers(const Program& program, std::span<const float> diagonal,
                                  std::span<const float> weights) {
  program_ = &program;
  diagonal_.assign(diagonal.begin(), diagonal.end());
  weights_.assign(weights.begin(), weights.end());
  total_weight_ = sum_of_sizes(weights_);
  slack_ = program_->cost();
  magnitude_ = sum_of_sizes(slack_.all()) + sum_of_sizes(diagonal_);
  offset_ = 0;
  for (const Program::Constraint& constraint : program_->constraints()) {
    const double multiplier = std::max(constraint.multiplier, constraint.least_multiplier);
    offset_ -= multiplier * constraint.constant + std::abs(multiplier) * constraint.error;
    magnitude_ += std::abs(multiplier * constraint.constant);
    for (const auto& [i, j, a] : program_->entries_of(constraint)) {
      slack_[i][j] -= multiplier * a / 2;
      slack_[j][i] -= multiplier * a / 2;
      magnitude_ += std::abs(multiplier * a);
    }
  }
  for (int i = 0; i < program_->size(); ++i) slack_[i][i] -= diagonal_[i];
  offset_ -= program.null_space().project(slack_, 1);
  work_ += program.null_space().work() + 2 * std::ssize(slack_.all()) + 4 * program_->entry_count();
}

double Certificate::bound_at(double shift, double corner) const {
  const int size = program_->size();
  double sum = offset_ + diagonal_[0] - corner;
  double trace = std::abs(slack_[0][0]) + std::abs(corner) + largest_corner(shift);
  for (int i = 1; i < size; ++i) {
    const double d = diagonal_[i] - shift * weights_[i];
    sum += program_->is_sign(i) ? d : std::min(d, 0.0);
    trace += std::abs(slack_[i][i]) + shift * weights_[i];
  }
  // If Cholesky's method ends, no eigenvalue is below -(size + 3) epsilon × trace; and s' s <= size.
  const double additions = static_cast<double>(program_->constraints().size()) + size + 3;
  sum -= epsilon * (size * (size + 3.0) * trace + additions * (magnitude_ + trace));
  const double bound = program_->constant() + program_->unit() * sum - program_->error();
  return std::isfinite(bound) ? bound - function_rounding * std::abs(bound) : -infinity;
}

// Coordinate 0 is eliminated last, with a generous diagonal entry. Its pivot is what that had to spare.
double Certificate::prove_with(double shift) {
  const int last = program_->size() - 1;
  factor_ = slack_;
  for (int i = 1; i <= last; ++i) factor_[i][i] += shift * weights_[i];
  factor_[0][0] += largest_corner(shift);
  if (last > 0) std::ranges::swap_ranges(factor_.row(0), factor_.row(last));
  for (int i = 0; i <= last; ++i) std::swap(factor_[i][0], factor_[i][last]);
  work_ += std::ssize(slack_.all()) * (last + 100) / 30;
  if (!factorise(factor_, last + 1)) return -infinity;
  const double bound = bound_at(shift, largest_corner(shift) - factor_[last][last] * factor_[last][last]);
  lost_share_ =
      std::clamp((bound_at(0, 0) - bound) / (shift * program_->unit() * total_weight_), least_lost_share, 1.0);
  return bound;
}

double Certificate::prove(double target) {
  const double shift = (1 - spare_margin) * (bound_at(0, 0) - target) / (program_->unit() * total_weight_);
  if (!(shift > 0)) return -infinity;
  const double wider = shift / (shift_precision * lost_share_);
  double bound = prove_with(std::max(shift, wider));
  if (bound > -infinity && bound < target && wider > shift)
    bound = std::max(bound, prove_with(std::sqrt(shift * wider)));
  return bound;
}

// The bound is concave in the shift, and falls steeply towards the least that is feasible.
double Certificate::best_bound(double negligible, const StopRule& stop) {
  if (bound_at(0, 0) == -infinity) return -infinity;
  const double least = std::max(tolerance::least_shift, negligible / (program_->unit() * total_weight_));
  double best = -infinity;
  double fails = 0;
  double holds = infinity;
  double shift = std::max(shift_precision * last_shift_, least);
  for (int k = 0; k < most_factorisations && holds > std::max(least, shift_precision * fails); ++k) {
    const double bound = prove_with(shift);
    (bound > best ? holds : fails) = shift;
    best = std::max(best, bound);
    if (stop.reached()) break;
    if (holds == infinity) {
      shift *= shift_growth;
    } else {
      shift = fails == 0 ? std::max(least, holds / shift_growth) : std::sqrt(fails * holds);
    }
  }
  if (holds < infinity) last_shift_ = holds;
  return best;
}

}  // namespace minlp::sdp

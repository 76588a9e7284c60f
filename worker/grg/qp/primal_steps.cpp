#include "worker/grg/qp/tangent_qp.hpp"

#include "worker/grg/tolerances.hpp"

namespace minlp::grg {
namespace {

// The share of the precision that one variable may leave unused.
constexpr double precision_share = 0.01;
// After this many steps of length zero, ties are broken at random, against cycling.
constexpr int patience = 50;

}  // namespace

QpStatus TangentQp::optimise() {
  bool stationary = false;
  degenerate_steps_ = 0;
  for (bool first = true;; first = false) {
    stationary = stationary || std::ranges::none_of(hessian_.superbasics(), [&](int j) { return is_attractive(j); });
    if (first) std::ranges::fill(weights_, 1.0);
    const int freed = stationary ? most_attractive() : none;
    // Where rounding errors drive the pivots they never end. The Lagrangian will judge the point.
    if ((stationary && freed == none) || degenerate_steps_ > 2 * patience + nlp_.row_count()) return QpStatus::optimal;
    if (stationary && hessian_.has_cascaded()) return QpStatus::optimal;
    if (const QpStatus status = count_iteration(); status != QpStatus::optimal) return status;

    const bool flat = stationary && !release(freed);
    const double sign = flat && reduced_gradient_[freed] > 0 ? -1 : 1;
    const double slope = flat ? sign * reduced_gradient_[freed] : newton_direction(freed);
    if (std::isnan(slope)) return QpStatus::failed;
    const auto [blocked, step] = primal_ratio_test(flat ? infinity : 1, sign);
    if (step == infinity) {
      move_.for_each([&](int j, double move) { move_.overwrite(j, sign * move); });
      return QpStatus::unbounded;
    }
    degenerate_steps_ = -slope * step <= tolerance::idle_share * precision_ ? degenerate_steps_ + 1 : 0;
    value_ += slope * step * (flat ? 1 : 1 - step / 2);
    advance(sign * step);
    stationary = blocked == none;
    if (stationary) continue;
    if (iterate_.role[blocked] == Role::basic) load_rates(blocked);
    if (!bind(blocked, sign * move_[blocked] > 0 ? Role::at_upper : Role::at_lower)) return QpStatus::failed;
  }
}

// Whether moving j against its reduced gradient could lower the objective by an amount that counts.
bool TangentQp::is_attractive(int j) const {
  const double d = reduced_gradient_[j];
  if (std::abs(d) <= tolerance::reduced_gradient_noise * gradient_norm_) return false;
  const double distance = iterate_.role[j] == Role::superbasic ? iterate_.upper[j] - iterate_.lower[j]
                          : d > 0                              ? iterate_.z[j] - iterate_.lower[j]
                                                               : iterate_.upper[j] - iterate_.z[j];
  // A proof must allow for the whole distance. Elsewhere a negligible slope is followed only so far.
  const bool counts_in_full = iterate_.role[j] == Role::superbasic
                                  ? is_thorough_ && distance < infinity
                                  : is_thorough_ || std::abs(d) > tolerance::reduced_gradient * gradient_norm_;
  return std::abs(d) * (counts_in_full ? distance : std::min(distance, iterate_.reach(j))) >
         precision_share * precision_;
}

int TangentQp::most_attractive() {
  int best = none;
  double best_score = 0;
  const bool cycling = degenerate_steps_ > patience;
  for (int j = 0; j < nlp_.size(); ++j) {
    const double d = reduced_gradient_[j];
    if (d * d <= best_score * weights_[j]) continue;
    const Role role = iterate_.role[j];
    if (role == (d > 0 ? Role::at_lower : Role::at_upper) || !iterate_.is_movable(j) || !is_attractive(j)) continue;
    best_score = d * d / weights_[j] * (cycling ? random_share() * random_share() : 1);
    best = j;
  }
  return best;
}

// Harris's two passes: of the variables that reach a bound at about the same step, the one that moves fastest.
TangentQp::Block TangentQp::primal_ratio_test(double longest, double sign) {
  double pace = 0;
  for (const int j : hessian_.superbasics()) pace = std::max(pace, std::abs(move_[j]));
  candidates_.clear();
  double limit = longest;
  move_.for_each([&](int j, double move) {
    const double speed = std::abs(move);
    if (speed <= tolerance::singular_pivot * pace) return;
    const double distance = sign * move > 0 ? iterate_.upper[j] - iterate_.z[j] : iterate_.z[j] - iterate_.lower[j];
    if (distance == infinity || distance > limit * speed) return;
    limit = std::min(limit, std::max(distance + bound_tolerance(j), bound_tolerance(j) / 2) / speed);
    candidates_.push_back({j, std::max(distance, 0.0) / speed});
  });
  Block block{none, longest};
  if (limit >= longest) return block;
  double fastest = 0;
  for (const auto [j, step] : candidates_) {
    const double speed = std::abs(move_[j]) * (degenerate_steps_ > patience ? random_share() : 1);
    if (step > limit || speed <= fastest) continue;
    fastest = speed;
    block = {j, step};
  }
  return block;
}

void TangentQp::update_primal_weights(int leaving, int entering) {
  const double weight = weights_[entering] / (rates_[entering] * rates_[entering]);
  if (weight > tolerance::largest_devex_weight) return void(std::ranges::fill(weights_, 1.0));
  rates_.for_each([&](int j, double rate) { weights_[j] = std::max(weights_[j], weight * rate * rate); });
  weights_[leaving] = std::max(weight, 1.0);
}

}  // namespace minlp::grg

#include "worker/grg/qp/tangent_qp.hpp"

#include "worker/grg/tolerances.hpp"

namespace minlp::grg {
namespace {

constexpr int pivots_per_variable = 5;
constexpr int spare_pivots = 200;
// The newest superbasic enters the basis unless another's pivot is this much larger: it leaves the factor for free.
constexpr double newest_bonus = 10;

}  // namespace

TangentQp::TangentQp(Iterate& iterate, Basis& basis, ReducedHessian& hessian, Lagrangian& lagrangian, Effort& effort)
    : iterate_(iterate),
      nlp_(iterate.nlp),
      basis_(basis),
      hessian_(hessian),
      lagrangian_(lagrangian),
      effort_(effort),
      reduced_gradient_(nlp_.size()),
      move_(nlp_.size()),
      change_(nlp_.size()),
      rates_(nlp_.size()),
      shifts_(nlp_.size()),
      suspects_(nlp_.size()),
      weights_(nlp_.size()),
      farkas_(nlp_.row_count()) {}

QpStatus TangentQp::start(double value, std::span<const double> gradient, double precision) {
  value_ = value;
  precision_ = precision;
  gradient_norm_ = tolerance::least_gradient_norm * precision;
  const bool corrected = load_corrections();
  change_.clear();
  if (corrected) {
    hessian_.multiply(move_, change_);
    move_.for_each([&](int j, double move) {
      value_ += move * (gradient[j] + change_[j] / 2);
      iterate_.z[j] += move;
    });
  }
  for (int j = 0; j < nlp_.size(); ++j) {
    if (gradient[j] == 0) continue;
    change_.add(j, gradient[j]);
    if (!iterate_.is_fixed(j)) gradient_norm_ = std::max(gradient_norm_, std::abs(gradient[j]));
  }
  basis_.reduce(change_);
  std::ranges::fill(reduced_gradient_, 0.0);
  change_.drain([&](int j, double entry) { reduced_gradient_[j] = iterate_.role[j] == Role::basic ? 0 : entry; });
  dual_tolerance_ =
      std::max(std::min(tolerance::reduced_gradient * gradient_norm_, tolerance::dual_precision_share * precision_),
               tolerance::reduced_gradient_noise * gradient_norm_);

  begin_pivoting();
  if (!corrected && most_violated() == none) return QpStatus::optimal;
  // The corrections and the Newton step of the superbasics are one iteration.
  if (std::ranges::any_of(hessian_.superbasics(), [&](int j) { return is_attractive(j); })) try_newton_step();
  return count_iteration();
}

// Dual steps start from a minimum over the superbasics, wherever it lies. One far outside the box would cost digits and
// pivots, so then the costs are shifted instead.
void TangentQp::try_newton_step() {
  const double slope = newton_direction();
  bool near = true;
  move_.for_each([&](int j, double move) {
    near &= j >= nlp_.variable_count() || std::abs(move) <= iterate_.size(j) + bound_tolerance(j);
  });
  if (!near) return;
  value_ += slope / 2;
  advance(1);
}

QpStatus TangentQp::solve(double cutoff) {
  if (const QpStatus status = repair_bounds(cutoff); status != QpStatus::optimal) return status;
  remove_shifts();
  const QpStatus status = optimise();
  return status == QpStatus::optimal && !std::isfinite(value_) ? QpStatus::failed : status;
}

QpStatus TangentQp::restore() {
  basis_.refresh();
  hessian_.flatten();
  if (load_corrections()) move_.for_each([&](int j, double move) { iterate_.z[j] += move; });
  for (int j = 0; j < nlp_.size(); ++j) {
    const Role role = iterate_.role[j];
    reduced_gradient_[j] = role == Role::at_lower ? random_share() : role == Role::at_upper ? -random_share() : 0;
  }
  gradient_norm_ = 1;
  dual_tolerance_ = tolerance::restoration_dual;
  begin_pivoting();
  const QpStatus status = count_iteration();
  return status == QpStatus::optimal ? repair_bounds(infinity) : status;
}

// Sets move_ to what takes the nonbasics into their bounds and the point onto the tangents. False if that is nothing.
bool TangentQp::load_corrections() {
  std::vector<double>& z = iterate_.z;
  std::vector<Role>& role = iterate_.role;
  const int n = nlp_.variable_count();
  bool needed = false;
  move_.clear();
  for (int j = 0; j < n; ++j) {
    if (role[j] <= Role::superbasic) continue;
    const double target = iterate_.clipped(j, z[j]);
    role[j] = iterate_.resting_role(j, target);
    if (target == z[j]) continue;
    move_.set(j, target - z[j]);
    needed = true;
  }
  residual_.clear();
  for (int j = n; j < nlp_.size(); ++j) {
    const double activity = nlp_.activity(j - n);
    if (role[j] <= Role::superbasic) {
      z[j] = activity;
      continue;
    }
    if (role[j] == Role::held) z[j] = activity;
    z[j] = iterate_.clipped(j, z[j]);
    role[j] = iterate_.resting_role(j, z[j]);
    const double residual = activity - z[j];
    if (std::abs(residual) <= tolerance::roundoff * iterate_.bound_tolerance[j] / tolerance::bound) continue;
    residual_.push_back({j - n, residual});
    needed |= std::abs(residual) > iterate_.bound_tolerance[j];
  }
  if (needed || !residual_.empty()) basis_.complete(move_, residual_);
  if (!needed && !residual_.empty()) move_.for_each([&](int j, double move) { z[j] += move; });
  return needed;
}

void TangentQp::begin_pivoting() {
  suspects_.clear();
  for (int j = 0; j < nlp_.size(); ++j) {
    if (excess(j) > iterate_.bound_tolerance[j]) suspects_.set(j, 1);
  }
  shifts_.clear();
  shifted_ = dual_phase_ = false;
  shifted_value_ = 0;
  degenerate_steps_ = 0;
  pivots_left_ = spare_pivots + std::int64_t{pivots_per_variable} * nlp_.size();
}

QpStatus TangentQp::count_iteration() {
  if (--pivots_left_ < 0) return QpStatus::failed;
  effort_.report(iterate_);
  return effort_.spend() ? QpStatus::optimal : QpStatus::exhausted;
}

// Aims at the minimum over the superbasics, and returns the slope. If one was just `freed`, the others' reduced
// gradients are negligible and are left out, since they could turn it back into its bound.
double TangentQp::newton_direction(int freed) {
  const std::span<const int> superbasics = hessian_.superbasics();
  superbasic_move_.resize(superbasics.size());
  for (int k = 0; k < hessian_.size(); ++k) {
    superbasic_move_[k] = freed == none || superbasics[k] == freed ? -reduced_gradient_[superbasics[k]] : 0;
  }
  hessian_.solve(superbasic_move_);
  complete_direction();
  double slope = 0;
  for (int k = 0; k < hessian_.size(); ++k) slope += reduced_gradient_[superbasics[k]] * superbasic_move_[k];
  return slope;
}

// Sets move_ and change_ from superbasic_move_.
void TangentQp::complete_direction() {
  move_.clear();
  for (int k = 0; k < hessian_.size(); ++k) {
    if (superbasic_move_[k] != 0) move_.set(hessian_.superbasics()[k], superbasic_move_[k]);
  }
  basis_.complete(move_);
  curvature_along_direction();
}

// Sets change_ from move_, and returns the curvature along it.
double TangentQp::curvature_along_direction() {
  change_.clear();
  hessian_.multiply(move_, change_);
  double curvature = 0;
  change_.for_each([&](int j, double value) { curvature += value * move_[j]; });
  basis_.reduce(change_);
  return curvature;
}

// Makes j superbasic. If that opens a direction without curvature, aims along it, with j rising, and returns false.
bool TangentQp::release(int j) {
  move_.clear();
  basis_.edge(j, move_);
  const double curvature = curvature_along_direction();
  if (hessian_.append(j, curvature, change_)) return true;
  if (std::ranges::any_of(hessian_.superbasics(), [&](int k) { return change_[k] != 0; })) {
    superbasic_move_.resize(hessian_.size());
    hessian_.null_vector(superbasic_move_);
    complete_direction();
  }
  return false;
}

void TangentQp::advance(double step) {
  if (step == 0) return;
  move_.for_each([&](int j, double move) {
    iterate_.z[j] += step * move;
    if (excess(j) > iterate_.bound_tolerance[j]) suspects_.set(j, 1);
  });
  change_.for_each([&](int j, double change) {
    if (iterate_.role[j] != Role::basic) reduced_gradient_[j] += step * change;
  });
}

void TangentQp::load_rates(int j) {
  rates_.clear();
  rates_.set(j, 1);
  basis_.reduce(rates_);
}

// Makes j nonbasic. If it was basic, rates_ are its rates and a superbasic replaces it. False on a singular basis.
bool TangentQp::bind(int j, Role side) {
  iterate_.z[j] = side == Role::at_lower ? iterate_.lower[j] : iterate_.upper[j];
  if (iterate_.role[j] == Role::superbasic) {
    hessian_.remove(j);
    iterate_.role[j] = side;
    return true;
  }
  int entering = hessian_.superbasics().back();
  double best = newest_bonus * std::abs(rates_[entering]);
  for (const int k : hessian_.superbasics()) {
    if (std::abs(rates_[k]) <= best) continue;
    best = std::abs(rates_[k]);
    entering = k;
  }
  const double pivot = rates_[entering];
  if (pivot == 0) return false;
  const double multiplier = reduced_gradient_[entering] / pivot;
  if (multiplier != 0) {
    rates_.for_each([&](int k, double rate) {
      if (iterate_.role[k] != Role::basic) reduced_gradient_[k] -= multiplier * rate;
    });
  }
  reduced_gradient_[entering] = 0;
  reduced_gradient_[j] = multiplier;
  dual_phase_ ? update_dual_weights(j, entering) : update_primal_weights(j, entering);
  hessian_.eliminate(entering, rates_);
  return basis_.exchange(j, side, entering, pivot);
}

}  // namespace minlp::grg

#include "worker/grg/saddle_probe.hpp"

#include <array>
#include <random>

#include "worker/grg/tolerances.hpp"

namespace minlp::grg {
namespace {

// Relative to each variable's size. The first two are opposite, for an inflection; the others draw new signs,
// which only a flat spot in several variables needs.
constexpr std::array probe_radii{0.02, -0.02, 0.05, 0.05};
constexpr int descent_iterations = 200;

}  // namespace

SaddleProbe::SaddleProbe(Workspace& workspace, FeasiblePath& path)
    : work_(workspace), iterate_(workspace.iterate), nlp_(workspace.nlp), path_(path), move_(nlp_.size()) {}

Verdict SaddleProbe::run(int seed) {
  if (nlp_.nonlinear_variables().empty() || !find_loose_variables()) return std::nullopt;
  const double objective = nlp_.objective();
  remember();
  for (int k = 0; k < std::ssize(probe_radii) && !work_.effort.exhausted(); ++k) {
    const NlpStatus status = work_.effort.within(descent_iterations, [&] {
      return displace(probe_radii[k], seed * static_cast<int>(probe_radii.size()) + std::max(k, 1))
                 ? path_.run()
                 : NlpStatus::stalled;
    });
    if (status == NlpStatus::unbounded) return status;
    const double goal = objective - tolerance::stalled_factor * work_.precision();
    if (iterate_.evaluate() && iterate_.worst_violation() <= 1 && nlp_.objective() < goal) return status;
    go_back();
    if (k == 1 && (loose_.size() == 1 || !is_flat_)) break;
  }
  return std::nullopt;
}

void SaddleProbe::shake() {
  if (find_loose_variables()) displace(probe_radii[0], 0);
}

bool SaddleProbe::find_loose_variables() {
  work_.basis.refresh();
  loose_.clear();
  is_flat_ = false;
  for (int j = 0; j < nlp_.size(); ++j) {
    if (iterate_.role[j] == Role::basic || iterate_.is_fixed(j)) continue;
    const int n = nlp_.variable_count();
    const double slope = j < n ? work_.lagrangian.gradient()[j] : work_.multipliers[j - n];
    const bool on_bound = iterate_.role[j] > Role::held;
    if (on_bound && std::abs(slope) * iterate_.size(j) > tolerance::loose_multiplier * work_.precision()) continue;
    loose_.push_back(j);
    is_flat_ |= slope == 0 && j < n && nlp_.is_nonlinear(j);
  }
  return !loose_.empty();
}

// Leaves the problem evaluated at a point that meets the linear rows.
bool SaddleProbe::displace(double radius, int seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution share(0.5, 1.0);
  work_.basis.refresh();
  move_.clear();
  for (const int j : loose_) {
    const double move = (random() % 2 == 0 ? radius : -radius) * share(random) * iterate_.size(j);
    if (iterate_.role[j] != Role::basic) move_.set(j, iterate_.reflected(j, move) - iterate_.z[j]);
  }
  work_.basis.complete(move_);
  // No basic may move far either.
  double length = 1;
  move_.for_each([&](int j, double move) {
    if (j >= nlp_.variable_count() || iterate_.is_fixed(j)) return;
    length = std::min(length, std::abs(radius) * iterate_.size(j) / std::abs(move));
  });
  move_.for_each([&](int j, double move) {
    iterate_.z[j] += length * move;
    if (iterate_.role[j] != Role::basic) iterate_.role[j] = iterate_.resting_role(j, iterate_.z[j]);
  });
  return iterate_.evaluate() && work_.qp.restore() == QpStatus::optimal && iterate_.evaluate();
}

void SaddleProbe::remember() {
  variables_.assign(nlp_.x().begin(), nlp_.x().end());
  multipliers_ = work_.model_multipliers();
  roles_ = iterate_.role;
}

void SaddleProbe::go_back() {
  work_.take_optimum(variables_, multipliers_, roles_);
  work_.raise_bound(work_.multipliers);
}

}  // namespace minlp::grg

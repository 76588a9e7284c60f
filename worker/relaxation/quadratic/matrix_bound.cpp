#include "worker/relaxation/quadratic/matrix_bound.hpp"

#include <algorithm>
#include <cmath>

namespace minlp::quadratic {
namespace {

constexpr MatrixBound::Descent plain_descent{
    .penalty = 2.2F, .round_steps = 20, .polish_steps = 30, .reduction = 0.05F};
/// Rows that bind need larger multipliers than cliques do, and a higher penalty to reach them. The estimates then swing
/// unless each minimisation goes further.
constexpr MatrixBound::Descent row_descent{.penalty = 5, .round_steps = 30, .polish_steps = 100, .reduction = 0.01F};
/// A polish takes at most so many minimisations, each under this share of the penalty of the one before.
constexpr int most_polishes = 5;
constexpr float first_polish_share = 0.2F;
constexpr float polish_share = 0.6F;
/// An early estimate may be far too high, and so the margin that it leaves.
constexpr double margin_decay = 0.8;
/// An open node is polished until its bound loses less than this share of the gap, or so many times.
constexpr double tolerated_loss = 0.3;
constexpr int settling_polishes = 1;
constexpr int row_settling_polishes = 3;
/// The bound of a paused node is judged against others, so it too is polished now and then.
constexpr int rounds_between_polishes = 12;
constexpr int cold_settling_polishes = 4;

/// The pace is taken over so many rounds, and must reach the target within so many more.
constexpr int warm_window = 2;
constexpr int row_window = 4;
constexpr int cold_window = 5;
constexpr double warm_patience = 4;
constexpr double row_patience = 30;
constexpr double cold_patience = 60;
constexpr int most_warm_rounds = 30;
constexpr int most_cold_rounds = 100;
/// A cold start adds only triangles for so many rounds.
constexpr int triangle_rounds = 6;
constexpr int largest_clique = 7;

}  // namespace

bool MatrixBound::start(const QuadraticModel& model, const Cube& cube, const sdp::Form& objective,
                        const MatrixStart* parent) {
  cuts_.start(model, cube, objective, program_);
  work_ += 10 * std::ssize(program_.cost().all()) + 2 * program_.null_space().work();
  if (cuts_.is_infeasible()) return false;
  estimates_.clear();
  margin_ = 0;
  polished_at_ = 0;
  bound_ = -infinity;
  is_cold_ = parent == nullptr;
  descent_ = model.sides.empty() ? plain_descent : row_descent;
  schedule_ = model.sides.empty() ? Schedule{warm_window, warm_patience, settling_polishes}
                                  : Schedule{row_window, row_patience, row_settling_polishes};
  if (is_cold_) {
    schedule_ = {cold_window, cold_patience, cold_settling_polishes};
    start_cold(program_, random_, solver_);
  } else {
    start_warm(*parent, cube, program_, cuts_, random_, solver_);
  }
  return true;
}

// A bound above the ceiling shows that there is no point, and closes a node whatever the cutoff.
double MatrixBound::reachable(double target) const { return std::min(target, program_.ceiling() + program_.unit()); }

double MatrixBound::step(float penalty, int steps, const StopRule& stop) {
  solver_.minimise(penalty, steps, descent_.reduction, stop);
  solver_.update_multipliers();
  return solver_.estimate();
}

bool MatrixBound::run_round(double target, const StopRule& stop) {
  target = reachable(target);
  if (!estimates_.empty()) {
    cuts_.drop_idle();
    cuts_.separate(solver_.products(), is_cold_ && rounds() < triangle_rounds ? 3 : largest_clique, random_);
  }
  estimates_.push_back(step(descent_.penalty, descent_.round_steps, stop));
  margin_ *= margin_decay;
  if (estimates_.back() > target + margin_) polish_and_prove(target, stop);
  return bound_ < target && !has_stalled(target + margin_);
}

bool MatrixBound::prove(double target) {
  certificate_.set_multipliers(program_, solver_.diagonal(), solver_.weights());
  bound_ = std::max(bound_, certificate_.prove(target));
  return bound_ >= target;
}

void MatrixBound::polish_and_prove(double target, const StopRule& stop) {
  float penalty = first_polish_share * descent_.penalty;
  double estimate = estimates_.back();
  for (int k = 0; estimate > target && !prove(target) && k < most_polishes && !stop.reached(); ++k) {
    estimate = step(penalty, descent_.polish_steps, stop);
    penalty *= polish_share;
  }
  margin_ = std::max(estimates_.back() - estimate, 2 * (estimates_.back() - target));
}

bool MatrixBound::has_stalled(double target) const {
  const int window = schedule_.window;
  if (rounds() <= (is_cold_ ? window + triangle_rounds : window)) return false;
  // Estimates that fall have not settled either.
  const double pace = std::abs(estimates_.back() - estimates_[rounds() - 1 - window]) / window;
  const double gap = std::min(std::abs(target - estimates_.back()), program_.unit() * program_.size());
  return rounds() >= (is_cold_ ? most_cold_rounds : most_warm_rounds) || !(pace * schedule_.patience > gap);
}

void MatrixBound::settle(double target, bool is_final, const StopRule& stop) {
  target = reachable(target);
  const int polishes = is_final || rounds() >= polished_at_ + rounds_between_polishes ? schedule_.polishes : 0;
  if (polishes > 0) polished_at_ = rounds();
  float penalty = first_polish_share * descent_.penalty;
  for (int k = 0; bound_ < target; ++k, penalty *= polish_share) {
    const double estimate = polishes > 0 ? step(penalty, descent_.polish_steps, stop) : solver_.estimate();
    const double loss = tolerated_loss * std::min(std::abs(target - estimate), program_.unit() * program_.size());
    certificate_.set_multipliers(program_, solver_.diagonal(), solver_.weights());
    bound_ = std::max(bound_, certificate_.best_bound(loss / 10, stop));
    if (k + 1 >= polishes || estimate - bound_ < loss || stop.reached()) return;
  }
}

MatrixStart MatrixBound::end_of(const Cube& cube) const {
  return {cube, solver_.factor(), cuts_.priced(), program_.unit()};
}

}  // namespace minlp::quadratic

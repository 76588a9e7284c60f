#include "worker/grg/feasible_path.hpp"

#include "worker/grg/tolerances.hpp"

namespace minlp::grg {
namespace {

constexpr int most_steps = 1000;
constexpr int most_idle_steps = 12;
// Over this many iterations, or one for each variable and row, the merit must fall by this share.
constexpr int progress_span = 1000;
constexpr double least_phase_one_progress = 0.01;
constexpr int most_trials = 6;
constexpr int most_newton_steps = 30;
constexpr double backtrack = 0.3;
// The share of the predicted gain at which the model is trusted further.
constexpr double good_gain = 0.5;
// Newton's method must shrink the violation by this factor at each step, and aims at this share of the tolerance.
constexpr double newton_contraction = 0.7;
constexpr double restored = 0.05;
// Relative to the objective's change when a variable moves by its size.
constexpr double first_damping = 0.1;
constexpr double damping_decay = 0.1;
constexpr double damping_jump = 1e3;
constexpr double weight_memory = 0.1;
constexpr double basis_growth = 4;

}  // namespace

NlpStatus FeasiblePath::run() {
  std::ranges::fill(work_.weights, 0.0);
  iterate_.rescale_rows(work_.weights);
  if (iterate_.worst_violation() > 1) {
    const Verdict verdict = find_feasible_point();
    for (const int i : nlp_.nonlinear_rows()) iterate_.reset_row_bounds(i);
    costs_.clear();
    if (verdict) return *verdict;
  }
  return minimise();
}

Verdict FeasiblePath::find_feasible_point() {
  costs_.assign(nlp_.size(), 0.0);
  if (!relax_violated_rows()) return restore() ? Verdict() : NlpStatus::stalled;
  begin_phase();
  for (int count = 0; count < most_steps && idle_steps_ < most_idle_steps; ++count) {
    if (const Verdict verdict = step()) return verdict;
    if (!relax_violated_rows()) return std::nullopt;
    if (work_.convex && work_.lagrangian.proves_infeasible(work_.multipliers, tolerance::bound)) {
      return NlpStatus::infeasible;
    }
    if (crawls()) break;
  }
  return NlpStatus::locally_infeasible;
}

// Confines each violated row to its wrong side, at a cost for each unit, and frees those that are now met.
bool FeasiblePath::relax_violated_rows() {
  bool violated = false;
  for (const int i : nlp_.nonlinear_rows()) {
    const int s = nlp_.slack(i);
    iterate_.reset_row_bounds(i);
    const double cost = iterate_.meets(i) ? 0 : nlp_.activity(i) > iterate_.upper[s] ? 1 : -1;
    if (cost == 0 && costs_[s] != 0) idle_steps_ = 0;
    costs_[s] = cost;
    if (cost == 0) continue;
    violated = true;
    iterate_.lower[s] = cost > 0 ? iterate_.upper[s] : -infinity;
    iterate_.upper[s] = cost > 0 ? infinity : nlp_.model().rows[i].lower / nlp_.unit(s);
    iterate_.z[s] = nlp_.activity(i);
    if (iterate_.role[s] != Role::basic) iterate_.role[s] = Role::held;
  }
  return violated;
}

NlpStatus FeasiblePath::minimise() {
  work_.measure_objective();
  begin_phase();
  for (int count = 0; count < most_steps && idle_steps_ < most_idle_steps; ++count) {
    if (const Verdict verdict = step()) return *verdict;
    if (const Verdict verdict = work_.judge()) return *verdict;
    if (diverged()) return NlpStatus::unbounded;
    if (crawls()) break;
  }
  if (!work_.convex && idle_steps_ >= most_idle_steps) return NlpStatus::optimal;
  return work_.judge(tolerance::stalled_factor).value_or(NlpStatus::stalled);
}

void FeasiblePath::begin_phase() {
  double scale = precision();
  for (int k = 0; k < std::ssize(work_.weights); ++k) {
    const int i = nlp_.nonlinear_rows()[k];
    work_.weights[k] = in_phase_one() ? -costs_[nlp_.slack(i)] : 0;
    if (work_.weights[k] == 0) continue;
    for (const auto [j, value] : nlp_.rows()[i]) scale = std::max(scale, std::abs(value) * iterate_.size(j));
  }
  for (int j = 0; j < nlp_.variable_count() && !in_phase_one(); ++j) {
    scale = std::max(scale, std::abs(nlp_.gradient()[j]) * iterate_.size(j));
  }
  damping_ = work_.convex && nlp_.is_quadratic_program() ? 0 : first_damping * scale;
  least_damping_ = in_phase_one() ? tolerance::smallest_phase_one_damping * damping_
                                  : std::min(tolerance::smallest_damping * damping_, work_.accuracy);
  idle_steps_ = 0;
  span_start_ = work_.effort.iterations;
  span_merit_ = merit();
}

bool FeasiblePath::crawls() {
  if (work_.effort.iterations - span_start_ < std::max(progress_span, nlp_.size())) return false;
  span_start_ = work_.effort.iterations;
  const double before = std::exchange(span_merit_, merit());
  return before - merit() < (in_phase_one() ? least_phase_one_progress : tolerance::least_progress) * std::abs(before);
}

// One step along the minimiser of the tangent program, and back to the rows.
Verdict FeasiblePath::step() {
  iterate_.rescale_rows(work_.weights);
  work_.basis.refresh();
  work_.basis.improve_conditioning(basis_growth);
  for (int i = 0; i < nlp_.row_count(); ++i) {
    if (iterate_.role[nlp_.slack(i)] <= Role::held) iterate_.z[nlp_.slack(i)] = nlp_.activity(i);
  }
  origin_ = iterate_.z;
  double before = merit();
  note_residuals();
  QpStatus status = work_.linearise(damping_, costs_);
  if (status == QpStatus::optimal) status = work_.qp.solve(infinity);
  if (status == QpStatus::unbounded) return follow_ray();
  if (status == QpStatus::optimal) {
    work_.take_multipliers(weight_memory, costs_);
    // The point may owe part of its value to rows that it meets only within their tolerance.
    for (const auto [i, residual] : residuals_)
      before += in_phase_one() ? 0 : std::abs(work_.multipliers[i]) * residual;
  }
  const double predicted = (in_phase_one() ? 0 : before) - work_.qp.value();
  double length = 0;
  if (status == QpStatus::optimal) {
    length = search_line(before, predicted);
  } else {
    // The point meets the rows within their tolerance, so tangents that exclude it ask too much.
    if (status == QpStatus::infeasible || status == QpStatus::blocked) work_.qp.set_leniency(2 * tolerance::row_factor);
    return_to_origin();
  }
  if (work_.effort.exhausted()) return work_.exhausted();

  const double gain = before - merit();
  idle_steps_ = gain > precision() ? 0 : idle_steps_ + 1;
  if (length == 1 && gain >= good_gain * predicted - precision()) {
    damping_ = std::max(least_damping_, damping_ * damping_decay * (idle_steps_ > 0 ? damping_decay : 1));
  } else if (length < 1) {
    damping_ = std::max(damping_, precision()) * (length > 0 ? 1 / length : damping_jump);
  }
  return std::nullopt;
}

void FeasiblePath::note_residuals() {
  residuals_.clear();
  for (int i = 0; i < nlp_.row_count(); ++i) {
    const double residual = std::abs(nlp_.activity(i) - iterate_.clipped(nlp_.slack(i), nlp_.activity(i)));
    if (residual > 0) residuals_.push_back({i, residual});
  }
}

// A ray is one of the problem if a point far along it from the origin is still feasible, and far better.
bool FeasiblePath::ray_holds() {
  double pace = 0, slope = 0, magnitude = 0;
  for (int j = 0; j < nlp_.variable_count(); ++j) {
    pace = std::max(pace, std::abs(work_.ray[j]));
    slope += nlp_.gradient()[j] * work_.ray[j] / nlp_.unit(j);
    magnitude += std::abs(nlp_.gradient()[j] * work_.ray[j] / nlp_.unit(j));
  }
  if (in_phase_one() || !(slope < -tolerance::reduced_gradient * magnitude)) return false;
  const double distance = tolerance::divergence / pace;
  const double goal = nlp_.objective() + tolerance::sufficient_gain * distance * slope;
  for (int j = 0; j < nlp_.variable_count(); ++j) iterate_.z[j] += distance * work_.ray[j] / nlp_.unit(j);
  const bool holds = iterate_.evaluate() && iterate_.worst_violation() <= 1 && nlp_.objective() < goal;
  return_to_origin();
  return holds;
}

Verdict FeasiblePath::follow_ray() {
  std::ranges::fill(work_.ray, 0.0);
  return_to_origin();
  work_.qp.ray().for_each([&](int j, double move) {
    if (j < nlp_.variable_count() && std::abs(move) > tolerance::singular_pivot) work_.ray[j] = move * nlp_.unit(j);
  });
  if (ray_holds()) return NlpStatus::unbounded;
  ++idle_steps_;
  damping_ = std::max(damping_, precision()) * damping_jump;
  return std::nullopt;
}

// Returns the share of the step that was taken.
double FeasiblePath::search_line(double before, double predicted) {
  target_ = iterate_.z;
  target_roles_ = iterate_.role;
  double length = 1;
  for (int trial = 0; trial < most_trials && !work_.effort.exhausted(); ++trial, length *= backtrack) {
    if (trial > 0) {
      for (int j = 0; j < nlp_.size(); ++j) iterate_.z[j] = origin_[j] + length * (target_[j] - origin_[j]);
      iterate_.role = target_roles_;
      work_.basis.forget();
    }
    // Near the optimum the gain is lost in the noise of the restoration, yet the step still sharpens the multipliers.
    const double required = predicted > precision() ? tolerance::sufficient_gain * length * predicted : -precision();
    if (!iterate_.evaluate()) continue;
    // In phase 1 a row may be lost again, if the others gain much more.
    if (in_phase_one() && predicted > precision() && before - merit() >= good_gain * length * predicted) return length;
    if (restore() && before - merit() >= required) return length;
  }
  return_to_origin();
  return 0;
}

// Newton's method on the basics, from the last evaluation.
bool FeasiblePath::restore() {
  double previous = infinity;
  for (int count = 0; count < most_newton_steps; ++count) {
    const double violation = iterate_.worst_violation();
    if (violation <= restored) return true;
    if (violation > newton_contraction * previous) return violation <= 1;
    previous = violation;
    const QpStatus status = work_.qp.restore();
    if (!iterate_.evaluate()) return false;
    if (status != QpStatus::optimal) return iterate_.worst_violation() <= 1;
  }
  return iterate_.worst_violation() <= 1;
}

void FeasiblePath::return_to_origin() {
  iterate_.z = origin_;
  iterate_.evaluate();
}

double FeasiblePath::merit() const {
  if (!in_phase_one()) return nlp_.objective();
  double sum = 0;
  for (const int i : nlp_.nonlinear_rows()) {
    const Row& row = nlp_.model().rows[i];
    const double unit = nlp_.unit(nlp_.slack(i));
    sum += std::max({0.0, row.lower / unit - nlp_.activity(i), nlp_.activity(i) - row.upper / unit});
  }
  return sum;
}

double FeasiblePath::precision() const {
  return in_phase_one() ? work_.accuracy * std::max(merit(), tolerance::bound) : work_.precision();
}

// Rounding may hold a point back long before it has diverged, so a far step is also tried as a ray.
bool FeasiblePath::diverged() {
  const double farthest = largest_magnitude(nlp_.x());
  if (idle_steps_ > 0 || farthest <= tolerance::runaway_size) return false;
  for (int j = 0; j < nlp_.variable_count(); ++j) work_.ray[j] = (iterate_.z[j] - origin_[j]) * nlp_.unit(j);
  if (farthest > tolerance::divergence) return true;
  for (int j = 0; j < nlp_.variable_count(); ++j) {
    if (std::isfinite(work_.ray[j] > 0 ? iterate_.upper[j] : iterate_.lower[j])) work_.ray[j] = 0;
  }
  origin_ = iterate_.z;
  return ray_holds();
}

}  // namespace minlp::grg

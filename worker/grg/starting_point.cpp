#include "worker/grg/starting_point.hpp"

#include <array>

#include "worker/grg/tolerances.hpp"

namespace minlp::grg {
namespace {

constexpr int most_attempts = 40;
// How far the attempts move each nonlinear variable, relative to its size.
constexpr std::array radii{0.01, 0.3, 1.0, 1.0, 3.0, 10.0, 100.0, 1e4};
constexpr std::array leniencies{1.0, 10.0, 100.0};

}  // namespace

Verdict StartingPoint::find(int attempt) {
  was_found_ = false;
  origin_ = work_.iterate.z;
  random_.seed(attempt + 1);
  std::size_t narrowest = 0;
  for (; attempt < most_attempts; ++attempt) {
    if (attempt > 0) scatter(attempt);
    QpStatus status = QpStatus::infeasible;
    for (; attempt > 0 && tolerance::start_margins[narrowest] > 0; ++narrowest) {
      status = meet_linear_rows(tolerance::start_margins[narrowest]);
      if (status == QpStatus::optimal || status == QpStatus::exhausted) break;
    }
    for (const double leniency : leniencies) {
      if (status == QpStatus::optimal || status == QpStatus::exhausted) break;
      work_.qp.set_leniency(leniency);
      status = meet_linear_rows(0);
      if (status == QpStatus::infeasible) return NlpStatus::infeasible;
    }
    if (status == QpStatus::exhausted) return work_.exhausted();
    if (status != QpStatus::optimal) return NlpStatus::stalled;
    was_found_ = work_.iterate.evaluate();
    if (was_found_) return std::nullopt;
  }
  return NlpStatus::locally_infeasible;
}

void StartingPoint::scatter(int attempt) {
  Iterate& iterate = work_.iterate;
  iterate.z = origin_;
  const double radius = radii[(attempt - 1) % radii.size()];
  // Most domains lie on the positive side, so the first round of attempts only moves up.
  std::uniform_real_distribution share(attempt <= std::ssize(radii) / 2 ? 0.5 : -1.0, 1.0);
  for (const int j : work_.nlp.nonlinear_variables()) {
    iterate.z[j] = iterate.reflected(j, radius * share(random_) * iterate.size(j));
  }
}

// Nonlinear rows are free meanwhile, with basic slacks, so their values and derivatives play no part.
QpStatus StartingPoint::meet_linear_rows(double margin) {
  Iterate& iterate = work_.iterate;
  ScaledNlp& nlp = work_.nlp;
  lower_ = iterate.lower;
  upper_ = iterate.upper;
  for (const int j : nlp.nonlinear_variables()) {
    const double width = margin * iterate.size(j);
    iterate.lower[j] += width;
    iterate.upper[j] -= width;
  }
  for (int j = 0; j < nlp.variable_count(); ++j) {
    iterate.z[j] = iterate.clipped(j, iterate.z[j]);
    iterate.role[j] = iterate.resting_role(j, iterate.z[j]);
  }
  std::fill(iterate.role.begin() + nlp.variable_count(), iterate.role.end(), Role::basic);
  for (const int i : nlp.nonlinear_rows()) {
    iterate.lower[nlp.slack(i)] = -infinity;
    iterate.upper[nlp.slack(i)] = infinity;
  }
  work_.basis.forget();
  nlp.evaluate_linear_parts(iterate.z);
  const QpStatus status = work_.qp.restore();
  iterate.lower.swap(lower_);
  iterate.upper.swap(upper_);
  return status;
}

}  // namespace minlp::grg

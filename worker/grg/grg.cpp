#include "worker/grg/grg.hpp"

#include "worker/grg/feasible_path.hpp"
#include "worker/grg/predictor_corrector.hpp"
#include "worker/grg/starting_point.hpp"
#include "worker/grg/warm_starts.hpp"

namespace minlp {

using namespace grg;

class Grg::Implementation {
 public:
  Implementation(const Model& model, bool convex)
      : work(model, convex),
        warm_starts(work),
        x(model.initial_point()),
        initial_(x),
        warm_(work),
        starting_point_(work),
        cold_(work) {
    for (const Row& row : model.rows) rows_contradict_ |= row.lower > row.upper + tolerance::bound_unscaled;
  }

  NlpResult solve(const NlpRequest& request, const StopRule& stop) {
    work.effort = {.stop = &stop, .limit = request.iteration_limit};
    if (request.on_progress) work.effort.on_progress = &request.on_progress;
    work.cutoff = request.cutoff;
    work.accuracy = request.accuracy;
    work.bound = work.estimate = -infinity;
    work.qp.set_leniency(1);
    if (rows_contradict_ || !work.iterate.set_box(request.lower, request.upper)) {
      return {.status = NlpStatus::infeasible, .bound = infinity};
    }
    const bool warm = request.start && warm_starts.load(request.start);
    warm_starts.leave();
    const Verdict verdict = warm ? warm_.run() : std::nullopt;
    if (verdict) return finish(*verdict, true);
    if (warm && warm_.meets_linear_rows()) {
      work.curvature_kept = false;
      const NlpStatus status = cold_.run();
      if (!is_worth_retrying(status, request)) return finish(status, false);
    }
    return finish(solve_cold(request), false);
  }

  Workspace work;
  WarmStarts warm_starts;
  std::vector<double> x, multipliers, reduced_gradient;

 private:
  // A stationary point of the violation, or a stall, may be an accident of the start: a zero gradient, a kink.
  static constexpr int most_starts = 3;

  bool is_worth_retrying(NlpStatus status, const NlpRequest& request) const {
    // A child of a nonconvex node is usually infeasible for good reason.
    const bool nonconvex_child = !work.convex && request.start && !request.start->status.empty();
    return request.retries &&
           (status == NlpStatus::stalled || (status == NlpStatus::locally_infeasible && !nonconvex_child));
  }

  NlpStatus solve_cold(const NlpRequest& request) {
    const bool has_point = request.start && request.start->x.size() == initial_.size();
    const std::vector<double>& from = has_point ? request.start->x : initial_;
    for (int j = 0; j < std::ssize(from); ++j) work.iterate.z[j] = work.iterate.clipped(j, from[j] / work.nlp.unit(j));
    NlpStatus status = NlpStatus::stalled;
    for (int attempt = 0; attempt < most_starts; ++attempt) {
      work.curvature_kept = false;
      if (const Verdict verdict = starting_point_.find(attempt)) return *verdict;
      status = cold_.run();
      if (!is_worth_retrying(status, request)) break;
    }
    return status;
  }

  NlpResult finish(NlpStatus status, bool warm) {
    NlpResult result{.status = status, .bound = work.bound, .iterations = work.effort.iterations};
    const bool needs_point = status != NlpStatus::cutoff && status != NlpStatus::infeasible &&
                             !(warm && status == NlpStatus::iteration_limit);
    work.evaluated = status == NlpStatus::optimal || (needs_point && work.iterate.evaluate());
    result.feasible = status == NlpStatus::optimal || (work.evaluated && work.iterate.worst_violation() <= 1);
    if (result.feasible) {
      result.objective = work.nlp.objective();
      result.bound = std::min(result.bound, result.objective);
    } else if (status == NlpStatus::cutoff || status == NlpStatus::iteration_limit) {
      result.objective = std::max(work.bound, work.estimate);
    }
    if (status == NlpStatus::infeasible) result.bound = infinity;
    if (status != NlpStatus::optimal) work.curvature_kept = false;
    for (int j = 0; j < std::ssize(x); ++j) x[j] = work.iterate.clipped(j, work.iterate.z[j]) * work.nlp.unit(j);
    return result;
  }

  std::vector<double> initial_;
  bool rows_contradict_ = false;
  PredictorCorrector warm_;
  StartingPoint starting_point_;
  FeasiblePath cold_;
};

Grg::Grg(const Model& model, bool convex) : implementation_(std::make_unique<Implementation>(model, convex)) {}
Grg::~Grg() = default;

NlpResult Grg::solve(const NlpRequest& request, const StopRule& stop) { return implementation_->solve(request, stop); }
std::span<const double> Grg::x() const { return implementation_->x; }
std::span<const double> Grg::ray() const { return implementation_->work.ray; }
std::shared_ptr<const WarmStart> Grg::warm_start() { return implementation_->warm_starts.save(); }

std::span<const double> Grg::multipliers() {
  const Workspace& work = implementation_->work;
  std::vector<double>& multipliers = implementation_->multipliers = work.multipliers;
  for (int i = 0; i < work.nlp.row_count(); ++i) multipliers[i] /= work.nlp.unit(work.nlp.slack(i));
  return multipliers;
}

std::span<const double> Grg::reduced_gradient() {
  const Workspace& work = implementation_->work;
  std::vector<double>& gradient = implementation_->reduced_gradient;
  gradient.assign(work.nlp.variable_count(), 0.0);
  if (work.convex && !work.bound_is_latest) return gradient;
  for (int j = 0; j < work.nlp.variable_count(); ++j) {
    const double slope = work.lagrangian.gradient()[j];
    const bool on_its_bound = work.iterate.z[j] == (slope > 0 ? work.iterate.lower[j] : work.iterate.upper[j]);
    if (on_its_bound) gradient[j] = slope / work.nlp.unit(j);
  }
  return gradient;
}

}  // namespace minlp

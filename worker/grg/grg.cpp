#include "worker/grg/grg.hpp"

#include "worker/grg/cold_solve.hpp"
#include "worker/grg/predictor_corrector.hpp"
#include "worker/grg/warm_starts.hpp"

namespace minlp {

using grg::ColdSolve;
using grg::PredictorCorrector;
using grg::Verdict;
using grg::WarmStarts;
using grg::WorkCount;
using grg::Workspace;

class Grg::Implementation {
 public:
  Implementation(const Model& model, bool convex)
      : work(model, convex), warm_starts(work), x(model.initial_point()), warm_(work), cold_(work, warm_) {
    for (const Row& row : model.rows) rows_contradict_ |= row.lower > row.upper + grg::tolerance::bound_unscaled;
  }

  NlpResult solve(const NlpRequest& request, const StopRule& stop) {
    work.effort = {
        .stop = &stop, .limit = request.iteration_limit, .work = &work.nlp.work(), .work_limit = request.work_limit};
    if (request.on_progress) work.effort.on_progress = &request.on_progress;
    work.cutoff = request.cutoff;
    work.accuracy = request.accuracy;
    work.bound = work.estimate = -infinity;
    work.qp.set_leniency(1);
    work.qp.set_thorough(false);
    if (rows_contradict_ || !work.iterate.set_box(request.lower, request.upper)) {
      return {.status = NlpStatus::infeasible, .bound = infinity};
    }
    const bool warm = request.start && warm_starts.load(request.start);
    warm_starts.leave();
    const Verdict verdict = warm ? warm_.run() : std::nullopt;
    if (verdict) return finish(*verdict, true);
    return finish(warm && warm_.meets_linear_rows() ? cold_.resume(request) : cold_.run(request), false);
  }

  Workspace work;
  WarmStarts warm_starts;
  std::vector<double> x, multipliers, reduced_gradient;

 private:
  NlpResult finish(NlpStatus status, bool warm) {
    NlpResult result{.status = status, .bound = work.bound, .iterations = work.effort.iterations};
    WorkCount& count = work.nlp.work();
    const auto iterations = static_cast<double>(result.iterations);
    count.add(WorkCount::solve, 1);
    count.add(WorkCount::iteration, iterations);
    count.add(WorkCount::variable_in_a_solve, work.nlp.size());
    count.add(WorkCount::variable_in_an_iteration, iterations * work.nlp.size());
    result.work = count.take();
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

  bool rows_contradict_ = false;
  PredictorCorrector warm_;
  ColdSolve cold_;
};

Grg::Grg(const Model& model, bool convex) : implementation_(std::make_unique<Implementation>(model, convex)) {}
Grg::~Grg() = default;

NlpResult Grg::solve(const NlpRequest& request, const StopRule& stop) { return implementation_->solve(request, stop); }
std::span<const double> Grg::x() const { return implementation_->x; }
std::span<const double> Grg::ray() const { return implementation_->work.ray; }
std::shared_ptr<const WarmStart> Grg::warm_start() { return implementation_->warm_starts.save(); }

std::span<const double> Grg::multipliers() {
  return implementation_->multipliers = implementation_->work.model_multipliers();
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

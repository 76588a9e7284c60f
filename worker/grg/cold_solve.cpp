#include "worker/grg/cold_solve.hpp"

#include "worker/grg/tolerances.hpp"

namespace minlp::grg {
namespace {

// A stationary point of the violation, or a stall, may be an accident of the start: a zero gradient, a kink.
constexpr int most_starts = 3;
// The feasible path's iterations that cost about as much as a barrier solve with sparse factors.
constexpr int path_patience = 600;
constexpr int most_saddles = 20;

}  // namespace

ColdSolve::ColdSolve(Workspace& workspace, PredictorCorrector& corrector)
    : work_(workspace),
      starting_point_(workspace),
      path_(workspace),
      barrier_(workspace, corrector),
      probe_(workspace, path_),
      initial_(workspace.nlp.model().initial_point()),
      best_(workspace.iterate) {}

NlpStatus ColdSolve::run(const NlpRequest& request) {
  begin(request);
  if (!request.by_barrier) return leave_saddles(start_afresh());
  go_to_start();
  best_.offer();
  keeps_close_ = !keeps_close_;
  const auto from = keeps_close_ ? BarrierStart::From::beside_bounds : BarrierStart::From::afar;
  if (const Verdict verdict = try_barrier(from)) return *verdict;
  return barrier_.came_close() ? follow_path(0) : NlpStatus::stalled;
}

NlpStatus ColdSolve::resume(const NlpRequest& request) {
  begin(request);
  const NlpStatus status = rescue(work_.effort.within(patience(), [&] { return path_.run(); }));
  return is_worth_retrying(status) ? start_afresh() : status;
}

void ColdSolve::begin(const NlpRequest& request) {
  request_ = &request;
  tried_barrier_ = false;
  work_.curvature_kept = false;
  may_be_saddle_ = true;
  best_.forget();
}

void ColdSolve::go_to_start() {
  const std::vector<double>& x = has_point() ? request_->start->x : initial_;
  for (int j = 0; j < std::ssize(x); ++j) work_.iterate.z[j] = work_.iterate.clipped(j, x[j] / work_.nlp.unit(j));
}

NlpStatus ColdSolve::start_afresh() {
  go_to_start();
  if (const Verdict verdict = start_with_barrier()) return *verdict;
  NlpStatus status = NlpStatus::stalled;
  for (int attempt = 0; attempt < most_starts; ++attempt) {
    status = rescue(work_.effort.within(patience(), [&] { return follow_path(attempt); }));
    if (!is_worth_retrying(status) || !starting_point_.was_found()) break;
  }
  const bool has_verdict = status != NlpStatus::stalled && status != NlpStatus::locally_infeasible;
  return !has_verdict && best_.go_back() ? NlpStatus::stalled : status;
}

Verdict ColdSolve::start_with_barrier() {
  if (tried_barrier_ || !is_large(work_.nlp)) return std::nullopt;
  if (has_point()) {
    // Any other point goes to the path first, which is quick to prove linear rows infeasible.
    if (!work_.iterate.evaluate() || work_.iterate.infeasibility() > tolerance::nearly_feasible) return std::nullopt;
    best_.offer_as_evaluated();
    const Verdict verdict = try_barrier(BarrierStart::From::near_optimum);
    tried_barrier_ = verdict || barrier_.came_close();
    return verdict;
  }
  best_.offer();
  const Verdict verdict = try_barrier(BarrierStart::From::afar, path_patience);
  if (request_->limits_only_barrier && !verdict) work_.effort.lift_limits();
  if (verdict || barrier_.cost() <= path_patience) return verdict;

  // The barrier is dear here and has no point before its end, so the path goes first if it needs no phase 1.
  tried_barrier_ = false;
  const Verdict found = work_.effort.within(path_patience, [&] { return starting_point_.find(0); });
  if (found == NlpStatus::infeasible) return found;
  if (!found && best_.offer()) return std::nullopt;
  go_to_start();
  return try_barrier(BarrierStart::From::afar);
}

NlpStatus ColdSolve::follow_path(int attempt) {
  work_.curvature_kept = false;
  if (const Verdict verdict = starting_point_.find(attempt)) return *verdict;
  return path_.run();
}

std::int64_t ColdSolve::patience() const {
  if (tried_barrier_) return work_.effort.limit - work_.effort.iterations;
  return std::max<std::int64_t>(path_patience, std::llround(barrier_.cost()));
}

// Turns to the barrier method if the path has run out of patience, or has failed.
NlpStatus ColdSolve::rescue(NlpStatus status) {
  const bool crawls = status == NlpStatus::iteration_limit && !work_.effort.exhausted();
  if (!crawls && !is_worth_retrying(status)) return status;
  const bool feasible = best_.offer();
  if (tried_barrier_ || (status == NlpStatus::locally_infeasible && has_point())) return status;
  const std::vector<double> reached = work_.iterate.z;
  if (!feasible) go_to_start();
  if (const Verdict verdict = try_barrier(BarrierStart::From::afar)) return *verdict;
  if (!barrier_.came_close() && !feasible) work_.iterate.z = reached;
  return crawls || barrier_.came_close() ? rescue(follow_path(0)) : status;
}

// Without a verdict, the iterate is at the best point to go on from.
Verdict ColdSolve::try_barrier(BarrierStart::From from, double budget) {
  tried_barrier_ = true;
  const Verdict verdict = barrier_.run(from, best_, budget);
  if (verdict && !work_.effort.exhausted()) {
    may_be_saddle_ = barrier_.may_be_saddle();
  } else if (verdict != NlpStatus::optimal && !barrier_.came_close() && !best_.go_back() && !verdict) {
    go_to_start();
  }
  return verdict;
}

NlpStatus ColdSolve::leave_saddles(NlpStatus status) {
  if (work_.convex || !request_->retries) return status;
  for (int count = 0; count < most_saddles && status == NlpStatus::optimal && may_be_saddle_; ++count) {
    const Verdict further = probe_.run(count);
    if (!further) break;
    // The barrier method has a fresh chance, since the point is a new one.
    tried_barrier_ = false;
    best_.forget();
    status = *further == NlpStatus::optimal && is_large(work_.nlp) ? finish_descent() : rescue(*further);
  }
  return status;
}

// Among many superbasics the path cannot see negative curvature, and may have led some of them to another saddle.
NlpStatus ColdSolve::finish_descent() {
  best_.offer();
  probe_.shake();
  const Verdict verdict = try_barrier(BarrierStart::From::near_optimum);
  return verdict ? *verdict : follow_path(0);
}

bool ColdSolve::is_worth_retrying(NlpStatus status) const {
  // A child of a nonconvex node is usually infeasible for good reason.
  const bool nonconvex_child = !work_.convex && request_->start && !request_->start->status.empty();
  return request_->retries &&
         (status == NlpStatus::stalled || (status == NlpStatus::locally_infeasible && !nonconvex_child));
}

}  // namespace minlp::grg

#pragma once

#include <vector>

#include "worker/grg/barrier_start.hpp"
#include "worker/grg/feasible_path.hpp"
#include "worker/grg/saddle_probe.hpp"
#include "worker/grg/starting_point.hpp"

namespace minlp::grg {

/// A solve without a parent's partition to follow. It chooses between the feasible path and the barrier method, turns
/// to the other when one fails, and does not stop at a saddle.
class ColdSolve {
 public:
  ColdSolve(Workspace& workspace, PredictorCorrector& corrector);

  /// From the request's point, or else the model's.
  NlpStatus run(const NlpRequest& request);
  /// From where a warm solve gave up: the problem is evaluated there, and the linear rows are met.
  NlpStatus resume(const NlpRequest& request);

 private:
  void begin(const NlpRequest& request);
  NlpStatus start_afresh();
  Verdict start_with_barrier();
  NlpStatus follow_path(int attempt);
  NlpStatus rescue(NlpStatus status);
  Verdict try_barrier(BarrierStart::From from, double budget = infinity);
  NlpStatus leave_saddles(NlpStatus status);
  NlpStatus finish_descent();
  std::int64_t patience() const;
  bool is_worth_retrying(NlpStatus status) const;
  bool has_point() const { return request_->start && request_->start->x.size() == initial_.size(); }
  void go_to_start();

  Workspace& work_;
  StartingPoint starting_point_;
  FeasiblePath path_;
  BarrierStart barrier_;
  SaddleProbe probe_;
  std::vector<double> initial_;
  const NlpRequest* request_ = nullptr;
  bool keeps_close_ = false;  ///< Solves by the barrier alone take turns between two starts, which reach other optima.
  bool tried_barrier_ = false;
  bool may_be_saddle_ = true;
  BestPoint best_;
};

}  // namespace minlp::grg

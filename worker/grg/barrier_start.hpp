#pragma once

#include <optional>
#include <vector>

#include "worker/barrier/interior_point.hpp"
#include "worker/grg/barrier_functions.hpp"
#include "worker/grg/predictor_corrector.hpp"

namespace minlp::grg {

/// Whether the barrier method is usually the faster from a start that knows nothing.
bool is_large(const ScaledNlp& nlp);

/// Reaches an optimum by the barrier method, whose iterations do not grow with the changes of the active set, and then
/// crosses over to a partition, from which GRG finishes and children start.
class BarrierStart {
 public:
  /// Near an optimum the barrier starts weak, so as not to push the point away. `beside_bounds` hardly moves the start.
  enum class From : std::uint8_t { afar, beside_bounds, near_optimum };

  BarrierStart(Workspace& workspace, PredictorCorrector& corrector);

  /// From the iterate's variables. Without a verdict the iterate is anywhere. `best` is offered the points on the way.
  /// It declines, and leaves cost() to say why, if that exceeds the `budget`.
  Verdict run(From from, BestPoint& best, double budget);
  /// What the last run was expected to take, in iterations of the feasible path.
  double cost() const { return cost_; }
  /// After an optimal verdict: whether anything suggests that the point is no strict minimum.
  bool may_be_saddle() const { return may_be_saddle_; }
  /// After run(): whether the iterate is at the barrier's optimum, although that gave no verdict.
  bool came_close() const { return came_close_; }

 private:
  void load_bounds();
  barrier::Ending minimise(const barrier::Start& start, BestPoint& best, double budget);
  const barrier::Evaluation* find_interior_start(BarrierFunctions& functions, double push);
  bool has_flat_variable() const;
  bool has_flat_violated_row() const;
  void keep_optimum(barrier::StandardForm& form, const barrier::PrimalDual& optimum);
  bool return_to_optimum() { return work_.take_optimum(x_, multipliers_, roles_); }
  bool needs_partition() const;
  bool move_onto_bounds();
  Verdict cross_over();

  Workspace& work_;
  Iterate& iterate_;
  ScaledNlp& nlp_;
  PredictorCorrector& corrector_;
  barrier::Bounds bounds_;
  barrier::SparseHessian* hessian_ = nullptr;
  double cost_ = 0;
  bool came_close_ = false, may_be_saddle_ = false;
  std::vector<double> x_, multipliers_;  ///< In the model's units: the start, and then the barrier's optimum.
  std::vector<Role> roles_;              ///< Basic for all that are off their bounds there.
};

}  // namespace minlp::grg

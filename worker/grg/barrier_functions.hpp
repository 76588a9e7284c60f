#pragma once

#include <vector>

#include "worker/barrier/functions.hpp"
#include "worker/barrier/newton_system.hpp"
#include "worker/grg/best_point.hpp"
#include "worker/grg/workspace.hpp"

namespace minlp::grg {

/// Shows GRG's problem to the barrier method, in the model's own units. Each evaluation moves the iterate.
class BarrierFunctions final : public barrier::Functions {
 public:
  BarrierFunctions(Workspace& workspace, BestPoint& best);

  const barrier::Evaluation* evaluate(std::span<const double> x) override;
  bool meets_rows() override;
  void set_hessian(double objective_weight, std::span<const double> y) override;
  void add_hessian_product(const SparseVector& v, SparseVector& product) override;
  bool may_iterate() override;
  /// Each iteration is charged for its factorisations and solves. It must outlive the last.
  void count_work_of(const barrier::NewtonSystem& system) { system_ = &system; }
  void count_iteration();

 private:
  Workspace& work_;
  ScaledNlp& nlp_;
  BestPoint& best_;
  barrier::Evaluation evaluation_;
  std::vector<double> weights_;
  const barrier::NewtonSystem* system_ = nullptr;
  double counted_work_ = 0;
};

}  // namespace minlp::grg

#pragma once

#include <vector>

#include "worker/barrier/functions.hpp"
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
  /// Of one factorisation, which each iteration is charged for.
  void set_operations(double operations) { operations_ = operations; }
  void count_iteration();

 private:
  Workspace& work_;
  ScaledNlp& nlp_;
  BestPoint& best_;
  barrier::Evaluation evaluation_;
  std::vector<double> weights_;
  double operations_ = 0;
};

}  // namespace minlp::grg

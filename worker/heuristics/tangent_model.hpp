#pragma once

#include <span>
#include <vector>

#include "common/model/evaluator.hpp"

namespace minlp {

/// Builds the mixed-integer linear likeness of a model at a point: each nonlinear function is replaced by its tangent.
class TangentModel {
 public:
  /// The model must outlive it.
  explicit TangentModel(const Model& model);

  /// The nonlinear parts of the model's functions.
  const std::vector<ExprId>& expressions() const { return expressions_; }
  bool is_nonlinear(int variable) const { return is_nonlinear_[variable] != 0; }

  /// With a finite penalty a tangent may be violated, at that multiple of the objective's largest slope for each unit
  /// of its own largest one. Those slacks follow the model's variables. A row that is undefined at x is left out.
  Model at(std::span<const double> x, double penalty);

 private:
  /// False if the function is undefined at x.
  bool linearise(Function& function, int expression, std::span<const double> x);
  double largest_slope(const Function& function) const;

  const Model& model_;
  std::vector<ExprId> expressions_;
  Evaluator evaluator_;
  std::vector<char> is_nonlinear_;
  std::vector<double> gradient_;
};

}  // namespace minlp

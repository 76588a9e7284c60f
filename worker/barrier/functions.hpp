#pragma once

#include <span>
#include <vector>

#include "common/model/sparse_vector.hpp"
#include "worker/linear_algebra/sparse_lists.hpp"

namespace minlp::barrier {

using grg::largest_magnitude;

/// A model's values and first derivatives at one point.
struct Evaluation {
  double objective = 0;
  std::vector<double> gradient;
  std::vector<double> activities;
  grg::SparseLists jacobian;  ///< By rows, with the same pattern at every point.
};

/// What the barrier method asks of a model. All but evaluate() are about the last point evaluated.
class Functions {
 public:
  virtual ~Functions() = default;

  /// Null outside a function's domain.
  virtual const Evaluation* evaluate(std::span<const double> x) = 0;
  /// Whether the rows are met as closely as the caller needs.
  virtual bool meets_rows() = 0;
  /// The Hessian of objective_weight f + y'c, with a multiplier for every row.
  virtual void set_hessian(double objective_weight, std::span<const double> y) = 0;
  virtual void add_hessian_product(const SparseVector& v, SparseVector& product) = 0;
  /// Counts an iteration, if one is still allowed.
  virtual bool may_iterate() = 0;
};

}  // namespace minlp::barrier

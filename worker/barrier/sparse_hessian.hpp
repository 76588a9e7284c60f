#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "common/model/model.hpp"
#include "worker/barrier/functions.hpp"
#include "worker/linear_algebra/assembly_tree.hpp"

namespace minlp::barrier {

/// Where a second derivative of any of the model's functions may be nonzero: the lower triangle, sorted. Nothing if
/// that is millions of places, or if the rule stops the search.
std::optional<std::vector<grg::Position>> hessian_pattern(const Model& model, const StopRule& stop);

/// The entries of a Hessian from its products. Columns that share no row are found by one product.
class SparseHessian {
 public:
  /// product += the Hessian times v.
  using Product = std::function<void(const SparseVector& v, SparseVector& product)>;

  SparseHessian(int variable_count, std::vector<grg::Position> pattern);

  std::span<const grg::Position> pattern() const { return pattern_; }
  /// In the order of the pattern. The rule may leave them unfinished.
  std::span<const double> values(const Product& add_product, const StopRule& stop);

 private:
  struct Reading {
    int row;
    int entry;
  };
  struct Colour {
    std::vector<int> columns;
    std::vector<Reading> readings;
  };

  std::vector<grg::Position> pattern_;
  std::vector<Colour> colours_;
  std::vector<double> values_;
  SparseVector seed_, product_;
};

}  // namespace minlp::barrier

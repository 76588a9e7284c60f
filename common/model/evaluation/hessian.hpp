#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <variant>
#include <vector>

#include "common/model/evaluation/elements.hpp"

namespace minlp::evaluation {

/// The Hessian of a weighted sum of expressions. Narrow elements are assembled into one sparse matrix. A wide element
/// would fill a dense block, so it multiplies by itself, and only for a vector that touches it.
class Hessian {
 public:
  /// Keeps pointers into the expressions.
  Hessian(std::span<Elements> expressions, int variable_count);

  void set(const double* x, std::span<const double> weights);
  void add_product(const SparseVector& v, SparseVector& product);
  /// The instructions that its passes over tapes have run, since the last call.
  double take_work() { return std::exchange(work_, 0); }

 private:
  /// entries_[entry] += the expression's weight * coefficient * curvatures_[curvature].
  struct Contribution {
    int entry = 0;
    int curvature = 0;
    double coefficient = 0;
  };

  struct NarrowTape {
    Tape* tape = nullptr;
    int first_curvature = 0;
    std::uint64_t run = 0;  ///< That the curvatures come from.
  };

  /// What one expression brings.
  struct Share {
    Elements* elements = nullptr;
    int expression = 0;
    std::vector<Contribution> contributions;
    std::vector<std::pair<Ridge*, int>> curved_ridges;  ///< Narrow, each with its place in curvatures_.
    std::vector<NarrowTape> tapes;
  };

  struct Wide {
    std::variant<Ridge*, Placed<Tape>*, DenseQuadratic*> element;
    Elements* elements = nullptr;
    int expression = 0;
    double scale = 0;
  };

  /// A list for each variable, stored end to end.
  template <class Item>
  struct ByVariable {
    std::vector<int> starts;
    std::vector<Item> items;

    void assign(int variable_count, const std::vector<std::pair<int, Item>>& pairs);
    std::span<const Item> operator[](int j) const { return {items.data() + starts[j], items.data() + starts[j + 1]}; }
  };

  struct Nonzero {
    int row = 0;
    int entry = 0;
  };

  struct WideLink {
    int wide = 0;
    double coefficient = 0;  ///< In a ridge's argument.
  };

  class Builder;

  void set_narrow(Share& share, const double* x, double weight);
  static void set_wide(Wide& wide, const double* x, double weight);

  int variable_count_;
  std::vector<Share> shares_;
  std::vector<double> curvatures_{1.0};  ///< The first serves the elements with a constant Hessian.
  std::vector<double> entries_;          ///< Of the lower triangle.
  ByVariable<Nonzero> columns_;
  std::vector<Wide> wides_;
  ByVariable<WideLink> wide_links_;
  SparseVector touched_wides_;
  double work_ = 0;
};

}  // namespace minlp::evaluation

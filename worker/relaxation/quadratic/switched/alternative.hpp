#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "worker/relaxation/quadratic/switched/switched_model.hpp"

namespace minlp::quadratic {

/// The multipliers y >= 0 that sum the rows to 0 <= -1. The supports of its vertices are the irreducible infeasible
/// sets of rows (Gleeson and Ryan, 1990). This is a primal simplex method on it, with a dense inverse.
class AlternativePolyhedron {
 public:
  AlternativePolyhedron(std::span<const SwitchedRow> rows, int dimension);

  /// Moves to a vertex with the least weights' y, for weights that are not negative. False if there is none, because
  /// all rows can be met together, or if it was not found.
  bool minimise(std::span<const double> weights);
  /// After that: a point that meets the rows of weight 0. Empty if they are infeasible.
  std::vector<double> point() const;
  /// Moves to neighbouring vertices while that lowers the sum of the weights in the support.
  void descend(std::span<const double> weights);

  /// The rows of the vertex's support.
  std::vector<int> support() const;
  /// Whether they are shown to be infeasible together.
  bool is_proved();
  std::int64_t work() const { return work_; }

 private:
  bool is_artificial(int column) const { return column >= count_; }
  std::span<const double> column(int j) const { return std::span(columns_).subspan(std::size_t{1} * j * size_, size_); }
  std::span<double> inverse_row(int i) { return std::span(inverse_).subspan(std::size_t{1} * i * size_, size_); }
  double value(int i) const { return inverse_[std::size_t{1} * i * size_ + size_ - 1]; }

  void reset();
  void refactorise();
  bool run(std::span<const double> weights);
  int price(std::span<const double> weights, bool by_least_index);
  int choose_leaving(int entering);
  void pivot(int entering, int leaving);

  int count_, size_;
  std::vector<double> columns_;  ///< Each row's normal and its negative limit, and then the artificial unit vectors.
  std::vector<int> basis_;
  std::vector<double> inverse_, prices_, entering_;
  bool is_feasible_ = false;
  int updates_ = 0;
  std::int64_t work_ = 0;
};

}  // namespace minlp::quadratic

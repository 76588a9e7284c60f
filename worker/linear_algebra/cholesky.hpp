#pragma once

#include <span>
#include <vector>

namespace minlp::grg {

/// The dense factor R of M = R'R, updated as M gains and loses columns. Only its last pivot may be zero.
class Cholesky {
 public:
  int size() const { return size_; }
  void clear() { size_ = 0; }
  /// Copies only the triangle in use.
  void assign(const Cholesky& other);

  /// Borders M with `column`, which is overwritten, and leaves the new pivot zero. Returns what the other columns
  /// take from the new diagonal entry: the rest of it is the square of the pivot.
  double append(std::span<double> column);
  void set_last_pivot(double pivot) { row(size_ - 1)[size_ - 1] = pivot; }
  void pop() { --size_; }
  void remove(int k);
  /// Restricts M to the plane normal'v = 0, by eliminating coordinate k.
  void eliminate(int k, std::span<const double> normal);

  /// v = inv(M) v.
  void solve(std::span<double> v) const;
  /// With a zero last pivot: the v that ends in 1 and has M v = 0.
  void null_vector(std::span<double> v) const;

 private:
  double* row(int i) { return values_.data() + static_cast<std::size_t>(i) * stride_; }
  const double* row(int i) const { return values_.data() + static_cast<std::size_t>(i) * stride_; }
  void reserve(int size);
  void forward(std::span<double> v) const;
  void backward(std::span<double> v, int count) const;
  void rotate(int top, int bottom, int from, double a, double b);
  void clear_below_diagonal(int from, int to);

  int size_ = 0;
  int stride_ = 0;
  std::vector<double> values_;  ///< By rows, which is how rotations and both solves walk it.
  std::vector<double> column_;
};

}  // namespace minlp::grg

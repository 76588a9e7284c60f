#pragma once

#include <cstddef>
#include <span>
#include <vector>

/// Semidefinite programs over the cube [-1, 1]^n. The search for multipliers runs in single precision, which is twice
/// as fast; what they prove is computed apart from it, in double precision.
namespace minlp::sdp {

/// The kernels work on squares of this side.
inline constexpr int tile = 8;
constexpr int padded(int count) { return (count + tile - 1) / tile * tile; }

/// By rows, with both sides padded with zeros to whole tiles.
template <class Number>
class Matrix {
 public:
  void assign_zero(int rows, int columns) {
    rows_ = padded(rows);
    columns_ = padded(columns);
    values_.assign(static_cast<std::size_t>(rows_) * columns_, 0);
  }
  int rows() const { return rows_; }
  int columns() const { return columns_; }
  Number* operator[](int i) { return values_.data() + static_cast<std::size_t>(i) * columns_; }
  const Number* operator[](int i) const { return values_.data() + static_cast<std::size_t>(i) * columns_; }
  std::span<Number> row(int i) { return {(*this)[i], static_cast<std::size_t>(columns_)}; }
  std::span<const Number> row(int i) const { return {(*this)[i], static_cast<std::size_t>(columns_)}; }
  std::span<Number> all() { return values_; }
  std::span<const Number> all() const { return values_; }

 private:
  int rows_ = 0;
  int columns_ = 0;
  std::vector<Number> values_;
};

/// result = left × right, in a result of that shape. With `lower_only`, tiles above the diagonal are left alone.
void multiply(const Matrix<float>& left, const Matrix<float>& right, Matrix<float>& result, bool lower_only = false);

void transpose(const Matrix<float>& matrix, Matrix<float>& result);
/// Copies the lower triangle to the upper.
void mirror(Matrix<float>& matrix);

/// The lengths are whole tiles.
float dot(std::span<const float> a, std::span<const float> b);
void add_multiple(std::span<float> target, float weight, std::span<const float> source);
void scale(std::span<float> target, float weight);

/// Of any length.
void add_multiple(std::span<double> target, double weight, const double* source);

}  // namespace minlp::sdp

#include "worker/sdp/dense.hpp"

#include "worker/linear_algebra/vector_kernel.hpp"
#include "worker/sdp/lanes.hpp"

namespace minlp::sdp {
namespace {

using Quad [[gnu::vector_size(4 * sizeof(float)), gnu::aligned(alignof(float)), gnu::may_alias]] = float;

/// Writes the transpose of the 4 × 4 block of `from` at (i, j) to (j, i).
[[gnu::always_inline]] inline void transpose_block(const Matrix<float>& from, int i, int j, Matrix<float>& to) {
  const auto read = [&](int k) { return *reinterpret_cast<const Quad*>(from[i + k] + j); };
  const Quad a = read(0), b = read(1), c = read(2), d = read(3);
  const Quad ab_low = __builtin_shufflevector(a, b, 0, 4, 1, 5), ab_high = __builtin_shufflevector(a, b, 2, 6, 3, 7);
  const Quad cd_low = __builtin_shufflevector(c, d, 0, 4, 1, 5), cd_high = __builtin_shufflevector(c, d, 2, 6, 3, 7);
  float* first = to[j] + i;
  const std::ptrdiff_t stride = to.columns();
  *reinterpret_cast<Quad*>(first) = __builtin_shufflevector(ab_low, cd_low, 0, 1, 4, 5);
  *reinterpret_cast<Quad*>(first + stride) = __builtin_shufflevector(ab_low, cd_low, 2, 3, 6, 7);
  *reinterpret_cast<Quad*>(first + 2 * stride) = __builtin_shufflevector(ab_high, cd_high, 0, 1, 4, 5);
  *reinterpret_cast<Quad*>(first + 3 * stride) = __builtin_shufflevector(ab_high, cd_high, 2, 3, 6, 7);
}

}  // namespace

void transpose(const Matrix<float>& matrix, Matrix<float>& result) {
  for (int i = 0; i < matrix.rows(); i += 4) {
    for (int j = 0; j < matrix.columns(); j += 4) transpose_block(matrix, i, j, result);
  }
}

void mirror(Matrix<float>& matrix) {
  for (int i = 0; i < matrix.rows(); i += 4) {
    for (int j = 0; j < i; j += 4) transpose_block(matrix, i, j, matrix);
    for (int row = i + 1; row < i + 4; ++row) {
      for (int j = i; j < row; ++j) matrix[j][row] = matrix[row][j];
    }
  }
}

MINLP_VECTOR_KERNEL void multiply(const Matrix<float>& left, const Matrix<float>& right, Matrix<float>& result,
                                  bool lower_only) {
  const std::ptrdiff_t depth = left.columns();
  const int width = right.columns();
  for (int i = 0; i < left.rows(); i += tile) {
    for (int j = 0; j < (lower_only ? i + tile : width); j += tile) {
      Lanes sums[tile] = {};
      const float* a = left[i];
      const float* b = right[0] + j;
      for (std::ptrdiff_t k = 0; k < depth; ++k, b += width) {
        const Lanes factor = lanes_at(b);
#pragma GCC unroll 8
        for (int r = 0; r < tile; ++r) sums[r] += a[r * depth + k] * factor;
      }
#pragma GCC unroll 8
      for (int r = 0; r < tile; ++r) lanes_at(result[i + r] + j) = sums[r];
    }
  }
}

MINLP_VECTOR_KERNEL float dot(std::span<const float> a, std::span<const float> b) {
  constexpr std::size_t chains = 4;
  Lanes sums[chains] = {};
  std::size_t k = 0;
  for (; k + chains * tile <= a.size(); k += chains * tile) {
#pragma GCC unroll 4
    for (std::size_t c = 0; c < chains; ++c) sums[c] += lanes_at(&a[k + c * tile]) * lanes_at(&b[k + c * tile]);
  }
  for (; k < a.size(); k += tile) sums[0] += lanes_at(&a[k]) * lanes_at(&b[k]);
  return total((sums[0] + sums[1]) + (sums[2] + sums[3]));
}

MINLP_VECTOR_KERNEL void add_multiple(std::span<float> target, float weight, std::span<const float> source) {
  for (std::size_t k = 0; k < target.size(); k += tile) lanes_at(&target[k]) += weight * lanes_at(&source[k]);
}

MINLP_VECTOR_KERNEL void scale(std::span<float> target, float weight) {
  for (std::size_t k = 0; k < target.size(); k += tile) lanes_at(&target[k]) *= weight;
}

MINLP_VECTOR_KERNEL void add_multiple(std::span<double> target, double weight, const double* __restrict source) {
  for (std::size_t j = 0; j < target.size(); ++j) target[j] += weight * source[j];
}

}  // namespace minlp::sdp

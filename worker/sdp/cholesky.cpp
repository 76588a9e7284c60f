// The factorisation goes by panels of rows, which are packed so that the update of the rest reads them in order (Goto
// and van de Geijn, 2008).
#include "worker/sdp/cholesky.hpp"

#include <algorithm>
#include <cmath>

#include "worker/linear_algebra/vector_kernel.hpp"
#include "worker/sdp/tolerances.hpp"

namespace minlp::sdp {
namespace {

/// The kernel keeps so many rows of a tile in registers.
constexpr int strip = 4;
/// A panel of so many rows and columns stays in the second cache.
constexpr int panel_rows = 96;
constexpr int panel_columns = 384;

using HalfRow [[gnu::vector_size(strip * sizeof(double)), gnu::aligned(alignof(double)), gnu::may_alias]] = double;

[[gnu::always_inline]] inline HalfRow& half_at(double* first) { return *reinterpret_cast<HalfRow*>(first); }
[[gnu::always_inline]] inline const HalfRow& half_at(const double* first) {
  return *reinterpret_cast<const HalfRow*>(first);
}

/// Rows that lie `stride` apart.
template <class Number>
struct Rows {
  Number* first;
  std::ptrdiff_t stride;
};

/// A strip of a tile becomes a' b, or loses that.
template <bool subtracts>
[[gnu::always_inline]] inline void multiply_strip(Rows<const double> a, Rows<const double> b, int depth,
                                                  Rows<double> target) {
  HalfRow low[strip] = {}, high[strip] = {};
  for (int k = 0; k < depth; ++k, a.first += a.stride, b.first += b.stride) {
    const HalfRow left = half_at(b.first), right = half_at(b.first + strip);
#pragma GCC unroll 4
    for (int r = 0; r < strip; ++r) {
      low[r] += a.first[r] * left;
      high[r] += a.first[r] * right;
    }
  }
#pragma GCC unroll 4
  for (int r = 0; r < strip; ++r) {
    double* row = target.first + r * target.stride;
    half_at(row) = subtracts ? half_at(row) - low[r] : low[r];
    half_at(row + strip) = subtracts ? half_at(row + strip) - high[r] : high[r];
  }
}

/// Some rows of a matrix from their diagonal on, one tile's width after the other. Places count from its corner.
struct Panel {
  int corner = 0;
  int rows = 0;
  int columns = 0;
  std::vector<double> values;

  double* at(int i, int j) { return &values[(static_cast<std::size_t>(j / tile) * rows + i) * tile + j % tile]; }
};

/// Eliminates among the rows of one strip. With no `least` pivots, false at one that is not positive.
[[gnu::always_inline]] inline bool eliminate_strip(Panel& panel, int first, std::span<const double> least) {
  for (int i = first; i < first + strip; ++i) {
    const double pivot = *panel.at(i, i);
    const bool is_sound = pivot > (least.empty() ? 0 : least[panel.corner + i]) && std::isfinite(pivot);
    if (!is_sound && least.empty()) return false;
    const double inverse = is_sound ? 1 / std::sqrt(pivot) : 0;
    for (int j = first; j < panel.columns; j += strip) half_at(panel.at(i, j)) *= inverse;
    if (!is_sound) *panel.at(i, i) = std::numeric_limits<double>::infinity();
    for (int k = i + 1; k < first + strip; ++k) {
      const double weight = *panel.at(i, k);
      for (int j = first; j < panel.columns; j += strip) half_at(panel.at(k, j)) -= weight * half_at(panel.at(i, j));
    }
  }
  return true;
}

MINLP_VECTOR_KERNEL bool factorise_panel(Panel& panel, std::span<const double> least) {
  for (int i = 0; i < panel.rows; i += strip) {
    for (int j = i / tile * tile; j < panel.columns; j += tile) {
      multiply_strip<true>({panel.at(0, i), tile}, {panel.at(0, j), tile}, i, {panel.at(i, j), tile});
    }
    if (!eliminate_strip(panel, i, least)) return false;
  }
  return true;
}

MINLP_VECTOR_KERNEL void update_below(Panel& panel, Matrix<double>& matrix) {
  for (int from = panel.rows; from < panel.columns; from += panel_columns) {
    const int to = std::min(from + panel_columns, panel.columns);
    for (int i = panel.rows; i < to; i += strip) {
      double* row = matrix[panel.corner + i] + panel.corner;
      for (int j = std::max(from, i / tile * tile); j < to; j += tile) {
        multiply_strip<true>({panel.at(0, i), tile}, {panel.at(0, j), tile}, panel.rows, {row + j, matrix.columns()});
      }
    }
  }
}

/// Calls `copy` with each piece of a row in the matrix, and its place in the panel.
template <class Copy>
void for_each_piece(Panel& panel, Matrix<double>& matrix, Copy copy) {
  for (int i = 0; i < panel.rows; ++i) {
    for (int j = 0; j < panel.columns; j += tile) copy(matrix[panel.corner + i] + panel.corner + j, panel.at(i, j));
  }
}

bool factorise_by_panels(Matrix<double>& matrix, int size, std::span<const double> least, const StopRule* stop) {
  const int end = padded(size);
  for (int i = 0; i < end; ++i) {
    std::fill(matrix[i] + size, matrix[i] + end, 0);
    if (i >= size) matrix[i][i] = 1;
  }
  for (Panel panel; panel.corner < end; panel.corner += panel.rows) {
    panel.columns = end - panel.corner;
    panel.rows = std::min(panel_rows, panel.columns);
    panel.values.resize(static_cast<std::size_t>(panel.rows) * panel.columns);
    for_each_piece(panel, matrix, [](const double* whole, double* packed) { std::copy_n(whole, tile, packed); });
    if (!factorise_panel(panel, least) || (stop != nullptr && stop->reached())) return false;
    for_each_piece(panel, matrix, [](double* whole, const double* packed) { std::copy_n(packed, tile, whole); });
    update_below(panel, matrix);
  }
  return true;
}

MINLP_VECTOR_KERNEL double sum_of_products(std::span<const double> a, const double* b) {
  HalfRow sums = {};
  std::size_t k = 0;
  for (; k + strip <= a.size(); k += strip) sums += half_at(&a[k]) * half_at(b + k);
  double sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  for (; k < a.size(); ++k) sum += a[k] * b[k];
  return sum;
}

}  // namespace

MINLP_VECTOR_KERNEL void multiply_transposed(const Matrix<double>& left, const Matrix<double>& right, int depth,
                                             Matrix<double>& result) {
  for (int i = 0; i < result.rows(); i += strip) {
    for (int j = 0; j < result.columns(); j += tile) {
      multiply_strip<false>({left[0] + i, left.columns()}, {right[0] + j, right.columns()}, depth,
                            {result[i] + j, result.columns()});
    }
  }
}

bool factorise(Matrix<double>& matrix, int size) { return factorise_by_panels(matrix, size, {}, nullptr); }

bool factorise_semidefinite(Matrix<double>& matrix, int size, const StopRule& stop) {
  std::vector<double> least(padded(size));
  for (int i = 0; i < size; ++i) least[i] = tolerance::least_pivot_share * std::abs(matrix[i][i]);
  return factorise_by_panels(matrix, size, least, &stop);
}

void solve_factorised(const Matrix<double>& factor, std::span<double> b) {
  const int size = static_cast<int>(b.size());
  for (int i = 0; i < size; ++i) {
    b[i] /= factor[i][i];
    add_multiple(b.subspan(i + 1), -b[i], factor[i] + i + 1);
  }
  for (int i = size - 1; i >= 0; --i)
    b[i] = (b[i] - sum_of_products(b.subspan(i + 1), factor[i] + i + 1)) / factor[i][i];
}

void invert_factorised(const Matrix<double>& factor, int size, Matrix<double>& scratch, Matrix<double>& result) {
  scratch.assign_zero(size, size);
  for (int i = 0; i < size; ++i) {
    scratch[i][i] = 1;
    for (int k = 0; k < i; ++k) add_multiple(scratch.row(i).first(padded(k + 1)), -factor[k][i], scratch[k]);
    for (int k = 0; k <= i; ++k) scratch[i][k] /= factor[i][i];
  }
  multiply_transposed(scratch, scratch, size, result);
}

}  // namespace minlp::sdp

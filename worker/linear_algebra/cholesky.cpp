#include "worker/linear_algebra/cholesky.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "worker/linear_algebra/vector_kernel.hpp"

namespace minlp::grg {
namespace {

using Segment = Eigen::Map<Eigen::VectorXd>;
using ConstSegment = Eigen::Map<const Eigen::VectorXd>;

MINLP_VECTOR_KERNEL void forward_substitute(const double* __restrict rows, int stride, int size, double* __restrict v) {
  for (int i = 0; i < size; ++i, rows += stride) {
    if (v[i] == 0) continue;
    const double value = v[i] /= rows[i];
    for (int j = i + 1; j < size; ++j) v[j] -= value * rows[j];
  }
}

MINLP_VECTOR_KERNEL void rotate_rows(double* __restrict top, double* __restrict bottom, int count, double cosine,
                                     double sine) {
  for (int j = 0; j < count; ++j) {
    const double upper = top[j];
    top[j] = cosine * upper + sine * bottom[j];
    bottom[j] = cosine * bottom[j] - sine * upper;
  }
}

}  // namespace

void Cholesky::reserve(int size) {
  if (size <= stride_) return;
  const int stride = size + size / 2 + 2;
  std::vector<double> values(static_cast<std::size_t>(stride) * stride);
  for (int i = 0; i < size_; ++i) std::copy_n(row(i), size_, values.data() + static_cast<std::size_t>(i) * stride);
  values_ = std::move(values);
  stride_ = stride;
  column_.resize(stride);
}

void Cholesky::assign(const Cholesky& other) {
  size_ = 0;
  reserve(other.size_);
  size_ = other.size_;
  for (int i = 0; i < size_; ++i) std::copy_n(other.row(i) + i, size_ - i, row(i) + i);
}

void Cholesky::forward(std::span<double> v) const { forward_substitute(row(0), stride_, size_, v.data()); }

// Solves for the first `count` entries; the others are given.
void Cholesky::backward(std::span<double> v, int count) const {
  int end = size_;
  while (end > 0 && v[end - 1] == 0) --end;
  for (int i = std::min(count, end) - 1; i >= 0; --i) {
    const int rest = end - i - 1;
    v[i] = (v[i] - ConstSegment(row(i) + i + 1, rest).dot(ConstSegment(v.data() + i + 1, rest))) / row(i)[i];
  }
}

double Cholesky::append(std::span<double> column) {
  reserve(size_ + 1);
  forward(column);
  for (int i = 0; i < size_; ++i) row(i)[size_] = column[i];
  row(size_)[size_] = 0;
  return ConstSegment(column.data(), size_++).squaredNorm();
}

void Cholesky::solve(std::span<double> v) const {
  forward(v);
  backward(v, size_);
}

void Cholesky::null_vector(std::span<double> v) const {
  std::fill_n(v.begin(), size_ - 1, 0.0);
  v[size_ - 1] = 1;
  backward(v, size_ - 1);
}

// The Givens rotation of two rows, from a column on, that takes (a, b) to (length, 0).
void Cholesky::rotate(int top, int bottom, int from, double a, double b) {
  if (b == 0) return;
  const double length = std::sqrt(a * a + b * b);
  rotate_rows(row(top) + from, row(bottom) + from, size_ - from, a / length, b / length);
}

void Cholesky::clear_below_diagonal(int from, int to) {
  for (int i = from; i < to; ++i) rotate(i, i + 1, i, row(i)[i], row(i + 1)[i]);
}

void Cholesky::remove(int k) {
  for (int i = 0; i < size_; ++i) {
    const int from = std::max(i, k + 1);
    std::copy(row(i) + from, row(i) + size_, row(i) + from - 1);
  }
  --size_;
  clear_below_diagonal(k, size_);
}

// Each column j loses normal[j] / normal[k] times column k: a change of rank one, which rotations confine to one row.
void Cholesky::eliminate(int k, std::span<const double> normal) {
  int first = 0;
  while (first < k && normal[first] == 0) ++first;
  for (int i = 0; i <= k; ++i) column_[i] = row(i)[k];
  int last = k;
  while (last > first && column_[last] == 0) --last;
  for (int i = last; i > first; --i) {
    row(i)[i - 1] = 0;
    rotate(i - 1, i, i - 1, column_[i - 1], column_[i]);
    if (column_[i] != 0) column_[i - 1] = std::sqrt(column_[i - 1] * column_[i - 1] + column_[i] * column_[i]);
  }
  for (int i = 0; i <= first; ++i) {
    if (column_[i] == 0) continue;
    Segment(row(i) + first, size_ - first) -= column_[i] / normal[k] * ConstSegment(&normal[first], size_ - first);
  }
  clear_below_diagonal(first, last);
  remove(k);
}

}  // namespace minlp::grg

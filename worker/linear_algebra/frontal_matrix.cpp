#include "worker/linear_algebra/frontal_matrix.hpp"

#include <algorithm>
#include <cmath>

#include "worker/linear_algebra/tolerances.hpp"
#include "worker/linear_algebra/vector_kernel.hpp"

namespace minlp::grg {
namespace {

constexpr int no_pivot = -1;
constexpr int panel_width = 32;
constexpr int front_columns_between_checks = 128;
// A pivot of one is taken without a look at pairs if it is this share of its column: Bunch and Kaufman's test, eased.
constexpr double good_pivot = 0.01;

// target -= l w', in the lower triangle of some columns. All three have `size` rows, and l and w `count` columns.
MINLP_VECTOR_KERNEL void subtract_products(double* __restrict target, const double* __restrict l,
                                           const double* __restrict w, std::ptrdiff_t size, int count, int first,
                                           int last) {
  for (std::ptrdiff_t j = first; j < last; ++j) {
    double* __restrict column = target + j * size;
    int k = 0;
    for (; k + 4 <= count; k += 4) {
      const double *from = l + k * size, *by = w + k * size + j;
      const double a = by[0], b = by[size], c = by[2 * size], d = by[3 * size];
      if (a == 0 && b == 0 && c == 0 && d == 0) continue;
      for (std::ptrdiff_t i = j; i < size; ++i) {
        column[i] -= (a * from[i] + b * from[size + i]) + (c * from[2 * size + i] + d * from[3 * size + i]);
      }
    }
    for (; k < count; ++k) {
      const double a = w[k * size + j];
      if (a == 0) continue;
      for (std::ptrdiff_t i = j; i < size; ++i) column[i] -= a * l[k * size + i];
    }
  }
}

}  // namespace

void FrontalMatrix::reset() {
  size_ = static_cast<int>(unknowns.size());
  values_.resize(std::max(values_.size(), unknowns.size() * unknowns.size()));
  std::fill_n(values_.begin(), unknowns.size() * unknowns.size(), 0.0);
  pivots_.clear();
  inertia_ = {};
  searches_ = 0;
}

bool FrontalMatrix::eliminate(int candidates, double threshold, const StopRule& stop) {
  threshold_ = threshold;
  for (panel_end_ = 0; panel_end_ < candidates;) {
    panel_start_ = done();
    panel_end_ = std::min(candidates, panel_end_ + std::max(panel_width, panel_end_ - done()));
    unscaled_.resize(std::max(unscaled_.size(), static_cast<std::size_t>(panel_end_ - panel_start_) * size_));
    // A column that fails has another chance in the next panel, or in the parent. Only a root must go round again.
    for (int before = no_pivot; before < done() && (before == no_pivot || panel_end_ == size_);) {
      before = done();
      for (int k = done(); k < panel_end_; k = std::max(k + 1, done())) {
        try_pivot(k);
        if (panel_end_ - done() > front_columns_between_checks && stop.reached()) return false;
      }
    }
    for (int j = panel_end_; j < size_; j += front_columns_between_checks) {
      update(panel_start_, j, std::min(size_, j + front_columns_between_checks));
      if (size_ > front_columns_between_checks && stop.reached()) return false;
    }
  }
  return true;
}

double FrontalMatrix::largest_beside(int k, int skipped) {
  ++searches_;
  double largest = 0;
  for (int j = done(); j < k; ++j) largest = std::max(largest, j == skipped ? 0 : std::abs(column(j)[k]));
  const double* below = column(k);
  for (int i = k + 1; i < size_; ++i) largest = std::max(largest, i == skipped ? 0 : std::abs(below[i]));
  return largest;
}

void FrontalMatrix::try_pivot(int k) {
  const double a = at(k, k), largest = largest_beside(k, no_pivot);
  if (std::max(std::abs(a), largest) <= tolerance::zero_column) {
    move_to(k, done());
    return take_zero();
  }
  int partner = no_pivot;
  double b = 0;
  for (int r = done(); r < panel_end_ && std::abs(a) < good_pivot * largest; ++r) {
    if (r == k || std::abs(at(r, k)) <= std::abs(b)) continue;
    partner = r;
    b = at(r, k);
  }
  if (partner != no_pivot) {
    const double c = at(partner, partner), determinant = std::abs(a * c - b * b);
    const double beside_k = largest_beside(k, partner), beside_partner = largest_beside(partner, k);
    const double growth = std::max(std::abs(c) * beside_k + std::abs(b) * beside_partner,
                                   std::abs(b) * beside_k + std::abs(a) * beside_partner);
    const bool cancels = !(determinant > b * b / 2);
    if (!cancels && threshold_ * growth <= determinant && growth * std::abs(a) <= determinant * largest) {
      move_to(std::min(k, partner), done());
      move_to(std::max(k, partner), done() + 1);
      return take_pair();
    }
  }
  if (!(std::abs(a) >= threshold_ * largest)) return;
  move_to(k, done());
  take_single();
}

void FrontalMatrix::move_to(int from, int to) {
  if (from == to) return;
  std::swap(unknowns[from], unknowns[to]);
  std::swap(at(from, from), at(to, to));
  for (int i = 0; i < size_; ++i) {
    if (i != from && i != to) std::swap(at(i, from), at(i, to));
  }
}

double* FrontalMatrix::keep_unscaled(int k) {
  double* kept = unscaled_.data() + static_cast<std::size_t>(k - panel_start_) * size_;
  std::copy(column(k) + k, column(k) + size_, kept + k);
  return kept;
}

void FrontalMatrix::take_zero() {
  std::fill(column(done()) + done(), column(done()) + size_, 0.0);
  keep_unscaled(done());
  pivots_.emplace_back();
  ++inertia_.zero;
}

void FrontalMatrix::take_single() {
  const int k = done();
  const double inverse = 1 / keep_unscaled(k)[k];
  double* multipliers = column(k);
  for (int i = k + 1; i < size_; ++i) multipliers[i] *= inverse;
  pivots_.push_back({inverse, 0});
  inertia_.negative += inverse < 0;
  update(k, done(), panel_end_);
}

void FrontalMatrix::take_pair() {
  const int k = done();
  const double *first = keep_unscaled(k), *second = keep_unscaled(k + 1);
  const double determinant = first[k] * second[k + 1] - first[k + 1] * first[k + 1];
  const double a = second[k + 1] / determinant, b = -first[k + 1] / determinant, c = first[k] / determinant;
  column(k)[k + 1] = 0;
  for (int i = k + 2; i < size_; ++i) {
    column(k)[i] = a * first[i] + b * second[i];
    column(k + 1)[i] = b * first[i] + c * second[i];
  }
  pivots_.insert(pivots_.end(), {{a, b}, {c, 0}});
  inertia_.negative += determinant < 0 ? 1 : first[k] < 0 ? 2 : 0;
  update(k, done(), panel_end_);
}

// Applies the pivots from `first_pivot` on to some columns.
void FrontalMatrix::update(int first_pivot, int first_column, int last_column) {
  const double* unscaled = unscaled_.data() + static_cast<std::size_t>(first_pivot - panel_start_) * size_;
  subtract_products(values_.data(), column(first_pivot), unscaled, size_, done() - first_pivot, first_column,
                    last_column);
}

}  // namespace minlp::grg

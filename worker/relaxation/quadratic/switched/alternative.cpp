#include "worker/relaxation/quadratic/switched/alternative.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/model/proof_tolerances.hpp"
#include "worker/relaxation/quadratic/tolerances.hpp"

namespace minlp::quadratic {
namespace {

constexpr int updates_between_factorisations = 60;
/// For each row of the basis. After half of them, Bland's rule ends any cycle.
constexpr int most_pivots = 40;

double sum_of_products(std::span<const double> a, std::span<const double> b) {
  return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

AlternativePolyhedron::AlternativePolyhedron(std::span<const SwitchedRow> rows, int dimension)
    : count_(static_cast<int>(rows.size())), size_(dimension + 1), prices_(size_), entering_(size_) {
  for (const SwitchedRow& row : rows) {
    columns_.insert(columns_.end(), row.normal.begin(), row.normal.end());
    columns_.push_back(-row.limit);
  }
  for (int k = 0; k < size_ * size_; ++k) columns_.push_back(k % (size_ + 1) == 0 ? 1 : 0);
  reset();
}

void AlternativePolyhedron::reset() {
  basis_.resize(size_);
  std::iota(basis_.begin(), basis_.end(), count_);
  inverse_.assign(columns_.end() - std::ptrdiff_t{size_} * size_, columns_.end());
  is_feasible_ = false;
}

void AlternativePolyhedron::refactorise() {
  const std::vector<int> wanted = basis_;
  const auto is_vacant = [&](int i) { return std::ranges::find(wanted, basis_[i]) == wanted.end(); };
  reset();
  for (const int j : wanted) {
    if (is_artificial(j)) continue;
    int best = -1;
    for (int i = 0; i < size_; ++i) {
      entering_[i] = sum_of_products(inverse_row(i), column(j));
      if (is_vacant(i) && (best < 0 || std::abs(entering_[i]) > std::abs(entering_[best]))) best = i;
    }
    if (!(std::abs(entering_[best]) > tolerance::least_dense_pivot)) return reset();
    pivot(j, best);
  }
  updates_ = 0;
  is_feasible_ = true;
  for (int i = 0; i < size_ && is_feasible_; ++i) {
    if (value(i) < -tolerance::lost_feasibility) reset();
  }
}

bool AlternativePolyhedron::minimise(std::span<const double> weights) {
  if (is_feasible_ && updates_ > updates_between_factorisations) refactorise();
  if (!is_feasible_) {
    run({});
    // Only the artificial column of the last row is ever positive.
    is_feasible_ = !is_artificial(basis_.back()) || value(size_ - 1) <= tolerance::least_dense_pivot;
  }
  return is_feasible_ && run(weights);
}

/// Without weights, the cost is that of the last artificial column.
bool AlternativePolyhedron::run(std::span<const double> weights) {
  for (int step = 0; step < most_pivots * size_; ++step) {
    const int entering = price(weights, 2 * step > most_pivots * size_);
    if (entering < 0) return true;
    const int leaving = choose_leaving(entering);
    if (leaving < 0) return false;
    pivot(entering, leaving);
  }
  return false;
}

int AlternativePolyhedron::price(std::span<const double> weights, bool by_least_index) {
  std::ranges::fill(prices_, 0);
  for (int i = 0; i < size_; ++i) {
    const int j = basis_[i];
    const double cost = weights.empty() ? (j == count_ + size_ - 1 ? 1 : 0) : (is_artificial(j) ? 0 : weights[j]);
    for (int k = 0; k < size_ && cost != 0; ++k) prices_[k] += cost * inverse_row(i)[k];
  }
  int best = -1;
  double steepest = tolerance::least_dense_pivot * std::sqrt(sum_of_products(prices_, prices_));
  for (int j = 0; j < count_ && steepest > 0 && !(by_least_index && best >= 0); ++j) {
    const double gain = sum_of_products(prices_, column(j)) - (weights.empty() ? 0 : weights[j]);
    if (gain <= steepest || std::ranges::find(basis_, j) != basis_.end()) continue;
    steepest = gain;
    best = j;
  }
  work_ += std::int64_t{count_ + size_} * (size_ + 2);
  return best;
}

/// An artificial column at 0 blocks a move either way. Ties go to the largest pivot.
int AlternativePolyhedron::choose_leaving(int entering) {
  double largest = 0;
  for (int i = 0; i < size_; ++i) {
    entering_[i] = sum_of_products(inverse_row(i), column(entering));
    largest = std::max(largest, std::abs(entering_[i]));
  }
  int best = -1;
  double least_ratio = infinity;
  for (int i = 0; i < size_; ++i) {
    const bool is_held = is_artificial(basis_[i]) && (is_feasible_ || i < size_ - 1);
    const double rate = is_held ? std::abs(entering_[i]) : entering_[i];
    if (rate <= tolerance::least_dense_pivot * largest) continue;
    const double ratio = ((is_held ? 0 : std::max(0.0, value(i))) + proof_tolerance::summation_error) / rate;
    if (ratio >= least_ratio) continue;
    least_ratio = ratio;
    best = i;
  }
  work_ += std::int64_t{size_} * (size_ + 10);
  return best;
}

void AlternativePolyhedron::pivot(int entering, int leaving) {
  const std::span<double> own = inverse_row(leaving);
  for (double& entry : own) entry /= entering_[leaving];
  for (int i = 0; i < size_; ++i) {
    const std::span<double> row = inverse_row(i);
    for (int k = 0; k < size_ && i != leaving; ++k) row[k] -= entering_[i] * own[k];
  }
  basis_[leaving] = entering;
  ++updates_;
  work_ += std::int64_t{size_} * (size_ + 10);
}

// The prices (v, t) meet normal' v - limit × t <= weight for every row.
std::vector<double> AlternativePolyhedron::point() const {
  if (!(prices_.back() > tolerance::least_dense_pivot * std::sqrt(sum_of_products(prices_, prices_)))) return {};
  std::vector<double> u(prices_.begin(), prices_.end() - 1);
  for (double& entry : u) entry /= prices_.back();
  return u;
}

void AlternativePolyhedron::descend(std::span<const double> weights) {
  const auto weight_at = [&](int i) { return is_artificial(basis_[i]) ? 0 : weights[basis_[i]]; };
  double heaviest = infinity;
  for (int j = 0, unchanged = 0; unchanged < count_; j = (j + 1) % count_, ++unchanged) {
    if (unchanged == 0) {
      heaviest = 0;
      for (int i = 0; i < size_; ++i) heaviest = std::max(heaviest, weight_at(i));
    }
    if (weights[j] >= heaviest) continue;
    const int leaving = choose_leaving(j);
    if (leaving < 0 || weight_at(leaving) <= weights[j]) continue;
    pivot(j, leaving);
    unchanged = -1;
  }
}

std::vector<int> AlternativePolyhedron::support() const {
  double largest = 0;
  for (int i = 0; i < size_; ++i) largest = std::max(largest, value(i));
  std::vector<int> rows;
  for (int i = 0; i < size_; ++i) {
    if (!is_artificial(basis_[i]) && value(i) > tolerance::least_dense_pivot * largest) rows.push_back(basis_[i]);
  }
  return rows;
}

// What is left of a normal must be rounding, as for a column without bounds in an LP's proof.
bool AlternativePolyhedron::is_proved() {
  const std::vector<int> rows = support();
  std::vector<double> y(size_), sum(size_), magnitudes(size_);
  sum.back() = -1;
  // The first pass finds the multipliers, and the second refines them.
  for (int pass = 0; pass < 2; ++pass) {
    for (int i = 0; i < size_; ++i) {
      const bool counts = std::ranges::find(rows, basis_[i]) != rows.end();
      y[i] = counts ? std::max(0.0, y[i] - sum_of_products(inverse_row(i), sum)) : 0;
    }
    std::ranges::fill(sum, 0);
    std::ranges::fill(magnitudes, 0);
    for (int i = 0; i < size_; ++i) {
      for (int k = 0; k < size_; ++k) {
        sum[k] += y[i] * column(basis_[i])[k];
        magnitudes[k] += y[i] * std::abs(column(basis_[i])[k]);
      }
    }
    sum.back() -= 1;
  }
  work_ += 8 * std::int64_t{size_} * size_;
  for (int k = 0; k + 1 < size_; ++k) {
    if (!(std::abs(sum[k]) <= proof_tolerance::summation_error * magnitudes[k])) return false;
  }
  return sum.back() + 1 > propagation_slack * (magnitudes.back() + std::reduce(y.begin(), y.end()));
}

}  // namespace minlp::quadratic

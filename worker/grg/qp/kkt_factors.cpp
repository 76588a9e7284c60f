#include "worker/grg/qp/kkt_factors.hpp"

#include "worker/grg/qp/basis.hpp"
#include "worker/grg/tolerances.hpp"

namespace minlp::grg {
namespace {

constexpr int densest_column = 50;
constexpr int most_exchanges = 20;

}  // namespace

KktFactors::KktFactors(Iterate& iterate, Effort& effort)
    : iterate_(iterate),
      nlp_(iterate.nlp),
      effort_(effort),
      order_(nlp_.size() + nlp_.row_count()),
      factoriser_(order_),
      moves_(nlp_.size()),
      product_(nlp_.size()),
      work_(order_) {}

void KktFactors::assemble(std::span<const double> diagonal) {
  const int size = nlp_.size();
  matrix_.clear();
  exact_ = true;
  factorised_ = false;
  double log_sum = 0;
  int curved = 0;
  const bool has_triangles = load_triangles();
  for (int j = 0; j < size; ++j) {
    matrix_.add(j, diagonal[j]);
    const int first = matrix_.entry_count();
    if (j < nlp_.variable_count() && nlp_.is_nonlinear(j) && (has_triangles || !effort_.out_of_time())) {
      add_hessian_column(j, has_triangles);
      if (matrix_.entry_count() - first > densest_column) {
        matrix_.entries.resize(first);
        exact_ = false;
      }
    }
    if (const double own = matrix_.entries[first - 1].value; own != 0) {
      log_sum += std::ilogb(own);
      ++curved;
    }
    for (const auto [i, value] : nlp_.columns()[j]) matrix_.add(size + i, value);
    matrix_.close();
  }
  // Pivoting compares entries of H with those of A, which are near 1.
  curvature_ = curved == 0 ? 1 : std::exp2(std::round(log_sum / curved));
  for (Entry& entry : matrix_.entries) entry.value /= entry.index < size ? curvature_ : 1;
  for (int i = 0; i < nlp_.row_count(); ++i) {
    matrix_.entries.insert(matrix_.entries.end(), nlp_.rows()[i].begin(), nlp_.rows()[i].end());
    matrix_.add(nlp_.slack(i), -1);
    matrix_.close();
  }
  for (int row = 0; row < order_; ++row) {
    matrix_.add(row, -1);
    matrix_.close();
  }
}

// A product for each column would cost a pass over a vector's bits each time, which is quadratic.
bool KktFactors::load_triangles() {
  barrier::SparseHessian* hessian = nlp_.sparse_hessian(*effort_.stop);
  nlp_.work().add(WorkCount::factorised_entry, entry_count(lu_));
  if (hessian == nullptr) return false;
  const std::span<const double> values =
      hessian->values(std::bind_front(&ScaledNlp::add_hessian_product, &nlp_), *effort_.stop);
  upper_.clear();
  for (std::size_t e = 0; e < values.size(); ++e) {
    const auto [i, j] = hessian->pattern()[e];
    while (upper_.size() < i) upper_.close();
    if (values[e] != 0) upper_.add(j, values[e]);
  }
  while (upper_.size() < nlp_.variable_count()) upper_.close();
  lower_.assign_transpose(upper_, nlp_.variable_count());
  return true;
}

// The last entry of the matrix is the column's diagonal.
void KktFactors::add_hessian_column(int j, bool from_triangles) {
  const int diagonal = matrix_.entry_count() - 1;
  const auto add = [&](int k, double value) {
    if (k == j) {
      matrix_.entries[diagonal].value += value;
    } else {
      matrix_.add(k, value);
    }
  };
  if (!from_triangles) {
    nlp_.add_hessian_column(j, product_);
    return product_.drain(add);
  }
  for (const auto [k, value] : upper_[j]) add(k, value);
  for (const auto [k, value] : lower_[j]) {
    if (k != j) add(k, value);
  }
}

void KktFactors::solve(std::span<const int> superbasics, std::span<double> v) {
  if (!follow_partition()) factorise();
  nlp_.work().add(WorkCount::solved_entry, entry_count(lu_));
  for (int k = 0; k < std::ssize(v); ++k) {
    if (v[k] != 0) work_.set(lu_.row_pivot[superbasics[k]], v[k]);
  }
  lu_.ftran(work_);
  // A column that the factors dropped as dependent has no position.
  for (int k = 0; k < std::ssize(v); ++k) {
    if (const int position = position_[superbasics[k]]; position >= 0) v[k] = work_[position];
  }
  work_.clear();
}

bool KktFactors::follow_partition() {
  changed_.clear();
  for (int j = 0; j < nlp_.size(); ++j) {
    const bool moves = iterate_.role[j] <= Role::superbasic;
    if (moves == static_cast<bool>(moves_[j])) continue;
    moves_[j] = moves;
    changed_.push_back(j);
  }
  factorised_ =
      factorised_ && std::ssize(changed_) <= most_exchanges && !lu_.needs_refactorisation() && exchange_columns();
  return factorised_;
}

void KktFactors::factorise() {
  lu_.head.clear();
  for (int j = 0; j < nlp_.size(); ++j) lu_.head.push_back(column_of(j, moves_[j]));
  for (int column = nlp_.size(); column < order_; ++column) lu_.head.push_back(column);
  factoriser_.factorise(matrix_, lu_, *effort_.stop);
  position_.assign(matrix_.size(), -1);
  for (int k = 0; k < order_; ++k) position_[lu_.head[k]] = k;
  factorised_ = true;
}

// Two changes may be possible only together, so each new column takes the best of the places that are being vacated.
bool KktFactors::exchange_columns() {
  vacant_.clear();
  for (const int j : changed_) {
    int& position = position_[column_of(j, !moves_[j])];
    if (position < 0 || position_[column_of(j, moves_[j])] >= 0) return false;
    vacant_.push_back(position);
    position = -1;
  }
  for (const int j : changed_) {
    const int column = column_of(j, moves_[j]);
    for (const auto [row, value] : matrix_[column]) work_.set(lu_.row_pivot[row], value);
    lu_.ftran(work_);
    const auto best = std::ranges::max_element(vacant_, {}, [&](int k) { return std::abs(work_[k]); });
    const bool stable = std::abs(work_[*best]) > tolerance::least_update_pivot;
    if (stable) lu_.replace(position_[column] = *best, column, work_);
    work_.clear();
    if (!stable) return false;
    vacant_.erase(best);
  }
  return true;
}

}  // namespace minlp::grg

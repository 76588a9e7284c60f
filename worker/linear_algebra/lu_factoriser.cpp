#include "worker/linear_algebra/lu_factoriser.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <utility>

#include "worker/linear_algebra/tolerances.hpp"

namespace minlp::grg {
namespace {

// The shortest columns first is a bad order once it has cost this many multiplications for each entry, and these more.
constexpr std::int64_t work_for_each_entry = 20;
constexpr std::int64_t spare_work = 20'000;
constexpr std::int64_t work_between_checks = 1'000'000;
constexpr double shortest_dense_line = 50;

}  // namespace

LuFactoriser::LuFactoriser(int row_count) : row_count_(row_count), values_(row_count), touched_(row_count) {}

bool LuFactoriser::factorise(const SparseLists& matrix, SparseLu& lu, const StopRule& stop) {
  matrix_ = &matrix;
  lu_ = &lu;
  take_slacks();
  count_entries();
  take_column_singletons();
  take_row_singletons();
  if (!take_nucleus(stop)) {
    fills_ = true;
    lu.head = given_;
    return factorise(matrix, lu, stop);
  }

  const bool complete = std::ssize(lu.head) == row_count_;
  for (int row = 0; !complete && row < row_count_; ++row) {
    const int slack = matrix.size() - row_count_ + row;
    if (lu.row_pivot[row] == none) close_pivot(slack, row, matrix[slack][0].value);
  }
  for (Entry& entry : lu.lower_columns.entries) entry.index = lu.row_pivot[entry.index];
  lu.lower_rows.assign_transpose(lu.lower_columns, row_count_);
  lu.upper_rows.assign_transpose(lu.upper_columns, row_count_);
  return complete && std::ssize(given_) == row_count_;
}

void LuFactoriser::take_slacks() {
  SparseLu& lu = *lu_;
  given_.swap(lu.head);
  lu.head.clear();
  lu.pivot_row.resize(row_count_);
  lu.row_pivot.assign(row_count_, none);
  lu.inverse_diagonal.resize(row_count_);
  lu.etas.clear();
  lu.update_work = 0;
  lu.eta_pivots.clear();
  candidates_.clear();
  const int first_slack = matrix_->size() - row_count_;
  int count = 0;
  lu.head.resize(row_count_);
  for (const int column : given_) {
    if (column < first_slack) {
      candidates_.push_back(column);
      continue;
    }
    lu.head[count] = column;
    lu.pivot_row[count] = column - first_slack;
    lu.row_pivot[column - first_slack] = count++;
  }
  lu.head.resize(count);
  if (count > 0) std::fill_n(lu.inverse_diagonal.begin(), count, (*matrix_)[first_slack][0].value);
  for (SparseLists* factor : {&lu.lower_columns, &lu.upper_columns}) {
    factor->entries.clear();
    factor->start.assign(count + 1, 0);
  }
}

void LuFactoriser::count_entries() {
  row_entries_.assign(row_count_, 0);
  first_link_.assign(row_count_, none);
  column_count_.assign(candidates_.size(), 0);
  links_.clear();
  for (int c = 0; c < std::ssize(candidates_); ++c) {
    for (const Entry& entry : (*matrix_)[candidates_[c]]) {
      if (!is_open(entry)) continue;
      ++column_count_[c];
      ++row_entries_[entry.index];
      links_.push_back({c, first_link_[entry.index]});
      first_link_[entry.index] = static_cast<int>(links_.size()) - 1;
    }
  }
}

void LuFactoriser::take_column_singletons() {
  pending_.clear();
  for (int c = 0; c < std::ssize(candidates_); ++c) {
    if (column_count_[c] == 1) pending_.push_back(c);
  }
  for (std::size_t next = 0; next < pending_.size(); ++next) {
    const int c = pending_[next];
    if (column_count_[c] != 1) continue;
    const Entry& pivot = *std::ranges::find_if((*matrix_)[candidates_[c]], [&](const Entry& e) { return is_open(e); });
    if (std::abs(pivot.value) < tolerance::singular_pivot) continue;
    take_singleton(c, pivot.index);
    for (int link = first_link_[pivot.index]; link != none; link = links_[link].next) {
      int& count = column_count_[links_[link].candidate];
      if (count != none && --count == 1) pending_.push_back(links_[link].candidate);
    }
  }
}

void LuFactoriser::take_row_singletons() {
  pending_.clear();
  if (std::ssize(lu_->head) == row_count_) return;
  for (int row = 0; row < row_count_; ++row) {
    if (row_entries_[row] == 1 && lu_->row_pivot[row] == none) pending_.push_back(row);
  }
  for (std::size_t next = 0; next < pending_.size(); ++next) {
    const int row = pending_[next];
    if (row_entries_[row] != 1) continue;
    int link = first_link_[row];
    while (column_count_[links_[link].candidate] == none) link = links_[link].next;
    const int c = links_[link].candidate;
    const std::span<const Entry> column = (*matrix_)[candidates_[c]];
    if (std::abs(std::ranges::find(column, row, &Entry::index)->value) < tolerance::singular_pivot) continue;
    take_singleton(c, row);
    for (const Entry& entry : column) {
      if (is_open(entry) && --row_entries_[entry.index] == 1) pending_.push_back(entry.index);
    }
  }
}

// A singleton changes no other column, so its own entries are its factors.
void LuFactoriser::take_singleton(int candidate, int row) {
  const std::span<const Entry> column = (*matrix_)[candidates_[candidate]];
  const double pivot = std::ranges::find(column, row, &Entry::index)->value;
  for (const auto [i, value] : column) {
    if (i == row || value == 0) continue;
    if (const int k = lu_->row_pivot[i]; k != none) {
      lu_->upper_columns.add(k, value);
    } else {
      lu_->lower_columns.add(i, value / pivot);
    }
  }
  column_count_[candidate] = none;
  close_pivot(candidates_[candidate], row, pivot);
}

// False if it gives up the order.
bool LuFactoriser::take_nucleus(const StopRule& stop) {
  pending_.clear();
  for (int c = 0; c < std::ssize(candidates_); ++c) {
    if (column_count_[c] > 0) pending_.push_back(c);
  }
  order_nucleus();
  work_ = 0;
  std::int64_t next_check = work_between_checks;
  for (const int c : pending_) {
    if (std::ssize(lu_->head) == row_count_) break;
    eliminate(candidates_[c]);
    if (!fills_ && work_ > spare_work + work_for_each_entry * std::ssize(links_)) return false;
    if (work_ < next_check) continue;
    if (stop.reached()) break;
    next_check = work_ + work_between_checks;
  }
  return true;
}

void LuFactoriser::order_nucleus() {
  std::ranges::sort(pending_, {}, [&](int c) { return std::pair(column_count_[c], c); });
  if (!fills_) return;
  // Dense lines would make COLAMD's time quadratic. Such columns stay last, and such rows are not shown to it.
  const double dense = std::max(shortest_dense_line, std::sqrt(pending_.size()));
  const auto count = static_cast<int>(std::ranges::count_if(pending_, [&](int c) { return column_count_[c] < dense; }));
  if (count == 0) return;
  Eigen::SparseMatrix<double> nucleus(row_count_, count);
  std::vector<Eigen::Triplet<double>> entries;
  for (int k = 0; k < count; ++k) {
    for (const Entry& entry : (*matrix_)[candidates_[pending_[k]]]) {
      if (is_open(entry) && row_entries_[entry.index] < dense) entries.emplace_back(entry.index, k, 1);
    }
  }
  nucleus.setFromTriplets(entries.begin(), entries.end());
  Eigen::COLAMDOrdering<int>::PermutationType place;
  Eigen::COLAMDOrdering<int>()(nucleus, place);
  const std::vector<int> unordered = pending_;
  for (int k = 0; k < count; ++k) pending_[place.indices()[k]] = unordered[k];
}

void LuFactoriser::eliminate(int column) {
  SparseLu& lu = *lu_;
  const int first_upper = lu.upper_columns.entry_count();
  const double magnitude = solve_lower(column);
  double largest = 0;
  for (const int i : open_rows_) largest = std::max(largest, std::abs(values_[i]));
  const bool dependent = largest < std::max(tolerance::singular_pivot, tolerance::roundoff * magnitude);
  const int row = dependent ? none : sparsest_row(tolerance::pivot_threshold * largest);
  const double pivot = dependent ? 0 : values_[row];
  for (const int i : open_rows_) {
    const double value = std::exchange(values_[i], 0);
    touched_[i] = false;
    if (dependent || i == row || value == 0) continue;
    lu.lower_columns.add(i, value / pivot);
    // The pivot row's other entries will fill this row.
    row_entries_[i] = std::max(row_entries_[i], row_entries_[row]);
  }
  dependent ? lu.upper_columns.entries.resize(first_upper) : close_pivot(column, row, pivot);
}

// Applies L to the column. Rows with a pivot go to U, and the others stay in values_. Returns the largest term.
double LuFactoriser::solve_lower(int column) {
  SparseLu& lu = *lu_;
  open_rows_.clear();
  const auto add = [&](int row, double value) {
    values_[row] = cancelling_sum(values_[row], value);
    if (std::exchange(touched_[row], true)) return;
    if (lu.row_pivot[row] == none) return open_rows_.push_back(row);
    reached_pivots_.push(lu.row_pivot[row]);
  };
  for (const Entry& entry : (*matrix_)[column]) {
    add(entry.index, entry.value);
    if (is_open(entry)) --row_entries_[entry.index];
  }
  double magnitude = 1;
  while (!reached_pivots_.empty()) {
    const int k = reached_pivots_.top();
    reached_pivots_.pop();
    touched_[lu.pivot_row[k]] = false;
    const double value = std::exchange(values_[lu.pivot_row[k]], 0);
    if (value == 0) continue;
    lu.upper_columns.add(k, value);
    work_ += 1 + std::ssize(lu.lower_columns[k]);
    for (const Entry& entry : lu.lower_columns[k]) {
      add(entry.index, -value * entry.value);
      magnitude = std::max(magnitude, std::abs(value * entry.value));
    }
  }
  return magnitude;
}

int LuFactoriser::sparsest_row(double least_pivot) const {
  int row = none;
  for (const int i : open_rows_) {
    if (std::abs(values_[i]) < least_pivot) continue;
    if (row == none || row_entries_[i] < row_entries_[row] ||
        (row_entries_[i] == row_entries_[row] && std::abs(values_[i]) > std::abs(values_[row]))) {
      row = i;
    }
  }
  return row;
}

void LuFactoriser::close_pivot(int column, int row, double pivot) {
  const int k = static_cast<int>(lu_->head.size());
  lu_->head.push_back(column);
  lu_->pivot_row[k] = row;
  lu_->row_pivot[row] = k;
  lu_->inverse_diagonal[k] = 1 / pivot;
  lu_->lower_columns.close();
  lu_->upper_columns.close();
}

}  // namespace minlp::grg

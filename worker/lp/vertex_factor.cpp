#include "worker/lp/vertex_factor.hpp"

#include <algorithm>
#include <cmath>

namespace minlp {
namespace {

/// Rows are scaled, so these are absolute.
constexpr double least_pivot = 1e-10;
constexpr double negligible = 1e-14;
/// A pivot is at least this share of the largest candidate.
constexpr double pivot_threshold = 0.1;
/// The most updates: this many, and more for a large matrix, whose factorisation is dear even where it is sparse.
constexpr int least_update_limit = 100;
constexpr int greatest_update_limit = 500;
constexpr int size_for_each_update = 30;
/// Factorising costs about as much, for each entry, as passing this many entries of the updates.
constexpr double factorisation_cost = 25;

}  // namespace

void VertexFactor::Lines::keep(int count) {
  starts.resize(count + 1);
  entries.resize(starts.back());
}

void VertexFactor::Lines::transpose(const Lines& other, int size) {
  starts.assign(size + 2, 0);
  entries.resize(other.entries.size());
  for (const LinearTerm& entry : other.entries) ++starts[entry.variable + 2];
  for (int k = 2; k < size + 2; ++k) starts[k] += starts[k - 1];
  for (int k = 0; k + 1 < static_cast<int>(other.starts.size()); ++k) {
    for (const auto& [index, value] : other[k]) entries[starts[index + 1]++] = {k, value};
  }
}

VertexFactor::VertexFactor(int size) : size_(size), work_(2 * size) {}

// Bounds and singletons come first and cause no fill. What remains is eliminated from the left, shortest row first.
void VertexFactor::factorise(const ScaledProgram& lp, std::vector<int>& active) {
  for (Lines* lines : {&lower_, &upper_, &by_row_}) lines->keep(0);
  keep_updates(0);
  inverse_diagonal_.clear();
  column_of_pivot_.clear();
  order_.clear();
  waiting_.clear();
  pivot_of_column_.assign(size_, -1);
  for (const int i : active) i < size_ ? end_pivot(i, i, 1) : waiting_.push_back(i);

  row_counts_.clear();
  for (const int i : waiting_) {
    for (const LinearTerm& term : lp.normal(i)) {
      if (pivot_of_column_[term.variable] < 0) by_row_.entries.push_back(term);
    }
    row_counts_.push_back(static_cast<int>(by_row_.entries.size()) - by_row_.starts.back());
    by_row_.end_line();
  }
  by_column_.transpose(by_row_, size_);
  pivot_on_singleton_normals(lp);
  pivot_on_singleton_columns(lp);

  singletons_.clear();
  for (int r = 0; r < static_cast<int>(waiting_.size()); ++r) {
    if (waiting_[r] >= 0) singletons_.push_back(r);
  }
  std::ranges::sort(singletons_, {}, [&](int r) { return std::pair(row_counts_[r], r); });
  for (const int r : singletons_) {
    eliminate(lp, waiting_[r]);
    for (const LinearTerm& term : by_row_[r]) --column_counts_[term.variable];
  }
  for (int j = 0; j < size_ && static_cast<int>(order_.size()) < size_; ++j) {
    if (pivot_of_column_[j] < 0) end_pivot(j, j, 1);
  }

  for (LinearTerm& entry : lower_.entries) entry.variable = pivot_of_column_[entry.variable];
  lower_transposed_.transpose(lower_, size_);
  upper_transposed_.transpose(upper_, size_);
  active = order_;
}

void VertexFactor::pivot_on_singleton_normals(const ScaledProgram& lp) {
  singletons_.clear();
  for (int r = 0; r < static_cast<int>(waiting_.size()); ++r) {
    if (row_counts_[r] == 1) singletons_.push_back(r);
  }
  for (std::size_t next = 0; next < singletons_.size(); ++next) {
    const int r = singletons_[next];
    if (row_counts_[r] != 1) continue;
    const LinearTerm& term =
        *std::ranges::find_if(by_row_[r], [&](const LinearTerm& t) { return pivot_of_column_[t.variable] < 0; });
    if (std::abs(term.coefficient) < least_pivot) continue;
    pivot_without_fill(lp.normal(waiting_[r]), waiting_[r], term.variable);
    waiting_[r] = -1;
    for (const LinearTerm& entry : by_column_[term.variable]) {
      if (--row_counts_[entry.variable] == 1) singletons_.push_back(entry.variable);
    }
  }
}

void VertexFactor::pivot_on_singleton_columns(const ScaledProgram& lp) {
  singletons_.clear();
  column_counts_.resize(size_);
  for (int j = 0; j < size_; ++j) {
    // The rows that have a pivot by now have no entries in the columns that lack one.
    column_counts_[j] = pivot_of_column_[j] < 0 ? static_cast<int>(by_column_[j].size()) : 0;
    if (column_counts_[j] == 1) singletons_.push_back(j);
  }
  for (std::size_t next = 0; next < singletons_.size(); ++next) {
    const int j = singletons_[next];
    if (column_counts_[j] != 1) continue;
    const auto [r, value] =
        *std::ranges::find_if(by_column_[j], [&](const LinearTerm& entry) { return waiting_[entry.variable] >= 0; });
    if (std::abs(value) < least_pivot) continue;
    pivot_without_fill(lp.normal(waiting_[r]), waiting_[r], j);
    waiting_[r] = -1;
    for (const LinearTerm& term : by_row_[r]) {
      if (--column_counts_[term.variable] == 1) singletons_.push_back(term.variable);
    }
  }
}

void VertexFactor::pivot_without_fill(std::span<const LinearTerm> normal, int constraint, int column) {
  const std::size_t first_lower = lower_.entries.size();
  double pivot = 0;
  for (const auto& [j, value] : normal) {
    if (j == column) {
      pivot = value;
    } else if (pivot_of_column_[j] >= 0) {
      upper_.entries.push_back({pivot_of_column_[j], value});
    } else {
      lower_.entries.push_back({j, value});
    }
  }
  for (std::size_t e = first_lower; e < lower_.entries.size(); ++e) lower_.entries[e].coefficient /= pivot;
  end_pivot(constraint, column, pivot);
}

void VertexFactor::eliminate(const ScaledProgram& lp, int constraint) {
  // The first half of work_ is by pivot, the second by column.
  const auto place = [&](int j) { return pivot_of_column_[j] >= 0 ? pivot_of_column_[j] : size_ + j; };
  for (const auto& [j, value] : lp.normal(constraint)) work_.set(place(j), value);
  const std::size_t first_lower = lower_.entries.size();
  double largest = 0;
  work_.sweep_up([&](int k, double value) {
    if (std::abs(value) < negligible) return;
    if (k >= size_) {
      lower_.entries.push_back({k - size_, value});
      largest = std::max(largest, std::abs(value));
      return;
    }
    upper_.entries.push_back({k, value});
    for (const auto& [j, multiplier] : lower_[k]) work_.add(place(j), -multiplier * value);
  });
  work_.clear();
  if (largest < least_pivot) {
    lower_.entries.resize(first_lower);
    upper_.entries.resize(upper_.starts.back());
    return;
  }
  const std::span candidates = std::span(lower_.entries).subspan(first_lower);
  LinearTerm& best = *std::ranges::min_element(candidates, {}, [&](const LinearTerm& entry) {
    const double share = std::abs(entry.coefficient) / largest;
    return share < pivot_threshold ? infinity : column_counts_[entry.variable] - share;
  });
  const LinearTerm pivot = best;
  best = candidates.back();
  for (LinearTerm& entry : candidates) entry.coefficient /= pivot.coefficient;
  lower_.entries.pop_back();
  end_pivot(constraint, pivot.variable, pivot.coefficient);
}

void VertexFactor::end_pivot(int constraint, int column, double value) {
  pivot_of_column_[column] = static_cast<int>(order_.size());
  column_of_pivot_.push_back(column);
  order_.push_back(constraint);
  inverse_diagonal_.push_back(1 / value);
  lower_.end_line();
  upper_.end_line();
}

void VertexFactor::express(std::span<const LinearTerm> terms, SparseVector& weights) const {
  for (const auto& [j, value] : terms) weights.set(pivot_of_column_[j], value);
  weights.sweep_up([&](int k, double value) {
    for (const auto& [i, entry] : lower_[k]) weights.add(i, -entry * value);
  });
  weights.sweep_down([&](int k, double value) {
    if (std::abs(value) < negligible) return weights.overwrite(k, 0);
    value *= inverse_diagonal_[k];
    weights.overwrite(k, value);
    for (const auto& [i, entry] : upper_[k]) weights.add(i, -entry * value);
  });
  for (int u = 0; u < update_count(); ++u) {
    const int position = updates_[u].position;
    if (std::abs(weights[position]) < negligible) continue;
    const double value = weights[position] * updates_[u].inverse_pivot;
    weights.overwrite(position, value);
    for (const auto& [i, entry] : update_entries_[u]) weights.add(i, -entry * value);
  }
}

void VertexFactor::solve_in_pivot_order(SparseVector& v) const {
  for (int u = update_count(); u-- > 0;) {
    const int position = updates_[u].position;
    const double value = v[position] - activity(update_entries_[u], v.data());
    std::abs(value) < negligible ? v.overwrite(position, 0) : v.set(position, value * updates_[u].inverse_pivot);
  }
  v.sweep_up([&](int k, double value) {
    if (std::abs(value) < negligible) return v.overwrite(k, 0);
    value *= inverse_diagonal_[k];
    v.overwrite(k, value);
    for (const auto& [i, entry] : upper_transposed_[k]) v.add(i, -entry * value);
  });
  v.sweep_down([&](int k, double value) {
    if (std::abs(value) < negligible) return v.overwrite(k, 0);
    for (const auto& [i, entry] : lower_transposed_[k]) v.add(i, -entry * value);
  });
}

void VertexFactor::replace(int position, const SparseVector& weights) {
  weights.for_each([&](int k, double value) {
    if (k != position && std::abs(value) >= negligible) update_entries_.entries.push_back({k, value});
  });
  update_entries_.end_line();
  const double wear =
      (updates_.empty() ? 0 : updates_.back().wear) + static_cast<double>(update_entries_.entries.size());
  updates_.push_back({position, 1 / weights[position], wear});
}

void VertexFactor::keep_updates(int count) {
  updates_.resize(count);
  update_entries_.keep(count);
}

bool VertexFactor::is_worn() const {
  const auto entries = static_cast<double>(size_ + lower_.entries.size() + upper_.entries.size());
  const int most_updates = std::clamp(size_ / size_for_each_update, least_update_limit, greatest_update_limit);
  return update_count() >= most_updates || (!updates_.empty() && updates_.back().wear > factorisation_cost * entries);
}

}  // namespace minlp

#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "common/model/sparse_vector.hpp"
#include "worker/linear_algebra/tolerances.hpp"

namespace minlp::grg {

struct Entry {
  int index = 0;
  double value = 0;
};

/// a + b, or zero if only their rounding errors are left. Those would spread through a solve and make it dense.
inline double cancelling_sum(double a, double b) {
  const double sum = a + b;
  return std::abs(sum) > tolerance::roundoff * std::abs(b) ? sum : 0 * sum;
}

/// Infinite if an entry is not a number.
inline double largest_magnitude(std::span<const double> v) {
  double largest = 0;
  for (const double entry : v) largest = std::isnan(entry) ? HUGE_VAL : std::max(largest, std::abs(entry));
  return largest;
}

/// v -= multiple times the entries.
[[gnu::always_inline]] inline void subtract(SparseVector& v, double multiple, std::span<const Entry> entries) {
  for (const auto [i, value] : entries) v.set(i, cancelling_sum(v[i], -multiple * value));
}

/// The rows or the columns of a sparse matrix, end to end. Clearing keeps the memory.
struct SparseLists {
  std::vector<int> start{0};
  std::vector<Entry> entries;

  int size() const { return static_cast<int>(start.size()) - 1; }
  int entry_count() const { return static_cast<int>(entries.size()); }
  std::span<const Entry> operator[](int k) const { return {entries.data() + start[k], entries.data() + start[k + 1]}; }
  void add(int index, double value) { entries.push_back({index, value}); }
  /// Ends the list that add() has been filling.
  void close() { start.push_back(entry_count()); }
  void clear() {
    start.resize(1);
    entries.clear();
  }

  void assign_transpose(const SparseLists& other, int list_count) {
    start.assign(list_count + 2, 0);
    for (const Entry& entry : other.entries) ++start[entry.index + 2];
    for (int k = 2; k < list_count + 2; ++k) start[k] += start[k - 1];
    entries.resize(other.entries.size());
    for (int k = 0, e = 0; e < other.entry_count(); ++e) {
      while (other.start[k + 1] <= e) ++k;
      entries[start[other.entries[e].index + 1]++] = {k, other.entries[e].value};
    }
    start.pop_back();
  }
};

}  // namespace minlp::grg

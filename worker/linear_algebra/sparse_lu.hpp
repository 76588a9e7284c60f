#pragma once

#include <vector>

#include "common/model/sparse_vector.hpp"
#include "worker/linear_algebra/sparse_lists.hpp"

namespace minlp::grg {

/// B = L U E1 ... Ek, where each E replaces one column. Rows and columns are numbered by pivot, so that the solves
/// need no permutation and cost only the nonzeros that they meet.
struct SparseLu {
  std::vector<int> head;       ///< The matrix column at each position of B.
  std::vector<int> pivot_row;  ///< The matrix row of each pivot.
  std::vector<int> row_pivot;  ///< The inverse of pivot_row.
  std::vector<double> inverse_diagonal;
  SparseLists lower_columns, lower_rows, upper_columns, upper_rows;
  SparseLists etas;
  std::vector<Entry> eta_pivots;  ///< The position, and the inverse of the pivot.

  int update_work = 0;  ///< The entries of the updates, summed over the iterations that had to pass them.

  /// v arrives numbered by row_pivot and leaves, as inv(B) v, numbered by position.
  void ftran(SparseVector& v) const;
  /// The other way round, for the transpose.
  void btran(SparseVector& v) const;
  /// `solved` is ftran() of the new column.
  void replace(int position, int column, const SparseVector& solved);
  /// Whether the updates now cost more than new factors would.
  bool needs_refactorisation() const;
};

}  // namespace minlp::grg

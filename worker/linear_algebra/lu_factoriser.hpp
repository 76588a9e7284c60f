#pragma once

#include <cstdint>
#include <queue>
#include <vector>

#include "common/search/stop_rule.hpp"
#include "worker/linear_algebra/sparse_lu.hpp"

namespace minlp::grg {

/// Computes a SparseLu: singletons first, which is all of most bases, then the rest column by column (left-looking)
/// with threshold pivoting on the sparsest row. The shortest columns go first, until that has once filled the factors;
/// from then on COLAMD orders them.
class LuFactoriser {
 public:
  explicit LuFactoriser(int row_count);

  /// Factorises the columns in lu.head, of which there may be any number, and reorders it. The matrix ends with one
  /// slack column for each row, all e_i or all -e_i. Dependent columns are left out, and slacks take the rows that
  /// remain. Returns whether the set of columns is unchanged. Once the rule is reached, the columns still to come are
  /// left out.
  bool factorise(const SparseLists& matrix, SparseLu& lu, const StopRule& stop = {});

 private:
  struct Link {
    int candidate;
    int next;
  };
  static constexpr int none = -1;

  void take_slacks();
  void count_entries();
  void take_column_singletons();
  void take_row_singletons();
  void take_singleton(int candidate, int row);
  bool take_nucleus(const StopRule& stop);
  void order_nucleus();
  void eliminate(int column);
  double solve_lower(int column);
  int sparsest_row(double least_pivot) const;
  void close_pivot(int column, int row, double pivot);
  bool is_open(const Entry& entry) const { return lu_->row_pivot[entry.index] == none && entry.value != 0; }

  int row_count_;
  bool fills_ = false;
  std::int64_t work_ = 0;  ///< The multiplications in the nucleus.
  const SparseLists* matrix_ = nullptr;
  SparseLu* lu_ = nullptr;
  std::vector<int> given_, candidates_;
  std::vector<int> column_count_;  ///< By candidate: its entries in rows without a pivot, or `none` once it has one.
  std::vector<int> row_entries_;
  std::vector<int> first_link_;  ///< By row: the candidates that have an entry there.
  std::vector<Link> links_;
  std::vector<int> pending_;
  std::vector<double> values_;  ///< By row: the column being eliminated.
  std::vector<std::uint8_t> touched_;
  std::vector<int> open_rows_;
  std::priority_queue<int, std::vector<int>, std::greater<>> reached_pivots_;
};

}  // namespace minlp::grg

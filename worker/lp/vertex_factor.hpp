#pragma once

#include <span>
#include <vector>

#include "common/model/sparse_vector.hpp"
#include "worker/lp/linear_program.hpp"

namespace minlp {

/// The LU factors, with product-form updates, of the square matrix N whose rows are the normals of the constraints
/// that are active at a vertex. A constraint's row in N is its position. Updates can be taken back.
class VertexFactor {
 public:
  explicit VertexFactor(int size);

  /// Reorders `active` into the order of the pivots. A constraint that depends on the others is replaced by the bound
  /// of a column.
  void factorise(const ScaledProgram& lp, std::vector<int>& active);

  /// Writes a sum of terms as a combination of the active normals: `weights`, zero on entry, solves Nᵀ weights = terms.
  void express(std::span<const LinearTerm> terms, SparseVector& weights) const;
  /// Calls visit(column, d) for the nonzeros of the step d with N d = changes. It leaves `changes` zero.
  template <class Visit>
  void step_for(SparseVector& changes, Visit&& visit) const {
    solve_in_pivot_order(changes);
    changes.drain([&](int pivot, double value) { visit(column_of_pivot_[pivot], value); });
  }

  /// Puts the normal that `weights` express in the place of the one at `position`.
  void replace(int position, const SparseVector& weights);
  int update_count() const { return static_cast<int>(updates_.size()); }
  void keep_updates(int count);
  /// Whether the updates have cost more than a new factorisation would.
  bool is_worn() const;

 private:
  /// Sparse lines stored one after the other.
  struct Lines {
    std::vector<LinearTerm> entries;
    std::vector<int> starts{0};

    std::span<const LinearTerm> operator[](int k) const {
      return {entries.data() + starts[k], entries.data() + starts[k + 1]};
    }
    void end_line() { starts.push_back(static_cast<int>(entries.size())); }
    void keep(int count);
    void transpose(const Lines& other, int size);
  };
  struct Update {
    int position;
    double inverse_pivot;
    double wear;  ///< The entries that the solves up to this update had to pass.
  };

  void pivot_on_singleton_normals(const ScaledProgram& lp);
  void pivot_on_singleton_columns(const ScaledProgram& lp);
  void eliminate(const ScaledProgram& lp, int constraint);
  void pivot_without_fill(std::span<const LinearTerm> normal, int constraint, int column);
  void end_pivot(int constraint, int column, double value);
  void solve_in_pivot_order(SparseVector& v) const;

  int size_;
  Lines lower_, upper_, lower_transposed_, upper_transposed_;  // Nᵀ = L U, by columns.
  std::vector<double> inverse_diagonal_;
  std::vector<int> pivot_of_column_, column_of_pivot_;
  Lines update_entries_;
  std::vector<Update> updates_;

  // While factorising.
  std::vector<int> order_;    ///< The constraints that have their pivot.
  std::vector<int> waiting_;  ///< The rows that were without one at the start; -1 once they have it.
  Lines by_row_, by_column_;  ///< Their entries in the columns that no bound took.
  std::vector<int> row_counts_, column_counts_, singletons_;
  SparseVector work_;
};

}  // namespace minlp

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "worker/grg/effort.hpp"
#include "worker/grg/iterate.hpp"
#include "worker/linear_algebra/lu_factoriser.hpp"

namespace minlp::grg {

/// Solves with a large reduced Hessian Z'HZ without forming it, through a sparse LU of the optimality conditions
///
///     H p + A'y - d = v,   A p = 0.
///
/// Each variable has one unknown: its move p if it is basic or superbasic, and else its reduced gradient d. So a change
/// of the partition replaces columns, as in a basis. Dense columns of H give only their diagonal, which makes the
/// solve a preconditioner rather than exact.
class KktFactors {
 public:
  KktFactors(Iterate& iterate, Effort& effort);

  /// Takes the problem's Jacobian and Hessian, and adds a diagonal.
  void assemble(std::span<const double> diagonal);
  /// Before the first solve().
  void add_to_diagonal(int j, double value) { matrix_.entries[matrix_.start[j]].value += value / curvature_; }
  /// Whether the last assemble() kept all of H.
  bool is_exact() const { return exact_; }
  /// A typical diagonal entry of H.
  double curvature() const { return curvature_; }
  /// Updates the factors for the iterate's partition. False if that takes new ones, which solve() then computes.
  bool follow_partition();
  /// Overwrites v with a multiple of inv(Z'HZ) v, for the iterate's present partition.
  void solve(std::span<const int> superbasics, std::span<double> v);

 private:
  bool load_triangles();
  void add_hessian_column(int j, bool from_triangles);
  void factorise();
  bool exchange_columns();
  int column_of(int j, bool moves) const { return moves ? j : order_ + j; }

  Iterate& iterate_;
  ScaledNlp& nlp_;
  Effort& effort_;
  int order_;
  SparseLists matrix_;  ///< The columns of p, of y, and then the slacks, of which those of the first rows are d's.
  SparseLists upper_, lower_;  ///< The columns of H down to the diagonal, and from there on.
  LuFactoriser factoriser_;
  SparseLu lu_;
  bool exact_ = false, factorised_ = false;
  double curvature_ = 1;
  std::vector<std::uint8_t> moves_;  ///< The partition that the factors belong to.
  std::vector<int> position_;        ///< By column, or -1.
  std::vector<int> changed_, vacant_;
  SparseVector product_, work_;
};

}  // namespace minlp::grg

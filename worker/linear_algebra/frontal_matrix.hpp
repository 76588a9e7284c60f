#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "common/search/stop_rule.hpp"

namespace minlp::grg {

/// A row of inv(D), for a block diagonal D. `coupling` links it to the next row, in a block of two.
struct InversePivot {
  double diagonal = 0;
  double coupling = 0;
};

struct Inertia {
  int negative = 0;
  int zero = 0;
};

/// The lower triangle of a dense symmetric matrix, of which leading unknowns are eliminated by Duff and Reid's
/// threshold pivoting. Their columns become those of L, and the rest the Schur complement.
class FrontalMatrix {
 public:
  /// What each row stands for. Pivoting permutes them.
  std::vector<int> unknowns;

  /// Makes the matrix zero, with a row for each of the unknowns.
  void reset();
  int size() const { return size_; }
  double* column(int j) { return values_.data() + static_cast<std::size_t>(j) * size_; }

  /// Eliminates those of the first `candidates` unknowns whose multipliers stay below 1 / threshold, and moves them to
  /// the front. False if the rule stops it.
  bool eliminate(int candidates, double threshold, const StopRule& stop);
  /// One for each unknown that was eliminated.
  std::span<const InversePivot> pivots() const { return pivots_; }
  Inertia inertia() const { return inertia_; }
  /// The columns that were searched for a pivot, since the last reset.
  int searches() const { return searches_; }

 private:
  int done() const { return static_cast<int>(pivots_.size()); }
  double& at(int i, int j) { return i < j ? column(i)[j] : column(j)[i]; }
  double largest_beside(int k, int skipped);
  void try_pivot(int k);
  void move_to(int from, int to);
  void take_zero();
  void take_single();
  void take_pair();
  double* keep_unscaled(int k);
  void update(int first_pivot, int first_column, int last_column);

  int size_ = 0;
  int searches_ = 0;
  double threshold_ = 0;
  /// Pivots are sought in a panel of columns, which each pivot updates at once. The others are updated panel by panel.
  int panel_start_ = 0, panel_end_ = 0;
  std::vector<double> values_;
  std::vector<double> unscaled_;  ///< The panel's columns of L D.
  std::vector<InversePivot> pivots_;
  Inertia inertia_;
};

}  // namespace minlp::grg

#pragma once

#include <cstdint>
#include <limits>
#include <random>
#include <span>
#include <vector>

#include "common/model/sparse_vector.hpp"
#include "worker/domain/implications.hpp"
#include "worker/relaxation/cuts/mixed_knapsack.hpp"

namespace minlp {

/// Rounding and cover cuts from any combination of an LP's rows. The combination is formed from the rows themselves,
/// so inexact multipliers cannot make a cut invalid, and each step gives its rounding error away on the safe side.
class RoundingCuts {
 public:
  /// All must outlive this.
  RoundingCuts(const LinearProgram& lp, const ColumnBox& box, const Implications& implications,
               int first_lifted = std::numeric_limits<int>::max());

  /// The point to cut off, as the activities of the LP's constraints. It must stay until the last call of separate.
  void set_point(std::span<const double> values);
  /// How far a continuous column is from its nearest bound, plain or depending on a binary.
  double bound_distance(int column) const { return std::min(below_[column].distance, above_[column].distance); }
  /// The step of a row's activity if all its columns are integers, or 0.
  double activity_step(int row);
  /// Appends the best cuts from the combination and from its negation, if they are violated. True if one is. A
  /// combination with a local row gives none.
  bool separate(std::span<const LinearTerm> multipliers, std::vector<LpRow>& cuts);

  /// As DualSimplex::work.
  std::int64_t work() const { return work_; }
  /// For a separator's own work.
  void charge(std::int64_t work) { work_ += work; }
  /// What one separator may spend on one point.
  std::int64_t work_allowance() const;
  /// Breaks the separators' ties, so that a new round finds new cuts.
  std::minstd_rand& random() { return random_; }

 private:
  using Bound = MixedKnapsack::Bound;
  using Term = MixedKnapsack::Term;

  void find_bounds(int column);
  double reach(int column) const;
  bool aggregate(std::span<const LinearTerm> multipliers);
  bool shift_to_bounds(std::span<const LinearTerm> multipliers, double sign);
  void shift_slack(int row, double coefficient);
  bool shift_continuous(int column, double coefficient);
  bool shift_integer(int column, double coefficient);
  LpRow in_columns(const KnapsackCut& found);
  bool polish(LpRow& cut) const;
  void make_integral(LpRow& cut) const;

  const LinearProgram& lp_;
  const ColumnBox& box_;
  const Implications& implications_;
  const int first_lifted_;
  std::span<const double> values_;
  std::vector<Bound> below_, above_;
  std::vector<double> steps_;  ///< By constraint; negative until asked for.
  SparseVector sum_;
  std::vector<double> sizes_;  ///< Of the terms that went into each entry of sum_.

  std::vector<LinearTerm> aggregate_;
  double aggregation_error_ = 0;
  MixedKnapsack knapsack_;
  double magnitude_ = 0;  ///< Of all that went into the knapsack's limit.
  KnapsackCut found_;
  std::int64_t work_ = 0;
  std::minstd_rand random_;
};

}  // namespace minlp

#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/model/sparse_vector.hpp"
#include "worker/domain/implications.hpp"

namespace minlp {

/// Complemented mixed-integer rounding (Marchand and Wolsey, 2001) of any combination of an LP's rows. The
/// combination is formed from the rows themselves, so inexact multipliers cannot make a cut invalid.
class RoundingCuts {
 public:
  /// All must outlive this.
  RoundingCuts(const LinearProgram& lp, const ColumnBox& box, const Implications& implications);

  /// The point to cut off, as the activities of the LP's constraints. It must stay until the last call of separate.
  void set_point(std::span<const double> values);
  /// How far a continuous column is from its nearest bound, plain or depending on a binary.
  double bound_distance(int column) const { return std::min(below_[column].distance, above_[column].distance); }
  /// Appends the best cut from the combination and from its negation, if they are violated. True if one is.
  bool separate(std::span<const LinearTerm> multipliers, std::vector<LpRow>& cuts);

 private:
  /// constant + slope × binary.
  struct Bound {
    double constant = 0;
    int binary = -1;
    double slope = 0;
    double distance = infinity;
  };
  /// coefficient × t, where t = direction × (activity of the constraint - bound) / unit is never negative.
  struct Term {
    int constraint;
    Bound bound;
    double direction;
    double coefficient;
    double value;
    double range = infinity;
    double unit = 1;
  };

  void find_bounds(int column);
  bool shift_to_bounds(std::span<const LinearTerm> multipliers, double sign);
  void shift_slack(int row, double coefficient);
  bool shift_continuous(int column, double coefficient);
  bool shift_integer(int column, double coefficient);
  void complement(Term& term);
  std::optional<double> choose_divisor();
  double efficacy_with(double divisor) const;
  LpRow round_with(double divisor);

  const LinearProgram& lp_;
  const ColumnBox& box_;
  const Implications& implications_;
  std::span<const double> values_;
  std::vector<Bound> below_, above_;
  SparseVector sum_, integer_sum_;
  SparseVector sizes_;  ///< The largest term that went into each entry of sum_, since columns have any unit.

  // The inequality in hand: the integer terms plus the continuous ones are at most limit_.
  std::vector<Term> integers_, continuous_;
  std::size_t moving_count_ = 0;  ///< The integer terms that are not at zero come first.
  double limit_ = 0;
  double magnitude_ = 0;  ///< Of all that went into limit_.
  double continuous_value_ = 0;
  double continuous_squares_ = 0;
  std::vector<double> divisors_;
};

}  // namespace minlp

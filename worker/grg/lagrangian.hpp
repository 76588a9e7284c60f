#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/model/evaluator.hpp"
#include "worker/grg/iterate.hpp"

namespace minlp::grg {

/// What multipliers prove. If the Lagrangian f - y'(c - s) is convex it lies above its tangent at the last point
/// evaluated, and the tangent's minimum over the box bounds the objective. Nothing here depends on how the
/// multipliers were found, so an error in the factors can cost time but not a verdict.
class Lagrangian {
 public:
  Lagrangian(const Iterate& iterate, bool convex);

  /// The tangent's minimum. `precision` is the most that may be charged for a slope towards a missing bound. Without
  /// convexity it is a test of stationarity, in which a variable that gains less over its reach goes no further.
  double minimum(std::span<const double> multipliers, double precision);
  /// Whether the rows with these multipliers are missed by more than `margin` everywhere in the box.
  bool proves_infeasible(std::span<const double> multipliers, double margin);
  /// Whether the last call used only rows that are convex on the side that it used.
  bool was_convex() const { return was_convex_; }
  /// The last tangent's slopes.
  std::span<const double> gradient() const { return gradient_; }

 private:
  double tangent_value(std::span<const double> multipliers, double objective_weight, double least_multiplier);
  double precision_of(double bound, double precision) const;
  double cancelled_in_row(int i) const;
  double weight_of(int k) const;
  double weight_of_function(int i) const;
  bool has_tangent(int k, std::span<const double> x);
  void add_slope(int j, double slope);
  double mend_tangents();
  double add_tangent(int k);

  double distance_to_bound(int j, double slope) const;
  double distance_to_bound(int j) const { return distance_to_bound(j, gradient_[j]); }
  double fall_within_reach(double precision) const;
  double fall_to_bounds();
  bool may_hide_a_slope(double most);
  void set_hessian();
  double fall_without_bounds(double most);
  double curvature_along(int j);
  void hand_on(int j, double step);
  double fall_of_followers();
  bool slopes_end_at_nearby_point();
  double proved_minimum(std::span<const double> multipliers, double objective_weight, double precision);

  const Iterate& iterate_;
  const ScaledNlp& nlp_;
  bool convex_;
  bool was_convex_ = false;
  bool was_mended_ = false;
  double objective_weight_ = 0;
  double forgiven_share_ = 0;  ///< The largest slope that counted as zero, relative to its terms.
  double value_size_ = 0;      ///< Of the terms of the tangent's value.
  double cancelled_size_ = 0;  ///< Of those that have cancelled within its rows.
  std::vector<double> gradient_, used_;
  std::vector<double> slope_sizes_;  ///< Of the terms of each slope.
  std::vector<int> unbounded_;       ///< The variables whose slopes point to a missing bound.

  /// For a convex model: the nonlinear rows, then the objective. GRG's own evaluator must stay where it is.
  std::optional<Evaluator> evaluator_;
  std::vector<int> rough_;  ///< Those of them whose gradients need a check.
  std::vector<double> weights_, nearby_, slopes_here_, slopes_nearby_, slope_changes_;
  SparseVector direction_, curvature_;
};

}  // namespace minlp::grg

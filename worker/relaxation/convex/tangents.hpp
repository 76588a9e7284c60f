#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/model/evaluator.hpp"
#include "worker/domain/implications.hpp"
#include "worker/relaxation/convex/formulation.hpp"

namespace minlp {

/// Linear underestimators of a formulation's convex constraints. A function of one discrete variable gets the chord
/// between two neighbouring members. A constraint that a binary switches off gets perspective cuts (Frangioni and
/// Gentile, 2006).
class Tangents {
 public:
  /// All must outlive this.
  Tangents(const Model& model, const Formulation& formulation, const ColumnBox& box);

  /// The most variables that one constraint is nonlinear in.
  int largest_dimension() const;
  void find_switches(const Implications& implications);

  /// A few for each constraint, spread over the box.
  void start(std::vector<LpRow>& cuts);
  /// At a point of the model, for each constraint that is not slack there.
  void linearise_at(std::span<const double> x, std::vector<LpRow>& cuts);
  /// Those that a point of the LP violates by more than `tolerance`, relative to the function's value.
  void separate(std::span<const double> x, double tolerance, std::vector<LpRow>& cuts);

 private:
  /// A value of a binary that confines the variables of a constraint.
  struct Switch {
    Implication off;
    std::vector<Implication> nonlinear;  ///< Their bounds then, in the order of Evaluator::variables.
    double most_linear = 0;              ///< The most that the linear part can be then.
    double value = -infinity;            ///< Of the nonlinear part, if that is then fixed.
  };

  std::optional<Switch> make_switch(int k, int binary, int value, const Implications& implications);
  const Switch* nearest_switch(int k, std::span<const double> x) const;
  void set_point(int k, std::span<const double> x);
  void scale_point(int k, const Switch& by, double on);
  bool underestimate(int k);
  bool underestimate_by_chord(int k);
  bool underestimate_here(int k);
  LpRow make_cut(int k, const Switch* by) const;

  const Model& model_;
  const std::vector<ConvexConstraint>& constraints_;
  const std::vector<SplitCone>& cones_;
  const ColumnBox& box_;
  Evaluator evaluator_;
  std::vector<std::vector<Switch>> switches_;

  // The underestimator in hand: intercept_ + slopes_·x, which touches at point_.
  std::vector<double> point_;
  std::vector<double> slopes_;
  double intercept_ = 0;
};

}  // namespace minlp

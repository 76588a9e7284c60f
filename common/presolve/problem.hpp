#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/model/model.hpp"

namespace minlp {

/// Each variable of one model as a function of the variables of another.
struct VariableMap {
  ExpressionGraph graph;
  std::vector<Function> variables;

  std::vector<double> apply(std::span<const double> x) const;
};

/// A point that passed the check against the user's model.
struct Solution {
  double objective = infinity;  ///< Minimised: the user's objective, negated if that is maximised.
  std::vector<double> x;        ///< In the variables of Problem::model.
};

/// What the search solves, and the way back to what the user wrote. Plain data, so that it can be sent and stored.
struct Problem {
  Model original;
  /// Always minimised, and its objective has the value of Solution::objective. Discrete bounds are members.
  Model model;
  VariableMap to_original;
  bool convex = false;      ///< The relaxation of `model` was recognised as convex, or vouched for.
  bool infeasible = false;  ///< Presolve proved it, and `model` means nothing.
  /// Options::feasibility_tolerance. It belongs to the run, so a checkpoint does not store it.
  double tolerance = 1e-6;
  bool has_few_nonconvex_variables = false;  ///< Of `model`, from which a checkpoint derives it again.

  /// Whether the LP's points are a good guide, so that the search can do without random starts for a while. It shares
  /// out work, and no proof depends on it.
  bool is_nearly_convex() const { return convex || has_few_nonconvex_variables; }

  /// The user's variables for a point of `model`, with discrete values exactly on their members.
  std::vector<double> original_point(std::span<const double> x) const;
  /// Rounds the discrete variables of x and checks it against the original model. A point that nearly passes is
  /// polished first, so Solution::x may differ from x.
  std::optional<Solution> verify(std::span<const double> x) const;
  /// The user's objective for a minimised value.
  double in_user_sense(double value) const { return original.sense == Sense::maximise ? -value : value; }
};

}  // namespace minlp

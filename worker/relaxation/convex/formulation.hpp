#pragma once

#include <span>
#include <vector>

#include "common/model/intervals/interval.hpp"
#include "worker/lp/linear_program.hpp"

namespace minlp {

/// weight × expression + linear ≤ limit, with a convex left side.
struct ConvexConstraint {
  double weight = 1;
  ExprId expression = no_expression;
  std::vector<LinearTerm> linear;
  double limit = 0;
};

/// A norm of many legs, as legᵢ² / axis ≤ columnᵢ and Σ columnᵢ ≤ axis (Vielma, Dunning, Huchette and Lubin, 2017).
struct SplitCone {
  std::vector<Function> legs;
  int first_column = 0;
  ConvexConstraint whole;  ///< What it replaces.

  int axis_column() const { return first_column + static_cast<int>(legs.size()); }
};

/// A convex model with a linear objective. The model's variables are the first columns. Each further column stands
/// for one convex summand and is bounded below by it, so that the tangents of different summands combine freely
/// (Hijazi, Bonami and Ouorou, 2014).
struct Formulation {
  ExpressionGraph graph;
  std::vector<double> cost;
  double constant_cost = 0;
  std::vector<LpRow> rows;
  std::vector<ConvexConstraint> constraints;
  std::vector<SplitCone> cones;
};

/// Whether no nonlinear row has two bounds. Tangents of such a row would be wrong on one side.
bool has_outer_approximation(const Model& model);

/// Without `splits`, a function's nonlinear part stays whole. The same model gives the same columns on every worker.
Formulation formulate(Model model, bool splits);

/// A point of the model, followed by its summands' values.
std::vector<double> with_summands(const Formulation& formulation, std::span<const double> x);
/// Generous ranges of the columns, over the feasible points of the model with their summands' values.
std::vector<Interval> implied_ranges(const Formulation& formulation, Model model);

}  // namespace minlp

#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/model/algebra/quadratic_form.hpp"
#include "common/model/box.hpp"

namespace minlp::quadratic {

/// Sorted and without repeats, with unit_variable for the constant and the linear terms.
using Quadratic = std::vector<QuadraticTerm>;

/// body >= 0, or body = 0.
struct Side {
  Quadratic body;
  bool is_equation = false;
  bool is_linear = false;
  double error = 0;  ///< By which the body may miss the function that it stands for.
};

/// The values that an objective can take are origin + step × an integer; or any, if the step is 0.
struct ValueGrid {
  double origin = 0;
  double step = 0;

  /// What a proved bound implies.
  double round_up(double bound) const;
  /// A bound from which round_up() reaches the cutoff.
  double enough_for(double cutoff) const;
};

/// A model whose functions are all quadratic, multiplied out.
struct QuadraticModel {
  std::vector<Variable> variables;
  Box box;  ///< With the bounds that the rows imply.
  Quadratic objective;
  std::vector<Side> sides;
  bool has_ordered_sets = false;
  ValueGrid grid;

  int size() const { return box.size(); }
  bool is_unconstrained() const { return sides.empty() && !has_ordered_sets; }
};

/// The bounds that the rows imply. None if propagation finds the model infeasible.
std::optional<Box> implied_box(const Model& model);
bool is_bounded(const Box& box);
bool is_inside(const Box& inner, const Box& outer);
/// The part of a node's bounds that lies in the box; none if that is empty.
std::optional<Box> clip(std::span<const Variable> variables, const Box& box, std::span<const double> lower,
                        std::span<const double> upper);

/// None if a function is not quadratic, or propagation finds the model infeasible.
std::optional<QuadraticModel> read_quadratic_model(const Model& model);

double value_of(const Quadratic& function, std::span<const double> x);
constexpr bool is_product(const QuadraticTerm& term) { return term.first != unit_variable; }

}  // namespace minlp::quadratic

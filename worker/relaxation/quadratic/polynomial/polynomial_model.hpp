#pragma once

#include <optional>
#include <vector>

#include "worker/relaxation/quadratic/polynomial/polynomial.hpp"

namespace minlp::quadratic {

/// body >= 0, or body = 0.
struct PolynomialSide {
  Polynomial body;
  bool is_equation = false;
};

/// A model whose functions are all polynomials, multiplied out.
struct PolynomialModel {
  std::vector<Variable> variables;
  Box box;  ///< With the bounds that the rows imply.
  Polynomial objective;
  std::vector<PolynomialSide> sides;
  std::vector<char> is_nonlinear;  ///< By variable.
  int degree = 0;
  int monomials = 0;  ///< The different nonlinear ones.
};

/// None if a function is no polynomial, a variable has no bounds, or propagation finds the model infeasible.
std::optional<PolynomialModel> read_polynomial_model(const Model& model);

/// The model on a box, in the coordinates of the cube. Each linear equation among the nonlinear variables has taken one
/// of them away.
struct CubeProblem {
  Polynomial objective;
  std::vector<PolynomialSide> sides;    ///< Without those that the whole cube meets.
  std::vector<Polynomial> coordinates;  ///< Of each variable, as a line in those that are left. Empty if it is fixed.
  std::vector<int> nonlinear, linear;   ///< The variables that are left.
  std::vector<double> weights;          ///< Each variable's share in the nonlinear terms.
  int degree = 0;
  bool is_infeasible = false;
};

/// Lowers the degree, but not below 2, until there are at most so many monomials up to it.
CubeProblem restrict_to(const PolynomialModel& model, const Box& box, int most_monomials);

/// Of so many variables, up to this degree.
double count_monomials(int variables, int degree);

/// Whether the polynomial is in the nonlinear variables alone.
bool is_among_nonlinear(const PolynomialModel& model, const Polynomial& polynomial);

}  // namespace minlp::quadratic

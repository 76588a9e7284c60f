#pragma once

#include <cstdint>
#include <map>
#include <optional>

#include "common/model/box.hpp"

namespace minlp::quadratic {

/// A monomial: a byte for each factor, which is its variable plus 1, sorted from the lowest byte. So 0 is the constant,
/// and a higher degree makes a larger number.
using Powers = std::uint64_t;
inline constexpr int most_polynomial_variables = 255;
inline constexpr int highest_degree = 8;

constexpr Powers power_of(int variable) { return static_cast<Powers>(variable) + 1; }
constexpr int first_variable(Powers powers) { return static_cast<int>(powers & 0xFFU) - 1; }
constexpr Powers other_factors(Powers powers) { return powers >> 8U; }
int degree_of(Powers powers);
/// The degrees sum to at most the highest.
Powers times(Powers a, Powers b);

struct Polynomial {
  std::map<Powers, double> terms;
  double error = 0;  ///< At the points for which it was made, it is this near the function that it stands for.

  int degree() const { return terms.empty() ? 0 : degree_of(terms.rbegin()->first); }
  /// The sum of the coefficients' sizes.
  double norm() const;
  void add(double weight, const Polynomial& other, Powers factor = 0);
};

/// Multiplies the function out. The box is bounded. None if it is no polynomial, or too large a one.
std::optional<Polynomial> expand_polynomial(const Model& model, const Function& function, const Box& box);

/// The polynomial in s, where x = centre + radius × s runs through the box as s does through [-1, 1]^n.
Polynomial on_cube(const Polynomial& polynomial, const Box& box);

/// Of two polynomials on the cube.
Polynomial product_on_cube(const Polynomial& a, const Polynomial& b);
/// With a linear polynomial in the place of a coordinate of the cube.
Polynomial substituted(const Polynomial& polynomial, int variable, const Polynomial& line);
/// Replaces a polynomial on the cube by a near one of at most this degree, and adds the distance to its error.
void economise(Polynomial& polynomial, int degree);

}  // namespace minlp::quadratic

#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/model/algebra/linear_form.hpp"
#include "common/model/algebra/quadratic_form.hpp"
#include "common/model/model.hpp"

namespace minlp {

/// weight × (Σ terms)². The largest coefficient is 1.
struct SignedSquare {
  double weight = 0;
  std::vector<LinearTerm> terms;
};

/// A quadratic form as a sum of as many squares as its rank, from the eigenvectors of the form in balanced units. The
/// lowest eigenvalue comes first. The variables may be any numbers, and the cost is cubic in how many there are.
std::vector<SignedSquare> signed_squares(std::span<const QuadraticTerm> form);

/// A quadratic form as a sum of signed squares, as many as its rank, with the lowest weight first. None if a
/// coefficient is not settled, or if multiplying the squares out does not give the coefficients back to within their
/// own rounding: a form that is only nearly singular, or nearly a cone, is never taken for one.
std::optional<std::vector<SignedSquare>> verified_squares(std::span<const ProductTerm> form);

/// The parts of a gathered form that share no column.
std::vector<std::vector<ProductTerm>> connected_parts(std::span<const ProductTerm> form);

/// A direction in which the form is most negative, in balanced units; empty if there is none.
std::vector<LinearTerm> lowest_eigenvector(std::span<const QuadraticTerm> form);

/// Ascending.
std::vector<int> variables_in(std::span<const QuadraticTerm> form);
std::vector<int> columns_in(std::span<const ProductTerm> form);

}  // namespace minlp

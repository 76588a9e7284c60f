#include "common/model/algebra/signed_squares.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

#include "common/model/algebra/disjoint_sets.hpp"
#include "common/model/tolerances.hpp"

namespace minlp {
namespace {

constexpr int balancing_passes = 6;
/// What an eigendecomposition may lose for each column, relative to the form's diagonal.
constexpr double decomposition_error = 2 * proof_tolerance::function_rounding;

template <class Term>
std::vector<int> factors_in(std::span<const Term> form) {
  std::vector<int> factors;
  for (const Term& term : form) factors.insert(factors.end(), {term.first, term.second});
  std::ranges::sort(factors);
  factors.erase(std::unique(factors.begin(), factors.end()), factors.end());
  return factors;
}

int place_in(std::span<const int> variables, int variable) {
  return static_cast<int>(std::ranges::lower_bound(variables, variable) - variables.begin());
}

Eigen::MatrixXd matrix_of(std::span<const QuadraticTerm> form, std::span<const int> variables) {
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(std::ssize(variables), std::ssize(variables));
  for (const auto& [first, second, coefficient] : form) {
    matrix(place_in(variables, first), place_in(variables, second)) += coefficient / 2;
    matrix(place_in(variables, second), place_in(variables, first)) += coefficient / 2;
  }
  return matrix;
}

/// Ruiz's equilibration, by powers of two. The matrix becomes D M D, and D is returned.
std::vector<double> balance(Eigen::MatrixXd& matrix) {
  std::vector<double> scales(matrix.rows(), 1);
  for (int pass = 0; pass < balancing_passes; ++pass) {
    for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
      const double size = matrix.col(i).cwiseAbs().maxCoeff();
      const double factor = size > 0 ? std::ldexp(1.0, -std::ilogb(size) / 2) : 1;
      matrix.row(i) *= factor;
      matrix.col(i) *= factor;
      scales[i] *= factor;
    }
  }
  return scales;
}

bool gives_back(std::span<const SignedSquare> squares, std::span<const QuadraticTerm> form) {
  const std::vector<int> columns = variables_in(form);
  const std::size_t size = columns.size();
  std::vector<double> residuals(size * size);
  std::vector<double> diagonal(size);
  for (const auto& [first, second, coefficient] : form) {
    residuals[place_in(columns, first) * size + place_in(columns, second)] = coefficient / (first == second ? 1 : 2);
  }
  std::vector<double> dense;
  for (const SignedSquare& square : squares) {
    dense.assign(size, 0);
    for (const auto& [column, coefficient] : square.terms) dense[place_in(columns, column)] = coefficient;
    for (std::size_t i = 0; i < size; ++i) {
      diagonal[i] += std::abs(square.weight) * dense[i] * dense[i];
      for (std::size_t j = i; j < size; ++j) residuals[i * size + j] -= square.weight * dense[i] * dense[j];
    }
  }
  const double share = decomposition_error * static_cast<double>(size);
  for (std::size_t k = 0; k < residuals.size(); ++k) {
    if (!(std::abs(residuals[k]) <= share * std::sqrt(diagonal[k / size]) * std::sqrt(diagonal[k % size])))
      return false;
  }
  return true;
}

}  // namespace

std::vector<int> variables_in(std::span<const QuadraticTerm> form) { return factors_in(form); }
std::vector<int> columns_in(std::span<const ProductTerm> form) { return factors_in(form); }

std::vector<LinearTerm> lowest_eigenvector(std::span<const QuadraticTerm> form) {
  const std::vector<int> variables = variables_in(form);
  Eigen::MatrixXd matrix = matrix_of(form, variables);
  const std::vector<double> scales = balance(matrix);
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(matrix);
  std::vector<LinearTerm> direction;
  for (Eigen::Index i = 0; i < matrix.rows() && solver.eigenvalues()[0] < 0; ++i) {
    direction.push_back({variables[i], solver.eigenvectors()(i, 0) * scales[i]});
  }
  return direction;
}

std::vector<SignedSquare> signed_squares(std::span<const QuadraticTerm> form) {
  const std::vector<int> variables = variables_in(form);
  const auto size = static_cast<Eigen::Index>(variables.size());
  Eigen::MatrixXd matrix = matrix_of(form, variables);
  if (size == 1) return {{matrix(0, 0), {{variables[0], 1}}}};
  const std::vector<double> scales = balance(matrix);
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(matrix);
  const double largest = solver.eigenvalues().cwiseAbs().maxCoeff();
  std::vector<SignedSquare> squares;
  for (Eigen::Index k = 0; k < size; ++k) {
    if (std::abs(solver.eigenvalues()[k]) <= model_tolerance::eigen_noise * largest) continue;
    SignedSquare square;
    double leading = 0;
    for (Eigen::Index i = 0; i < size; ++i) {
      const double entry = solver.eigenvectors()(i, k);
      if (std::abs(entry) <= model_tolerance::eigen_noise) continue;
      square.terms.push_back({variables[i], entry / scales[i]});
      if (std::abs(entry / scales[i]) > std::abs(leading) * (1 + model_tolerance::eigen_noise))
        leading = entry / scales[i];
    }
    for (LinearTerm& term : square.terms) {
      term.coefficient /= leading;
      if (std::abs(term.coefficient) > 1 - model_tolerance::eigen_noise)
        term.coefficient = std::round(term.coefficient);
    }
    square.weight = solver.eigenvalues()[k] * leading * leading;
    squares.push_back(std::move(square));
  }
  return squares;
}

std::vector<std::vector<ProductTerm>> connected_parts(std::span<const ProductTerm> form) {
  const std::vector<int> columns = columns_in(form);
  DisjointSets sets(columns.size());
  for (const ProductTerm& term : form) sets.join(place_in(columns, term.first), place_in(columns, term.second));
  std::vector<std::vector<ProductTerm>> parts(columns.size());
  for (const ProductTerm& term : form) parts[sets.find(place_in(columns, term.first))].push_back(term);
  std::erase_if(parts, [](const auto& part) { return part.empty(); });
  return parts;
}

std::optional<std::vector<SignedSquare>> verified_squares(std::span<const ProductTerm> form) {
  std::vector<QuadraticTerm> data;
  for (const auto& [first, second, coefficient] : form) {
    const std::optional<double> datum = as_datum(coefficient);
    if (!datum) return std::nullopt;
    data.push_back({first, second, *datum});
  }
  std::vector<SignedSquare> squares = signed_squares(data);
  if (!gives_back(squares, data)) return std::nullopt;
  return squares;
}

}  // namespace minlp

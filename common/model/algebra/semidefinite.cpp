#include <Eigen/Cholesky>
#include <Eigen/SparseCholesky>
#include <algorithm>
#include <cmath>

#include "common/model/algebra/quadratic_form.hpp"
#include "common/model/proof_tolerances.hpp"

namespace minlp {
namespace {

// With this share of its entries a matrix has a nearly full factor, which dense kernels find several times sooner.
constexpr double dense_share = 0.05;

}  // namespace

// Scaled to a unit diagonal, so that a small negative curvature cannot hide behind a large positive one, and shifted by
// the rounding level, the matrix has a Cholesky factor exactly if it is semidefinite.
bool is_positive_semidefinite(std::span<const QuadraticTerm> form) {
  std::vector<LinearTerm> diagonal;
  for (const auto& [first, second, coefficient] : form) {
    if (!std::isfinite(coefficient) || (first == second && coefficient < 0)) return false;
    if (first == second && coefficient > 0) diagonal.push_back({first, coefficient});
  }
  if (diagonal.size() == form.size()) return true;
  std::ranges::sort(diagonal, {}, &LinearTerm::variable);
  const int size = static_cast<int>(diagonal.size());
  const auto position = [&](int variable) {
    const auto found = std::ranges::lower_bound(diagonal, variable, {}, &LinearTerm::variable);
    return found != diagonal.end() && found->variable == variable ? static_cast<int>(found - diagonal.begin()) : -1;
  };

  std::vector<Eigen::Triplet<double>> entries;
  std::vector<double> off_diagonal_sum(size);
  for (const auto& [first, second, coefficient] : form) {
    if (first == second) continue;
    const int i = position(first);
    const int j = position(second);
    if (i < 0 || j < 0) return false;
    const double value = coefficient / (2 * std::sqrt(diagonal[i].coefficient) * std::sqrt(diagonal[j].coefficient));
    if (std::abs(value) > 2) return false;
    entries.emplace_back(j, i, value);
    off_diagonal_sum[i] += std::abs(value);
    off_diagonal_sum[j] += std::abs(value);
  }
  if (std::ranges::all_of(off_diagonal_sum, [](double sum) { return sum <= 1; })) return true;

  for (int i = 0; i < size; ++i) entries.emplace_back(i, i, 1 + proof_tolerance::semidefinite_rounding * size);
  Eigen::SparseMatrix<double> matrix(size, size);
  matrix.setFromTriplets(entries.begin(), entries.end());
  if (static_cast<double>(entries.size()) > dense_share * size * size) {
    return Eigen::LLT<Eigen::MatrixXd>(matrix.toDense()).info() == Eigen::Success;
  }
  return Eigen::SimplicialLLT<Eigen::SparseMatrix<double>>(matrix).info() == Eigen::Success;
}

}  // namespace minlp

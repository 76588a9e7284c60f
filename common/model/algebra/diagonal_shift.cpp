#include "common/model/algebra/diagonal_shift.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "common/model/tolerances.hpp"

namespace minlp {
namespace {

// Each sweep costs size³ / 2 multiplications.
constexpr double multiplication_budget = 4e8;
constexpr double least_sweeps = 3;
constexpr double most_sweeps = 12;

Eigen::MatrixXd dense(std::span<const QuadraticTerm> form, Eigen::Index size) {
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(size, size);
  for (const auto& [i, j, coefficient] : form) {
    matrix(i, j) += coefficient / 2;
    matrix(j, i) += coefficient / 2;
  }
  return matrix;
}

}  // namespace

// Coordinate ascent on Σ d + μ log det(Q - D), for a falling μ. With M the inverse of Q - D, the best step in d_i is
// 1 / M_ii - μ, and changes M by a matrix of rank one.
std::optional<std::vector<double>> largest_diagonal(std::span<const QuadraticTerm> form, std::span<const char> movable,
                                                    const std::function<bool()>& must_stop) {
  const auto size = std::ssize(movable);
  Eigen::MatrixXd matrix = dense(form, size);
  const bool is_semidefinite = is_positive_semidefinite(form);
  std::vector<double> diagonal(size);
  double scale = 0;
  for (int i = 0; i < size; ++i) {
    if (movable[i] == 0) continue;
    const double row_size = is_semidefinite ? matrix(i, i) : matrix.col(i).cwiseAbs().sum();
    scale += row_size;
    diagonal[i] = -(is_semidefinite ? model_tolerance::definite_shift : 2) * row_size;
    matrix(i, i) -= diagonal[i];
  }
  scale /= static_cast<double>(std::ranges::count(movable, 1));
  const Eigen::LLT<Eigen::MatrixXd> factor(matrix);
  if (factor.info() != Eigen::Success || !(scale > 0) || must_stop()) return std::nullopt;
  Eigen::MatrixXd inverse = factor.solve(Eigen::MatrixXd::Identity(size, size));

  const std::vector<double> start = diagonal;
  const double sweeps = std::clamp(2 * multiplication_budget / std::pow(size, 3), least_sweeps, most_sweeps);
  const double decay = std::max(0.3, std::pow(model_tolerance::last_shift_barrier, 1 / sweeps));
  double barrier = scale * (is_semidefinite ? 0.5 : 1);
  Eigen::VectorXd column(size);
  for (int sweep = 0; sweep < static_cast<int>(sweeps); ++sweep) {
    barrier *= decay;
    for (int i = 0; i < size; ++i) {
      if (must_stop()) return std::nullopt;
      const double step = std::max(1 / inverse(i, i) - barrier, start[i] - diagonal[i]);
      if (movable[i] == 0 || step == 0) continue;
      column << inverse.row(i).head(i).transpose(), inverse.col(i).tail(size - i);
      inverse.selfadjointView<Eigen::Lower>().rankUpdate(column, step / (1 - step * column[i]));
      diagonal[i] += step;
    }
  }

  // The updates gather rounding, so the result is proved afresh.
  for (int i = 0; i < size; ++i) matrix(i, i) += start[i] - diagonal[i];
  if (!matrix.allFinite() || Eigen::LLT<Eigen::MatrixXd>(matrix).info() != Eigen::Success) return std::nullopt;
  return diagonal;
}

}  // namespace minlp

#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/model/box.hpp"
#include "common/model/model.hpp"

namespace minlp {

/// constant + costs'x + x'Hx / 2
struct DenseObjective {
  double constant = 0;
  std::vector<double> costs;
  std::vector<double> hessian;  ///< Square and symmetric.
};

/// A lower bound over a box, and by variable the least that it rises with each unit away from the cheaper end.
struct DenseBound {
  double value = -infinity;
  std::vector<double> reduced_costs;
};

/// By variable, whether it is an integer between 0 and 1.
std::vector<char> binaries_of(const Model& model);

/// The nonlinear part of the model's objective, minimised. None unless it is a convex quadratic. Curvature in
/// binaries is traded for costs, since x² = x, which raises the relaxation (Billionnet and Elloumi).
std::optional<DenseObjective> convex_part_of_objective(const Model& model);

/// Minimises a convex quadratic of x, with x and Ax in a box. Boxes list the variables and then the rows.
class DenseQp {
 public:
  /// The model's rows are linear.
  DenseQp(const Model& model, DenseObjective convex_part);

  int variable_count() const { return static_cast<int>(objective_.costs.size()); }
  int size() const { return static_cast<int>(box_.lower.size()); }
  const DenseObjective& objective() const { return objective_; }
  std::span<const double> hessian_row(int j) const { return line_of(objective_.hessian, j); }
  /// The row that is the kth entry of a box.
  std::span<const double> row(int k) const { return line_of(rows_, k - variable_count()); }
  const Box& box() const { return box_; }
  bool has_matrices_of(const DenseQp& other) const;

  double value(std::span<const double> x) const;
  bool meets_rows(std::span<const double> x) const;
  /// By weak duality, from the tangent plane at x. It holds for any x and any multipliers of the rows.
  DenseBound bound(const Box& box, std::span<const double> x, std::span<const double> multipliers) const;
  /// Whether these multipliers of the rows prove that the box has no point, by Farkas' lemma.
  bool is_refuted(const Box& box, std::span<const double> multipliers) const;

 private:
  /// A sum, and the sum of the sizes of its terms.
  struct Sum {
    double value = 0;
    double size = 0;
  };

  std::span<const double> line_of(const std::vector<double>& matrix, int i) const {
    return std::span(matrix).subspan(i * objective_.costs.size(), objective_.costs.size());
  }
  static Sum product(std::span<const double> line, std::span<const double> x);
  static void add_line(double factor, std::span<const double> line, std::vector<Sum>& sums);
  /// The least of slopes'x + multipliers'(s - Ax) for x and s in the box. A variable stays at the anchor if only
  /// rounding slopes it towards a missing bound. The slopes become the reduced costs.
  Sum least_over(const Box& box, std::vector<Sum>& slopes, std::span<const double> multipliers,
                 std::span<const double> anchor) const;

  DenseObjective objective_;
  std::vector<double> rows_;
  Box box_;
};

}  // namespace minlp

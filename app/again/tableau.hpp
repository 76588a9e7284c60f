#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "app/again/dense_qp.hpp"

namespace minlp {

/// The dual method of van de Panne and Whinston for a convex QP, by principal pivots in a dense tableau of its
/// optimality conditions. With a zero Hessian it is the dual simplex method.
///
/// Each variable and row has a value and a dual. One of the two is independent: the value of an entry that is *held*,
/// and the dual, which is 0, of any other. The tableau gives the dependent ones, and depends on neither costs nor
/// bounds. So each solve starts from the active set and the factors of the last, whatever has changed of those.
class Tableau {
 public:
  enum class Verdict : std::uint8_t { optimal, infeasible, none };

  explicit Tableau(const DenseQp& qp);

  /// Forgets all pivots, and their rounding errors.
  void reset();
  void set_costs(std::span<const double> costs);
  Verdict solve(const Box& box);

  std::vector<double> x() const;
  /// Of the rows: the optimal ones, or a ray if there is no point.
  std::vector<double> multipliers() const;
  /// The entries touched so far.
  double touched() const { return touched_; }

 private:
  /// The held entry whose dual first loses its sign, and the step up to there.
  struct Block {
    int entry = -1;
    double step = infinity;
  };
  struct Move {
    int entry = 0;
    double target = 0;
  };

  std::span<double> column(int k) { return std::span(matrix_).subspan(std::size_t{1} * k * size_, size_); }
  double& at(int i, int k) { return column(k)[i]; }
  double& independent(int k) { return is_held_[k] != 0 ? values_[k] : duals_[k]; }
  double& dependent(int k) { return is_held_[k] != 0 ? duals_[k] : values_[k]; }
  bool is_pivoted(int k) const { return (is_held_[k] != 0) != (k < variable_count_); }

  void scale();
  void set_box(const Box& box);
  void refine();
  std::optional<Move> next_move() const;
  double room_of_dual(int j, double direction) const;
  Block ratio_test(int k, double direction);
  bool drive(Move move);
  void advance(int k, double step);
  void exchange(int row, int entering);
  void pivot(int k);
  void pivot_pair(int j, int k);

  int variable_count_;
  int size_;
  std::vector<double> conditions_;  ///< The first tableau, [H -A'; A 0], scaled, by columns.
  std::vector<double> units_;       ///< A value is its unit times the scaled one.
  double objective_unit_ = 1;
  std::vector<double> matrix_;
  std::vector<char> is_held_;
  std::vector<double> costs_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  std::vector<double> values_;
  std::vector<double> duals_;
  std::vector<double> ray_;  ///< Empty unless the last solve was infeasible.
  std::vector<Block> blocks_;
  double dual_tolerance_ = 0;
  int pivots_left_ = 0;
  double touched_ = 0;
};

}  // namespace minlp

#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "worker/relaxation/quadratic/diagonal/split_model.hpp"

namespace minlp::quadratic {

/// An item in a node, and where the relaxation has it.
struct ItemState {
  Interval range;  ///< While it is on. Empty if it must be off.
  bool may_be_off = false;
  bool is_two_valued = false;
  bool moves = false;  ///< In the next solve. Otherwise it stays where it is.
  double x = 0;
  double y = 0;
};

/// The relaxation of a split model in which each item has its convex envelope: the perspective square × x² / y of a
/// positive square, and the chord of any other. A primal-dual interior-point method solves it for the items that move,
/// with rows that may be violated at a high price. Nothing here is proved.
class PerspectiveQp {
 public:
  /// The model must outlive this.
  explicit PerspectiveQp(const SplitModel& model);

  /// Moves the items, until the duality gap is small beside the objective or its distance from the cutoff.
  void solve(std::span<ItemState> states, double cutoff);
  std::span<const double> multipliers() const { return multipliers_; }
  std::int64_t work() const { return work_; }

 private:
  /// A slack that must be positive, and its multiplier.
  struct Pair {
    double slack = 1, price = 0, slack_step = 0, price_step = 0;

    double weight() const { return price / slack; }
  };
  struct Mover {
    int item = 0;
    Interval range;
    bool has_switch = false;
    double square = 0, slope = 0, charge = 0;
    double x = 0, y = 1;
    double ratio = 0;  ///< x / y, as a variable of its own, which keeps Newton's method sound as y vanishes.
    double x_side = 0, y_side = 0, y_curvature = 1, y_per_x = 0, x_step = 0, y_step = 0;
  };

  void start(std::span<const ItemState> states);
  void add_mover(int i, const ItemState& state);
  Pair* pairs_of(std::size_t mover) { return &pairs_[2 * model_.rows.size() + 3 * mover]; }
  double linearise(double target);
  void find_steps(double target);
  double take_step();

  const SplitModel& model_;
  std::vector<double> row_units_;
  double unit_ = 0;  ///< Of the objective.

  std::vector<Mover> movers_;
  /// Each row's excess and shortfall; then each mover's distances from its two ends and from y = 1.
  std::vector<Pair> pairs_;
  std::vector<double> row_constants_, multipliers_, row_steps_;
  double constant_ = 0;
  sdp::Matrix<double> coupling_, newton_, schur_, columns_, solved_columns_;
  std::vector<double> x_steps_;
  std::int64_t work_ = 0;
};

}  // namespace minlp::quadratic

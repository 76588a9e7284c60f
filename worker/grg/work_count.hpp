#pragma once

#include <array>
#include <cstdint>
#include <utility>

namespace minlp::grg {

/// Counts what a solve touches, for the search's work clock.
class WorkCount {
 public:
  enum Item : std::uint8_t {
    solve,
    iteration,
    variable_in_a_solve,
    variable_in_an_iteration,
    evaluated_term,
    evaluated_operation,
    hessian_entry,
    factorised_entry,
    solved_entry,
    dense_entry,
    barrier_operation,
    barrier_term,
    barrier_trial_term,
    hessian_operation,
  };

  void add(Item item, double count) { total_ += rates[item] * count; }
  /// In the units of Statistics::work, since the last `take`.
  double total() const { return total_; }
  double take() { return std::exchange(total_, 0); }

 private:
  /// By item. Their ratios are fitted to the time of benchmark models, four in five of which they meet within a factor
  /// of two.
  static constexpr std::array rates{800.0, 2200.0, 17.0, 2.5, 2.0, 9.0, 7.5, 95.0, 12.0, 0.3, 0.45, 70.0, 12.0, 9.0};

  double total_ = 0;
};

}  // namespace minlp::grg

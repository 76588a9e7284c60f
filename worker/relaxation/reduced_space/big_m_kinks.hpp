#pragma once

#include <array>
#include <span>
#include <vector>

#include "common/model/model.hpp"

namespace minlp::reduced_space {

/// y = max(a, b) as a mixed-integer program spells it: y ≥ a, y ≥ b, y ≤ a + M z and y ≤ b + M (1 - z), where the
/// binary z has no other use. So too `min`, `abs` and a ReLU.
struct BigMKink {
  int binary = 0;
  int variable = 0;
  /// By the binary's value: a form that is then zero, and never negative, both but for `error`. The variable has one
  /// sign in the two.
  std::array<Function, 2> excess;
  double error = 0;
  std::array<int, 2> big_m_rows{};
  std::vector<int> floor_rows;  ///< Those that say no more than that a form is never negative.

  /// The binary's value at a point.
  double case_at(std::span<const double> x) const;
};

std::vector<BigMKink> find_big_m_kinks(const Model& model);
/// Puts an equation with `max` or `min` in the place of each kink's rows, and fixes its binary, which no row has any
/// more, at 0. That keeps every point, and adds some only where an M is small enough to bind.
void restate_as_extrema(Model& model, std::span<const BigMKink> kinks);

}  // namespace minlp::reduced_space

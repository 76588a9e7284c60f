#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "worker/random.hpp"
#include "worker/relaxation/quadratic/switched/switched_model.hpp"

namespace minlp::quadratic {

struct WalkedPoint {
  std::vector<double> u;
  double penalty = infinity;  ///< Of the rows that it violates.
  std::int64_t work = 0;
};

/// Walks from u along the edges of the rows' arrangement. Each step lets go of one row, and moves to the vertex on that
/// line where the violated rows' penalties are least, or a little more. Returns the best point of the walk.
WalkedPoint walk_edges(std::span<const SwitchedRow> rows, std::span<const double> penalties, std::vector<double> u,
                       int steps, Random& random);

}  // namespace minlp::quadratic

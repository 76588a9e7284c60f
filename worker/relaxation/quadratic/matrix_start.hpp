#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "worker/relaxation/quadratic/matrix_cuts.hpp"
#include "worker/sdp/low_rank.hpp"

namespace minlp::quadratic {

/// Where the solve of a semidefinite program ended, in the coordinates of its cube.
struct MatrixStart {
  Cube cube;
  sdp::Matrix<float> factor;
  std::vector<PricedCut> cuts;
  double unit = 1;  ///< Of the multipliers.
};

/// For another worker of the same build.
std::string pack(const MatrixStart& start);
/// None unless the bytes hold a start for a box around this one.
std::optional<MatrixStart> unpack(std::string_view bytes, const QuadraticModel& model, const Box& box);

void start_cold(sdp::Program& program, Random& random, sdp::LowRankSolver& solver);

/// Carries the factor, the cuts and the multipliers over to a cube inside the start's.
void start_warm(const MatrixStart& start, const Cube& cube, sdp::Program& program, MatrixCuts& cuts, Random& random,
                sdp::LowRankSolver& solver);

}  // namespace minlp::quadratic

#pragma once

#include "worker/node_solver.hpp"

namespace minlp {

/// Work is counted in iterations, so that a search can be repeated. Starting a solve counts as this many.
inline constexpr double work_of_a_solve = 4;
/// Copying and presolving a model cost about as much as this many of its iterations.
inline constexpr double work_of_presolve = 60;
/// What an iteration of GRG costs in those of the LP.
inline constexpr double grg_over_lp = 3;

/// An iteration of GRG may cost a thousand times another. So one try for a point is also held to these nominal seconds,
/// which grow with the search, and faster while it has no point.
inline double seconds_for_a_try(SearchContext& context) {
  constexpr double least_seconds = 0.15;
  constexpr double share_of_search = 0.2;
  constexpr double urgency = 2;
  return (context.incumbent() == nullptr ? urgency : 1) * (least_seconds + share_of_search * context.work_seconds());
}

/// In iterations of GRG.
inline double work_in(const Statistics& statistics) {
  return static_cast<double>(statistics.grg_iterations) + static_cast<double>(statistics.lp_iterations) / grg_over_lp +
         work_of_a_solve * static_cast<double>(statistics.nodes);
}

}  // namespace minlp

#pragma once

#include "common/presolve/problem.hpp"
#include "common/search/options.hpp"
#include "common/search/subproblem.hpp"

namespace minlp {

/// The nominal seconds for which a nearly convex problem has only its proving tree and that tree's heuristics.
inline constexpr double proving_head_start = 1;

/// The tree that every method searches.
inline Tree first_tree(const Problem& problem) { return problem.convex ? Tree::proving : Tree::local; }

bool calls_black_box(const ExpressionGraph& graph, const Function& function);

/// Whether a proving tree is searched beside the local one. Nothing bounds an objective that calls a black box.
bool has_two_trees(const Problem& problem, const Options& options);

}  // namespace minlp

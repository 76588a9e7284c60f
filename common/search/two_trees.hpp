#pragma once

#include "common/presolve/problem.hpp"
#include "common/search/options.hpp"
#include "common/search/subproblem.hpp"

namespace minlp {

/// The tree that every method searches.
inline Tree first_tree(const Problem& problem) { return problem.convex ? Tree::proving : Tree::local; }

/// Whether a proving tree is searched beside the local one.
inline bool has_two_trees(const Problem& problem, const Options& options) {
  return !problem.convex && options.method == Method::automatic && options.global != GlobalEffort::off &&
         problem.model.graph.black_boxes().empty();
}

}  // namespace minlp

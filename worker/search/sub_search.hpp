#pragma once

#include <memory>

#include "worker/heuristics/sub_solver.hpp"
#include "worker/node_solver.hpp"

namespace minlp {

/// The default search for the sub-problems of this context's heuristics. The context must outlive it.
/// Null if the context is that of a sub-problem itself, so that such searches do not nest.
std::unique_ptr<SubSolver> make_sub_search(SearchContext& context);

}  // namespace minlp

#pragma once

#include <memory>

#include "worker/node_solver.hpp"

namespace minlp {

/// The node solver of Method::automatic. The context must outlive it.
std::unique_ptr<NodeSolver> make_automatic_solver(SearchContext& context);

}  // namespace minlp

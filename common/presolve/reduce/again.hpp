#pragma once

#include "common/presolve/problem.hpp"
#include "common/search/options.hpp"
#include "common/search/stop_rule.hpp"

namespace minlp {

/// Reduces a presolved, convex model whose bounds have shrunk. No rule argues from the objective, so every feasible
/// point stays, and each variable that is left is one of the model's. Searches of the model and of any number of such
/// reductions can therefore share one tree.
Problem presolve_again(Model model, const Options& options, const StopRule& stop);

}  // namespace minlp

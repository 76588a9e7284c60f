#pragma once

#include <memory>

#include "common/model/box.hpp"
#include "worker/search/reduced_search.hpp"

namespace minlp {

/// Whether the search of this problem is restarted when its root's box shrinks.
bool has_restarts(const SearchContext& context);
/// The discrete variables that the box leaves a choice.
int count_free(const Model& model, const Box& box);
/// At the root, where little is lost by it.
bool is_worth_a_restart(int free_before, int free_now);

/// The solver that `make_solver` gives, replaced by one for a smaller model whenever enough variables are fixed in the
/// whole tree (Achterberg, 2007, section 10.9). The open nodes stay, and so do pseudocosts, cuts and short nogoods.
/// Each worker presolves for itself, in the box that one of them has chosen.
std::unique_ptr<NodeSolver> with_restarts(SearchContext& context, MakeSolver make_solver);

}  // namespace minlp

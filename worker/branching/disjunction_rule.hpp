#pragma once

#include <memory>
#include <vector>

#include "worker/branching/branching_rule.hpp"
#include "worker/domain/disjunctions.hpp"
#include "worker/node_solver.hpp"

namespace minlp {

/// Branches on a whole disjunction, with a child for each case, and only on one that the continuous variables violate:
/// its binaries cost nothing, so their being fractional means little. It needs BranchingNode::relaxation. The context
/// must outlive the rule.
std::unique_ptr<BranchingRule> make_disjunction_rule(SearchContext& context, std::vector<Disjunction> disjunctions);

}  // namespace minlp

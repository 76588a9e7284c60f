#pragma once

#include <array>
#include <optional>
#include <vector>

#include "app/again/tableau.hpp"
#include "common/search/options.hpp"
#include "common/search/result.hpp"
#include "common/search/stop_rule.hpp"
#include "worker/branching/pseudocosts.hpp"

namespace minlp {

/// Depth-first branch and bound in one tableau, with pseudocosts. The status is `optimal` or `infeasible` if the
/// model's own numbers confirm the verdict of each leaf, and otherwise `failed`, with the best point found.
SearchResult search_densely(const Model& model, const DenseQp& qp, Tableau& tableau, Pseudocosts& pseudocosts,
                            const Options& options, const StopRule& stop, double most_work);

}  // namespace minlp

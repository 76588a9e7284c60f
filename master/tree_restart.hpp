#pragma once

#include <cstdint>
#include <optional>

#include "common/presolve/problem.hpp"
#include "common/search/options.hpp"
#include "master/tree_shares.hpp"

namespace minlp {

/// Decides whether the proving tree starts again from its root, on all workers. The first branchings are made with cold
/// pseudocosts and a poor point, and shape the whole tree. So a tree that has most of its way ahead after its first
/// nodes is better grown anew with what they have taught (Anderson, Hendel, Le Bodic and Viernickel, 2019).
class TreeRestart {
 public:
  /// `nodes` were solved by earlier runs.
  TreeRestart(const Problem& problem, const Options& options, int workers, std::int64_t nodes);

  /// Whether to call `is_due`, whose argument is costly to gather.
  bool wants_progress(std::int64_t nodes) const;
  /// The first call tells of the root. True at most once. `work` is that of all workers.
  bool is_due(const ProofProgress& progress, std::int64_t work);

 private:
  int workers_;
  bool is_pending_;
  std::optional<double> root_bound_;
};

}  // namespace minlp

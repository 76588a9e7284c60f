#include "master/tree_restart.hpp"

#include "common/model/linear_model.hpp"
#include "common/search/result.hpp"

namespace minlp {
namespace {

constexpr std::int64_t nodes_before_restart = 1000;
// A tree is kept if it has fewer open nodes by then, or has closed more of the root's gap.
constexpr std::int64_t least_open_nodes_to_restart = 200;
constexpr double most_gap_closed_to_restart = 0.5;
// Nodes that took longer were chosen by much strong branching, and are dear to grow again.
constexpr double most_seconds_to_discard = 2;
// Alone, a nonlinear model loses as often as it gains. Many workers make their first branchings all at once.
constexpr int least_workers_to_restart_any_model = 16;

}  // namespace

// A search with a fixed order of reports cannot do without any of them.
TreeRestart::TreeRestart(const Problem& problem, const Options& options, int workers, std::int64_t nodes)
    : workers_(workers),
      is_pending_(options.method == Method::automatic && options.levers.restarts && nodes < nodes_before_restart &&
                  (workers == 1 || !options.deterministic) &&
                  (workers >= least_workers_to_restart_any_model || has_only_linear_functions(problem.model))) {}

bool TreeRestart::wants_progress(std::int64_t nodes) const {
  return is_pending_ && (!root_bound_ || nodes >= nodes_before_restart);
}

bool TreeRestart::is_due(const ProofProgress& progress, std::int64_t work) {
  if (!root_bound_) {
    root_bound_ = progress.bound;
    return false;
  }
  is_pending_ = false;
  const double seconds = static_cast<double>(work) / work_in_a_second / workers_;
  return seconds <= most_seconds_to_discard && progress.open_nodes >= least_open_nodes_to_restart &&
         progress.bound - *root_bound_ <= most_gap_closed_to_restart * (progress.incumbent - *root_bound_);
}

}  // namespace minlp

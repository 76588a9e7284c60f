#include "worker/search/relaxator_search.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "worker/handlers/spatial_candidates.hpp"
#include "worker/relaxation/convex/interior_point.hpp"

namespace minlp {
namespace {

/// The root's first slice, in nominal seconds. A model that the LP proves at once loses no more.
constexpr double first_slice = 0.005;

}  // namespace

RelaxatorSearch::RelaxatorSearch(const SearchTools& tools, std::unique_ptr<Relaxator> relaxator, std::uint32_t id)
    : tree_(tools, Tree::proving, ExtendedModel(tools.context.problem().model)),
      node_(tree_.node),
      relaxator_(std::move(relaxator)),
      tally_(tally_of(tools.context.profile(), relaxator_->name())) {
  node_.columns_id = id;
}

void RelaxatorSearch::solve(const Subproblem& node, NodeOutcome& outcome) {
  if (tree_.enter(node, outcome) == Next::go_on) bound();
  tree_.leave();
}

Next RelaxatorSearch::bound() {
  const Box& box = tree_.domain.box();
  if (box.lower == box.upper) return tree_.completion.close_single_point(node_, box.lower);
  const double slice = std::min(tree_.end_of_slice() - tree_.context.work_seconds(), first_slice + tree_.work());
  const double work_limit = node_.is_root() ? std::max(slice, first_slice) * work_in_a_second : infinity;
  BoxBound result;
  {
    TimedCall call(tally_);
    const std::string_view start = node_.start ? node_.start->relaxator_state : std::string_view{};
    result = relaxator_->bound(
        {box.lower, box.upper, node_.cutoff(), node_.subproblem().depth, work_limit, tree_.context.stop(), start});
    call.succeeds_if(result.bound >= node_.cutoff());
  }
  tree_.context.charge(static_cast<double>(result.work));
  node_.objective = node_.bound = std::max(node_.bound, result.bound);
  if (!result.start.empty()) {
    node_.start = std::make_shared<const WarmStart>(WarmStart{.relaxator_state = std::move(result.start)});
  }
  node_.check("bounding");
  look_for_points(result);
  if (node_.is_pruned()) return node_.close();
  if (result.is_paused) {
    // The race waits for a root whose bound is still to rise.
    node_.objective = std::max(node_.objective, result.expected);
    return tree_.context.stop().reached() ? node_.interrupt() : node_.suspend();
  }
  const NodeDomain::Mark before = tree_.domain.mark();
  if (!tree_.domain.narrow(result.changes) || !tree_.constraints.propagate(before, node_.cutoff())) {
    return node_.close_as_empty();
  }
  return box.lower == box.upper ? tree_.completion.close_single_point(node_, box.lower) : branch(result);
}

void RelaxatorSearch::look_for_points(const BoxBound& result) {
  for (const std::vector<double>& point : result.points) tree_.context.offer(point);
  if (node_.is_pruned()) return;
  if (!result.x.empty() && tree_.points.is_local_solve_due(tree_.work())) tree_.points.solve_locally(result.x);
  if (node_.is_root()) tree_.points.explore();
}

Next RelaxatorSearch::branch(const BoxBound& result) {
  children_.clear();
  for (const std::vector<BoundChange>& changes : result.children) children_.push_back({.several = changes});
  if (!children_.empty()) return node_.add_children(children_, 0);
  const Box& box = tree_.domain.box();
  std::vector<int> variables(box.size());
  std::iota(variables.begin(), variables.end(), 0);
  tree_.candidates.clear();
  offer_widest(tree_.domain, variables, result.x.empty() ? interior_point(box.lower, box.upper) : result.x,
               tree_.candidates);
  if (!tree_.candidates.empty()) return tree_.branch(nullptr);
  ++tree_.context.statistics().nodes_without_verdict;
  return node_.drop();
}

}  // namespace minlp

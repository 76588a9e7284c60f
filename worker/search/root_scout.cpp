#include "worker/search/root_scout.hpp"

#include <algorithm>

#include "common/search/seekers.hpp"

namespace minlp {
namespace {

// In nominal seconds.
constexpr double scouting_slice = 0.05;
constexpr double slice_of_trials = 0.01;

}  // namespace

bool RootScout::step() {
  SearchContext& context = tree_.context;
  if (tree_.discrete.empty() || !wants_points() || !tree_.root.update_between_nodes()) return false;
  const NlpStatus status = solve_root();
  if (status != NlpStatus::optimal) return status == NlpStatus::iteration_limit;
  const double start = context.work_seconds();
  const bool has_point = context.incumbent() != nullptr;
  if (context.is_root_open() && has_point && trial_work_ < heuristic_work_ && try_candidates()) {
    trial_work_ += context.work_seconds() - start;
    return true;
  }
  const bool has_looked = tree_.points.look_from(tree_.heuristic_node(tree_.node.x, 0), relaxation_);
  heuristic_work_ += context.work_seconds() - start;
  return has_looked;
}

/// Otherwise a node is likely to come sooner than a heuristic would end.
bool RootScout::wants_points() const {
  const SearchContext& context = tree_.context;
  return context.is_root_open() || context.incumbent() == nullptr ||
         context.worker_index() < seeker_count(context.worker_count());
}

NlpStatus RootScout::solve_root() {
  ActiveNode& node = tree_.node;
  relaxation_.start_from(start_);
  const NlpResult result =
      cuts_.run({.cutoff = node.cutoff(), .pause_at = tree_.context.work_seconds() + scouting_slice});
  node.start = start_ = relaxation_.warm_start();
  node.x.assign(relaxation_.point().begin(), relaxation_.point().end());
  node.objective = result.objective;
  return result.status;
}

/// False if all of this worker's have been tried. A side that a trial closes leaves the root's box.
bool RootScout::try_candidates() {
  SearchContext& context = tree_.context;
  tree_.constraints.enforce({.x = tree_.node.x, .is_from_lp = true, .is_optimal = true}, tree_.candidates);
  std::vector<Candidate> share = tree_.candidates.fractional;
  was_tried_.resize(tree_.domain.box().size());
  const int assistants = std::max(1, context.worker_count() - 1);
  std::erase_if(share, [&](const Candidate& each) {
    return was_tried_[each.variable] != 0 || (each.variable - context.worker_index()) % assistants != 0;
  });
  std::ranges::stable_sort(share, std::greater{}, fractionality);
  const double end = context.work_seconds() + slice_of_trials;
  std::vector<BoundChange> fixings;
  for (auto next = share.begin(); next != share.end() && context.work_seconds() < end; ++next) {
    was_tried_[next->variable] = 1;
    const auto children = tree_.branching.try_out(*next, {tree_.candidates, tree_.node.objective, 0, 0, &prober_});
    if (children[0].bound >= tree_.node.cutoff()) fixings.push_back(children[1].split);
    if (children[1].bound >= tree_.node.cutoff()) fixings.push_back(children[0].split);
  }
  if (tree_.domain.narrow(fixings)) tree_.root.adopt_present_box();
  return !share.empty();
}

}  // namespace minlp

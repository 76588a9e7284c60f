#include "worker/search/spatial_tree.hpp"

#include <utility>

#include "common/model/box.hpp"
#include "common/model/propagation.hpp"
#include "worker/search/spatial_steps.hpp"

namespace minlp {

SpatialTree::SpatialTree(SearchContext& context, HeuristicSchedule& heuristics, Completion& completion,
                         GrgRelaxation& nlp)
    : context_(context), heuristics_(heuristics), completion_(completion), nlp_(nlp) {}

SpatialTree::~SpatialTree() = default;

void SpatialTree::set_up() {
  if (std::exchange(is_set_up_, true)) return;
  TimedCall call(tally_of(context_.profile(), "engine/lifting"));
  std::optional<Lifting> lifting = lift(context_.problem().model, context_.options().levers, context_.stop());
  is_set_up_ = lifting || !context_.stop().reached();
  if (!call.succeeds_if(lifting.has_value())) return;
  is_infeasible_ = lifting->is_infeasible;
  if (is_infeasible_ && context_.options().known_point) context_.options().known_point->report("lifting");
  if (!is_infeasible_)
    steps_ = std::make_unique<SpatialSteps>(context_, std::move(*lifting), heuristics_, completion_, nlp_);
}

/// A sum of squares at 0 needs no lifting, which can take seconds.
bool SpatialTree::is_closed_by_intervals() const {
  if (context_.cutoff() == infinity) return false;
  const Model& model = context_.problem().model;
  Box box(model);
  return !Propagator(model).propagate_all(box.lower, box.upper, context_.cutoff());
}

void SpatialTree::solve(const Subproblem& node, NodeOutcome& outcome) {
  if (!is_set_up_ && is_closed_by_intervals()) {
    outcome.closed_bound = context_.cutoff();
    return;
  }
  set_up();
  outcome.interrupted = !is_set_up_;
  if (is_infeasible_ || outcome.interrupted) return;
  if (steps_) {
    steps_->solve(node, outcome);
  } else {
    outcome = {.closed_bound = node.bound, .dropped = true};
  }
  // No proof will come, so the search for other optima can wait no longer.
  while (outcome.dropped && heuristics_.is_hopeful() && !context_.stop().reached()) {
    if (!heuristics_.keep_looking(nlp_)) break;
  }
  if (outcome.dropped && context_.stop().reached()) outcome.interrupted = true;
}

bool SpatialTree::assist() {
  if (is_set_up_) return steps_ && steps_->assist();
  set_up();
  return true;
}

void SpatialTree::add_knowledge(Knowledge& knowledge) {
  if (steps_) steps_->add_knowledge(knowledge);
}

void SpatialTree::learn(const Knowledge& from_others) {
  if (!from_others.bounds.empty() || !from_others.cuts.empty()) set_up();
  if (steps_) steps_->learn(from_others);
}

}  // namespace minlp

#include "worker/search/spatial_tree.hpp"

#include "worker/search/spatial_steps.hpp"

namespace minlp {

SpatialTree::SpatialTree(SearchContext& context, HeuristicSchedule& heuristics, Completion& completion,
                         GrgRelaxation& nlp)
    : context_(context), heuristics_(heuristics), completion_(completion), nlp_(nlp) {}

SpatialTree::~SpatialTree() = default;

void SpatialTree::set_up() {
  if (std::exchange(is_set_up_, true)) return;
  TimedCall call(tally_of(context_.profile(), "engine/lifting"));
  std::optional<Lifting> lifting = lift(context_.problem().model, context_.options().levers);
  if (!call.succeeds_if(lifting.has_value())) return;
  is_infeasible_ = lifting->is_infeasible;
  if (is_infeasible_ && context_.options().known_point) context_.options().known_point->report("lifting");
  if (!is_infeasible_)
    steps_ = std::make_unique<SpatialSteps>(context_, std::move(*lifting), heuristics_, completion_, nlp_);
}

void SpatialTree::solve(const Subproblem& node, NodeOutcome& outcome) {
  set_up();
  if (is_infeasible_) return;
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

#include "worker/search/outer_steps.hpp"

#include <utility>

namespace minlp {

namespace {

constexpr int most_continuous_passes = 8;

}  // namespace

OuterSteps::OuterSteps(DiscreteTree& tree, GrgRelaxation& nlp)
    : tree_(tree),
      node_(tree.node),
      nlp_(nlp),
      outer_(tree.context, formulate(tree.model, tree.context.options().levers.splitting), tree.nogoods) {
  outer_.restrict_to(tree.domain.root().lower, tree.domain.root().upper);
}

Next OuterSteps::bound() {
  const Box& box = tree_.domain.stated();
  if (tree_.is_a_point()) return tree_.completion.close_single_point(node_, box.lower);
  if (node_.pass == 0) tried_assignment_.clear();
  if (node_.pass == 0 && std::exchange(root_cutoff_, node_.cutoff()) > node_.cutoff()) {
    outer_.restrict_to(tree_.domain.root().lower, tree_.domain.root().upper);
  }
  OuterApproximation::Pause pause;
  if (node_.is_root() && tree_.context.incumbent() == nullptr) {
    pause = [this](const NlpResult& result, const auto& start) { round_between_cuts(result, start); };
  }
  const NlpResult result = outer_.solve_and_separate(
      {.lower = box.lower, .upper = box.upper, .start = node_.start, .cutoff = node_.cutoff()},
      node_.subproblem().depth, pause);
  tree_.note(result, outer_);
  if (result.status == NlpStatus::stopped) return node_.interrupt();
  if (node_.is_pruned()) return node_.close();
  if (result.status == NlpStatus::unbounded) return hand_over(nullptr);
  if (result.status != NlpStatus::optimal) return hand_over(start_at(node_.x));
  node_.objective = result.objective;
  tree_.note_optimum(result, outer_);
  return Next::go_on;
}

/// The rounds of cuts at a large root may outlast the time limit.
void OuterSteps::round_between_cuts(const NlpResult& result, const std::shared_ptr<const WarmStart>& start) {
  if (tree_.context.incumbent() != nullptr) return;
  const Box& box = tree_.domain.stated();
  std::vector<double> x(outer_.x().begin(), outer_.x().end());
  for (const int j : tree_.discrete) {
    // Half way through, the LP has not yet switched on what it needs.
    if (result.status == NlpStatus::iteration_limit && box.upper[j] == 1) x[j] = 1;
  }
  tree_.heuristics.round({box.lower, box.upper, x, start, result.objective, 0}, outer_);
}

Next OuterSteps::look_for_points() {
  if (tree_.discrete.empty()) return converge();
  if (tree_.has_candidates()) {
    tree_.run_heuristics(outer_);
  } else if (tree_.is_integral()) {
    std::vector<double> assignment;
    for (const int j : tree_.discrete) assignment.push_back(tree_.model.variables[j].nearest(node_.x[j]));
    if (assignment == tried_assignment_ || node_.pass >= most_passes) return hand_over(start_at(node_.x));
    tried_assignment_ = std::move(assignment);
    if (!tree_.completion.complete(node_.x, tree_.domain.stated(), nullptr)) tree_.context.offer(node_.x);
  }
  return node_.is_pruned() ? node_.close() : Next::go_on;
}

/// Without discrete variables, the cutting planes go on until the LP's own point is feasible.
Next OuterSteps::converge() {
  tree_.context.offer(node_.x);
  if (node_.is_pruned()) return node_.close();
  return node_.pass < most_continuous_passes ? Next::bound_again : hand_over(start_at(node_.x));
}

/// The linearisations at the optimum of an assignment's NLP lift the LP to that NLP's value there (Quesada and
/// Grossmann, 1992).
Next OuterSteps::enforce() {
  if (!tree_.is_integral()) return tree_.fix_by_reduced_costs();
  outer_.linearise_at(nlp_.x());
  return Next::bound_again;
}

Next OuterSteps::hand_over(std::shared_ptr<const WarmStart> start) {
  node_.start = std::move(start);
  return Next::hand_over;
}

}  // namespace minlp

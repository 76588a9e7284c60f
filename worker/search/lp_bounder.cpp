#include "worker/search/lp_bounder.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/model/intervals/rounding.hpp"
#include "worker/work_rates.hpp"

namespace minlp {
namespace {

constexpr int most_continuous_passes = 8;
// A trial that only moves bounds, and one that also propagates and renews the envelopes.
constexpr std::int64_t quick_trial_iterations = 60;
constexpr std::int64_t thorough_trial_iterations = 100;
/// Most searches are short, and gain more from cheap trials than from good ones. So the first nominal seconds get
/// fewer.
constexpr std::int64_t early_trial_iterations = 25;
constexpr double seconds_of_early_trials = 0.3;
/// A root that ends sooner has had no help from them.
constexpr double seconds_until_scouts_start = 0.03;
constexpr double share_for_quick_trials = 0.6;
constexpr double share_for_thorough_trials = 0.3;

/// The variables of nonlinear functions that still lack a bound.
std::vector<int> unbounded_variables(const Model& model, const Box& box) {
  std::vector<char> is_nonlinear(model.variables.size());
  for (int i = 0; i <= model.row_count(); ++i) {
    if (model.function(i).is_linear()) continue;
    for (const int j : variables_of(model.graph, model.function(i).nonlinear)) is_nonlinear[j] = 1;
  }
  std::vector<int> unbounded;
  for (int j = 0; j < model.variable_count(); ++j) {
    if (is_nonlinear[j] != 0 && width(box[j]) == infinity) unbounded.push_back(j);
  }
  return unbounded;
}

/// The point of an unbounded LP lies far out on its ray. If that breaks an ordered set, its cases are the candidates.
bool ray_breaks_a_set(SearchTree& tree) {
  if (tree.extended.model().ordered_sets.empty()) return false;
  tree.node.start = nullptr;
  tree.constraints.enforce({.x = tree.node.x, .is_from_lp = true, .is_optimal = true}, tree.candidates);
  tree.candidates.fractional.clear();
  return !tree.candidates.empty();
}

}  // namespace

LpBounder::LpBounder(SearchTree& tree, GrgRelaxation& nlp)
    : tree_(tree),
      node_(tree.node),
      nlp_(nlp),
      can_hand_over_(tree.extended.is_exact()),
      relaxation_(tree.context, tree.extended, tree.domain, tree.nogoods, tree.disjunctions),
      cuts_(tree, relaxation_) {
  SearchContext& context = tree.context;
  const Levers& levers = context.options().levers;
  if (levers.cuts || levers.perspective) {
    const long terms =
        relaxation_.lp().implications().probe(context.problem().model, tree.domain.root(), context.stop());
    context.charge(work_rate::propagated_term * static_cast<double>(terms));
  }
  relaxation_.choose_units();
  tree.constraints.attach(relaxation_);
  if (tree.extended.lifting() == nullptr) return;
  reduction_.emplace(tree, relaxation_, cuts_);
  limits_.emplace(context);
}

double LpBounder::bound_root_from(std::span<const double> x) {
  relaxation_.start_from(nullptr);
  const std::vector<double> lifted = tree_.extended.lifted_point(x);
  if (std::ranges::none_of(lifted, [](double value) { return std::isnan(value); }))
    tree_.constraints.linearise_at(lifted);
  cuts_.run({.is_root = true});
  return cuts_.bound();
}

Next LpBounder::bound() {
  if (tree_.is_a_point()) return tree_.completion.close_single_point(node_, tree_.variables(tree_.domain.box().lower));
  if (node_.pass == 0) tried_assignment_.clear();
  has_had_root_ = has_had_root_ || node_.is_root();
  if (node_.is_root()) tree_.root.adopt_present_box();
  relaxation_.start_from(node_.start);
  if (node_.is_root() && !cuts_.is_paused()) relaxation_.choose_units();
  const NlpResult result = cuts_.run({node_.is_root(), node_.is_fine, node_.cutoff(), tree_.end_of_slice()});
  tree_.note_result(result);
  node_.bound = std::max(node_.bound, cuts_.bound());
  if (result.status == NlpStatus::stopped) return node_.interrupt();
  if (node_.is_pruned()) return node_.close();
  node_.x.assign(relaxation_.point().begin(), relaxation_.point().end());
  if (result.status == NlpStatus::iteration_limit) return pause(result.iterations > 0);
  if (result.status == NlpStatus::unbounded && can_hand_over_ && ray_breaks_a_set(tree_)) return tree_.branch(nullptr);
  if (!node_.is_solved && can_hand_over_) {
    return hand_over(result.status == NlpStatus::unbounded ? nullptr : start_at(tree_.variables(node_.x)));
  }
  if (result.status == NlpStatus::stalled) ++tree_.context.statistics().nodes_without_verdict;

  node_.objective = node_.is_solved ? result.objective : node_.bound;
  const DualSimplex& simplex = relaxation_.lp().simplex();
  tree_.note_reduced_costs(simplex.lp().lower_bounds(), simplex.lp().upper_bounds(), simplex.reduced_costs(),
                           result.bound);
  tree_.constraints.note_optimum();
  node_.start = relaxation_.warm_start();
  if (node_.is_root() && tree_.root.is_read()) unshared_ = relaxation_.lp().active_cuts();
  tree_.enforce(true);
  return limits_ ? look_at_limits() : Next::go_on;
}

/// The rounds of cuts at a large root take seconds, and a point is wanted before their end.
Next LpBounder::pause(bool is_amid_solve) {
  node_.start = relaxation_.warm_start();
  if (tree_.context.is_root_open() && !is_amid_solve) unshared_ = relaxation_.lp().active_cuts();
  for (const int j : tree_.discrete) {
    // Half way through, the LP has not yet switched on what it needs.
    if (is_amid_solve && tree_.domain.box().upper[j] == 1) node_.x[j] = 1;
  }
  tree_.points.round(tree_.heuristic_node(node_.x, 0), relaxation_, tree_.work());
  tree_.points.explore();
  return node_.suspend();
}

/// A root that is still in its rounds may take cuts back.
std::vector<LpRow> LpBounder::take_pooled_cuts() {
  if (!tree_.context.shares_knowledge() || cuts_.is_paused()) return {};
  return relaxation_.lp().take_pooled_cuts();
}

/// A root without a point fixes nothing, so it does not wait for a scout's.
bool LpBounder::leaves_heuristics_to_scouts() const {
  return node_.is_root() && !reduction_ && tree_.context.incumbent() != nullptr && tree_.context.is_root_open() &&
         tree_.context.work_seconds() > seconds_until_scouts_start;
}

Next LpBounder::look_at_limits() {
  const std::span<const double> x = tree_.variables(node_.x);
  if (node_.bound == -infinity && limits_->proves_unbounded(x)) {
    node_.outcome().unbounded = true;
    return node_.close();
  }
  if (node_.is_root()) {
    node_.outcome().lack_bounds.clear();
    if (node_.bound == -infinity) {
      node_.outcome().lack_bounds = unbounded_variables(tree_.context.problem().model, tree_.domain.box());
    }
  }
  limits_->look_beside(x, tree_.domain.box(), !node_.is_solved);
  return Next::go_on;
}

Next LpBounder::settle() {
  if (can_hand_over_) return tree_.discrete.empty() ? converge() : settle_by_tangents();
  const std::span<const double> x = tree_.variables(node_.x);
  if (node_.is_solved) tree_.context.offer(x);
  if (node_.is_pruned()) return node_.close();
  // Where little is lifted, a new assignment most likely has a point that the LP's bound is near to.
  const int branched = node_.subproblem().branch.variable;
  const bool is_new_assignment = branched < 0 || (branched < std::ssize(x) && tree_.domain.is_stated(branched));
  const bool is_settled_by_tangents =
      !tree_.candidates.has_nonconvex_violation || (is_new_assignment && !tree_.extended.is_spatial());
  // The tangents may send the LP to another assignment, which no spatial split would cut off.
  const bool has_moved_on =
      !tree_.extended.is_spatial() && notes_new_assignment(x) && node_.is_fine && node_.pass < most_passes;
  if (node_.is_solved && (has_moved_on || (is_settled_by_tangents && !std::exchange(node_.is_fine, true)))) {
    linearise_at(tree_.points.solve_within(x, tree_.domain.box()));
    return node_.is_pruned() ? node_.close() : Next::bound_again;
  }
  if (!tree_.points.is_local_solve_due(tree_.work())) return Next::go_on;
  const double cutoff = tree_.context.cutoff();
  const std::span<const double> optimum = tree_.points.solve_locally(x);
  if (tree_.context.cutoff() < cutoff || node_.is_root()) linearise_at(optimum);
  return Next::go_on;
}

/// False if the discrete variables are as they were at this node's last call.
bool LpBounder::notes_new_assignment(std::span<const double> x) {
  std::vector<double> assignment;
  for (const int j : tree_.discrete) assignment.push_back(tree_.domain.model().variables[j].nearest(x[j]));
  return std::exchange(tried_assignment_, assignment) != assignment;
}

/// The tangents at the optimum of an assignment's NLP lift the LP to that NLP's value there (Quesada and Grossmann,
/// 1992).
Next LpBounder::settle_by_tangents() {
  const std::span<const double> x = tree_.variables(node_.x);
  const Formulation& formulation = relaxation_.formulation();
  if (formulation.constraints.empty() && formulation.cones.empty()) tree_.context.offer(x);
  if (node_.is_pruned()) return node_.close();
  if (!notes_new_assignment(x) || node_.pass >= most_passes) return hand_over(start_at(x));
  if (!tree_.completion.complete(x, tree_.domain.stated(), nullptr)) tree_.context.offer(x);
  if (node_.is_pruned()) return node_.close();
  tree_.constraints.linearise_at(nlp_.x());
  return Next::bound_again;
}

/// Without discrete variables, the cutting planes go on until the LP's own point is feasible.
Next LpBounder::converge() {
  tree_.context.offer(tree_.variables(node_.x));
  if (node_.is_pruned()) return node_.close();
  return node_.pass < most_continuous_passes ? Next::bound_again : hand_over(start_at(tree_.variables(node_.x)));
}

/// The tangents at a local optimum close the node if it has become convex.
void LpBounder::linearise_at(std::span<const double> x) {
  if (x.empty()) return;
  const std::vector<double> lifted = tree_.extended.lifted_point(x);
  if (std::ranges::any_of(lifted, [](double value) { return std::isnan(value); })) return;
  relaxation_.start_from(node_.start);
  tree_.constraints.linearise_at(lifted);
  node_.start = relaxation_.warm_start();
}

Next LpBounder::hand_over(std::shared_ptr<const WarmStart> start) {
  node_.start = std::move(start);
  return Next::hand_over;
}

double LpBounder::share_for_trials() const {
  return tree_.extended.is_spatial() ? share_for_thorough_trials : share_for_quick_trials;
}

Prober::Trial LpBounder::probe(std::span<const BoundChange> changes, bool moves_point) {
  if (!moves_point || tree_.extended.is_spatial()) return probe_with_new_envelopes(changes, moves_point ? 1 : 2);
  const bool is_early = tree_.context.work_seconds() < seconds_of_early_trials;
  const std::int64_t limit = is_early ? early_trial_iterations : quick_trial_iterations;
  const NlpResult result = relaxation_.try_within(changes, node_.start, node_.cutoff(), limit);
  return {result.status == NlpStatus::infeasible ? infinity : result.bound, result.objective};
}

/// On the argument of a piece, a new bound alone moves nothing.
Prober::Trial LpBounder::probe_with_new_envelopes(std::span<const BoundChange> changes, int rounds) {
  const NodeDomain::Mark mark = tree_.domain.mark();
  Trial trial{node_.cutoff(), node_.cutoff()};
  if (tree_.domain.narrow(changes) && tree_.constraints.propagate(mark, node_.cutoff())) {
    relaxation_.start_from(node_.start);
    NlpResult result = relaxation_.resolve(node_.cutoff(), thorough_trial_iterations);
    trial.bound = result.bound;
    for (int round = 0; round < rounds && result.status == NlpStatus::optimal && cuts_.renew(); ++round) {
      result = relaxation_.resolve(node_.cutoff(), thorough_trial_iterations);
      trial.bound = std::max(trial.bound, result.bound);
    }
    trial.reached = result.status == NlpStatus::stalled ? node_.objective : result.objective;
  }
  tree_.domain.undo(mark);
  return trial;
}

}  // namespace minlp

#include "worker/relaxation/outer_approximation.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/model/propagation.hpp"
#include "worker/domain/discrete_values.hpp"

namespace minlp {
namespace {

// The relative violations for which a tangent is added. In the tree it follows the node's gap, within a range.
constexpr double violation_at_root = 1e-3;
constexpr double violation_when_integral = 1e-7;
constexpr double violation_for_each_gap = 0.3;
constexpr double finest_violation_in_tree = 1e-5;
constexpr double coarsest_violation_in_tree = 1e-2;

// Rounds of separation at the root, which is solved again after each fixing.
constexpr int most_tangent_rounds = 50;
constexpr int most_cut_rounds = 40;
constexpr int cut_rounds_on_return = 3;
constexpr int most_returns_with_cuts = 4;
constexpr int most_stalled_rounds = 3;
/// A round stalls if it gains less than a share of the objective, or of what the rounds have gained so far.
constexpr double least_tangent_gain = 1e-4;
constexpr double least_cut_gain = 1e-6;
constexpr double least_share_of_gain = 0.01;

// Rounds at other nodes. A second one at a fractional point needs the first to have closed a share of the gap.
constexpr int most_integral_rounds = 4;
constexpr int most_fractional_rounds = 2;
constexpr double least_share_of_gap = 0.1;
/// The relative gap that is assumed while there is no incumbent.
constexpr double assumed_gap = 0.1;

/// The columns get units of their own only if the model's are off by this factor.
constexpr double unit_slack = 1e4;

/// A node costs so little that longer cuts slow the search by more than they shrink the tree.
constexpr std::size_t longest_cut = 12;
constexpr std::size_t longest_tableau_cut = 6;
constexpr std::size_t cuts_in_a_root_round = 100;
constexpr std::size_t cuts_at_a_node = 20;

// The optima in a row at which a cut may be slack before it leaves the LP, or the pool.
constexpr int lp_patience_at_root = 3;
constexpr int lp_patience = 10;
constexpr int lp_patience_with_lazy_rows = 3;
constexpr int pool_patience_at_root = 10;
constexpr int pool_patience = 100;
/// The rounds at the root pause when the LP's iterations times its size reach this, and again at each multiple.
constexpr double work_before_first_pause = 5e6;
constexpr double growth_between_pauses = 4;
/// The root's first LP pauses after this many iterations at the latest.
constexpr std::int64_t iterations_before_pause = 10'000;

}  // namespace

OuterApproximation::OuterApproximation(SearchContext& context, Formulation formulation, Nogoods& nogoods)
    : context_(context),
      model_(context.problem().model),
      formulation_(std::move(formulation)),
      lazy_(disjunctions_of(context), model_.variable_count(), formulation_.rows),
      discrete_(discrete_variables(model_)),
      box_(model_, static_cast<int>(formulation_.cost.size())),
      tangents_(model_, formulation_, box_),
      lp_(context, formulation_.cost, formulation_.constant_cost, formulation_.rows, box_, nogoods),
      tangent_tally_(tally_of(context.profile(), "separator/tangents")),
      next_pause_(work_before_first_pause),
      x_(model_.variable_count()) {
  lazy_.attach_to(lp_);
  if (const auto& known = context.options().known_point) lp_.watch(with_summands(formulation_, known->x));
}

void OuterApproximation::restrict_to(std::span<const double> lower, std::span<const double> upper) {
  for (std::size_t j = 0; j < x_.size(); ++j) {
    if (lower[j] > box_.upper[j] || upper[j] < box_.lower[j] || lower[j] > upper[j]) continue;
    box_.lower[j] = std::max(box_.lower[j], lower[j]);
    box_.upper[j] = std::min(box_.upper[j], upper[j]);
  }
}

void OuterApproximation::prepare() {
  if (std::exchange(is_prepared_, true)) return;
  const Levers& levers = context_.options().levers;
  if (levers.cuts || levers.perspective) lp_.implications().probe(model_, box_, context_.stop());
  if (levers.perspective) tangents_.find_switches(lp_.implications());
  lp_.choose_units({}, unit_slack);
  tangents_.start(found_);
  add_found();
}

NlpResult OuterApproximation::solve(const NlpRequest& request) {
  prepare();
  for (int j = 0; j < model_.variable_count(); ++j) {
    double lower = std::max(request.lower[j], box_.lower[j]);
    double upper = std::min(request.upper[j], box_.upper[j]);
    if (lower > upper && !reconcile_bounds(model_.variables[j], lower, upper)) {
      return {.status = NlpStatus::infeasible, .bound = infinity};
    }
    lp_.simplex().set_bounds(j, lower, upper);
  }
  lp_.load(request.start);
  lazy_.add_decided(lp_);
  return resolve(request.cutoff, request.iteration_limit);
}

NlpResult OuterApproximation::resolve(double cutoff, std::int64_t iteration_limit) {
  NlpResult result = lp_.solve(cutoff, iteration_limit);
  if (result.status == NlpStatus::optimal && result.bound == -infinity && !std::exchange(has_limits_, true)) {
    lp_.simplex().set_limits(implied_ranges(formulation_, model_));
    result = lp_.solve(cutoff, iteration_limit);
  }
  while (result.status == NlpStatus::optimal && lazy_.add_violated(lp_)) result = lp_.solve(cutoff, iteration_limit);
  lp_.read_point(x_);
  if (result.status != NlpStatus::cutoff && result.status != NlpStatus::infeasible) {
    lazy_.read_binaries(lp_.simplex().lp(), x_);
  }
  root_work_ += static_cast<double>(result.iterations) * lp_.simplex().lp().constraint_count();
  return result;
}

NlpResult OuterApproximation::pause_if_due(NlpResult result, const NlpRequest& request, const Pause& pause) {
  const bool has_point = result.status == NlpStatus::optimal || result.status == NlpStatus::iteration_limit;
  if (!pause || !has_point || (result.status == NlpStatus::optimal && root_work_ < next_pause_)) return result;
  NlpRequest resumed = request;
  resumed.start = warm_start();
  pause(result, resumed.start);
  next_pause_ = growth_between_pauses * root_work_;
  const double bound = result.bound;
  result = solve(resumed);
  result.bound = std::max(result.bound, bound);
  return result;
}

NlpResult OuterApproximation::solve_and_separate(const NlpRequest& request, int depth, const Pause& pause) {
  if (depth == 0) restrict_to(request.lower, request.upper);
  NlpRequest first = request;
  if (pause) first.iteration_limit = iterations_before_pause;
  NlpResult result = pause_if_due(solve(first), request, pause);
  for (int round = 0; round < most_tangent_rounds && result.status == NlpStatus::unbounded; ++round) {
    if (!add_tangents(violation_at_root)) break;
    result = resolve(request.cutoff);
  }
  if (depth > 0) return separate_at_node(result, request.cutoff);

  result = pause_if_due(approach_continuous_relaxation(result, request.cutoff), request, pause);
  if (context_.options().levers.cuts && lazy_.empty() && root_visits_ <= most_returns_with_cuts) {
    result = cut_root(result, request, root_visits_++ == 0 ? most_cut_rounds : cut_rounds_on_return, pause);
  }
  result = separate_at_node(result, request.cutoff);
  unshared_ = lp_.active_cuts();
  return result;
}

/// Kelley's cutting planes.
NlpResult OuterApproximation::approach_continuous_relaxation(NlpResult result, double cutoff) {
  for (int round = 0, stalls = 0; round < most_tangent_rounds && stalls < most_stalled_rounds; ++round) {
    if (result.status != NlpStatus::optimal || context_.stop().reached() || !add_tangents(violation_at_root)) break;
    const double before = result.objective;
    result = resolve(cutoff);
    stalls = result.objective - before > least_tangent_gain * std::abs(before) ? 0 : stalls + 1;
    if (result.status == NlpStatus::optimal) lp_.age_cuts(lp_patience_at_root);
  }
  return result;
}

NlpResult OuterApproximation::cut_root(NlpResult result, const NlpRequest& request, int rounds, const Pause& pause) {
  const double first = result.objective;
  for (int round = 0, stalls = 0; round < rounds && stalls < most_stalled_rounds; ++round) {
    if (result.status != NlpStatus::optimal || is_integral() || context_.stop().reached()) break;
    lp_.pool_integer_cuts(longest_cut, longest_tableau_cut);
    const bool has_cuts = lp_.add_pooled_cuts(cuts_in_a_root_round, pool_patience_at_root);
    if (!add_tangents(violation_at_root) && !has_cuts) break;
    const double before = result.objective;
    result = pause_if_due(resolve(request.cutoff), request, pause);
    const double least = std::max(least_share_of_gain * (result.objective - first), least_cut_gain * std::abs(before));
    stalls = result.objective - before > least ? 0 : stalls + 1;
    if (result.status == NlpStatus::optimal) lp_.age_cuts(lp_patience_at_root);
  }
  return result;
}

NlpResult OuterApproximation::separate_at_node(NlpResult result, double cutoff) {
  int fractional_rounds = 0;
  int integral_rounds = 0;
  double gain = infinity;
  while (result.status == NlpStatus::optimal) {
    if (is_integral()) {
      if (++integral_rounds > most_integral_rounds || !add_tangents(violation_when_integral)) break;
    } else {
      const double size = std::abs(result.objective);
      const double gap = cutoff < infinity ? cutoff - result.objective : assumed_gap * size;
      if (++fractional_rounds > most_fractional_rounds || gain <= least_share_of_gap * gap) break;
      const bool has_cuts = fractional_rounds == 1 && lp_.add_pooled_cuts(cuts_at_a_node, pool_patience);
      const double violation = size > 0 ? violation_for_each_gap * gap / size : infinity;
      if (!add_tangents(std::clamp(violation, finest_violation_in_tree, coarsest_violation_in_tree)) && !has_cuts)
        break;
    }
    const double before = result.objective;
    result = resolve(cutoff);
    gain = result.objective - before;
  }
  if (result.status == NlpStatus::optimal) lp_.age_cuts(lazy_.empty() ? lp_patience : lp_patience_with_lazy_rows);
  return result;
}

bool OuterApproximation::is_integral() const {
  return std::ranges::all_of(discrete_, [&](int j) {
    return x_[j] == box_.lower[j] || x_[j] == box_.upper[j] ||
           std::abs(x_[j] - model_.variables[j].nearest(x_[j])) <= integrality_tolerance;
  });
}

void OuterApproximation::linearise_at(std::span<const double> x) {
  prepare();
  tangents_.linearise_at(x, found_);
  add_found();
}

bool OuterApproximation::add_tangents(double tolerance) {
  TimedCall call(tangent_tally_);
  tangents_.separate(lp_.simplex().values(), tolerance, found_);
  return call.succeeds_if(add_found());
}

bool OuterApproximation::add_found() {
  lp_.check(found_, "separator/tangents");
  return lp_.add(found_);
}

std::vector<LpRow> OuterApproximation::take_cuts() { return std::exchange(unshared_, {}); }

}  // namespace minlp

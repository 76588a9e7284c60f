#include "worker/relaxation/outer_approximation.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/model/propagation.hpp"
#include "worker/branching/branching_rule.hpp"
#include "worker/relaxation/cuts/separators.hpp"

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

/// A node costs so little that longer cuts slow the search by more than they shrink the tree.
constexpr std::size_t longest_cut = 12;
constexpr std::size_t longest_tableau_cut = 6;
constexpr std::size_t cuts_in_a_root_round = 100;
constexpr std::size_t cuts_at_a_node = 20;

// The optima in a row at which a cut may be slack before it leaves the LP, or the pool.
constexpr int lp_patience_at_root = 3;
constexpr int lp_patience = 10;
constexpr int pool_patience_at_root = 10;
constexpr int pool_patience = 100;
/// Removal passes over whole columns, so it waits until this share of the cuts can go.
constexpr double least_share_to_remove = 0.2;

}  // namespace

OuterApproximation::OuterApproximation(SearchContext& context, Formulation formulation, Nogoods& nogoods)
    : context_(context),
      model_(context.problem().model),
      formulation_(std::move(formulation)),
      discrete_(discrete_variables(model_)),
      box_(model_, static_cast<int>(formulation_.cost.size())),
      implications_(box_.size()),
      tangents_(model_, formulation_, box_),
      simplex_(formulation_.cost, formulation_.rows),
      rounding_(simplex_.lp(), box_, implications_),
      pool_(box_.size()),
      cutoff_(context),
      nogoods_(nogoods),
      x_(model_.variable_count()) {}

void OuterApproximation::restrict_to(std::span<const double> lower, std::span<const double> upper) {
  for (std::size_t j = 0; j < x_.size(); ++j) {
    if (lower[j] > box_.upper[j] || upper[j] < box_.lower[j] || lower[j] > upper[j]) continue;
    box_.lower[j] = std::max(box_.lower[j], lower[j]);
    box_.upper[j] = std::min(box_.upper[j], upper[j]);
  }
}

void OuterApproximation::prepare() {
  is_prepared_ = true;
  const Levers& levers = context_.options().levers;
  if (levers.cuts || levers.perspective) implications_.probe(model_, box_, context_.stop());
  if (levers.perspective) tangents_.find_switches(implications_);
  tangents_.start(found_);
  add_found();
}

NlpResult OuterApproximation::solve(const NlpRequest& request) {
  if (!is_prepared_) prepare();
  for (int j = 0; j < model_.variable_count(); ++j) {
    double lower = std::max(request.lower[j], box_.lower[j]);
    double upper = std::min(request.upper[j], box_.upper[j]);
    if (lower > upper && !reconcile_bounds(model_.variables[j], lower, upper)) {
      return {.status = NlpStatus::infeasible, .bound = infinity};
    }
    simplex_.set_bounds(j, lower, upper);
  }
  if (request.start && request.start->lp_basis) simplex_.load(request.start->lp_basis);
  return resolve(request.cutoff, request.iteration_limit);
}

NlpResult OuterApproximation::resolve(double cutoff, std::int64_t iteration_limit) {
  NlpResult result = simplex_.solve(cutoff - formulation_.constant_cost, iteration_limit, context_.stop());
  context_.statistics().lp_iterations += result.iterations;
  result.objective += formulation_.constant_cost;
  result.bound += formulation_.constant_cost;
  if (result.status == NlpStatus::cutoff) result.bound = std::max(result.bound, cutoff);
  learn_nogood(result);
  const LinearProgram& lp = simplex_.lp();
  const std::span<const double> values = simplex_.values();
  for (int j = 0; j < model_.variable_count(); ++j) {
    x_[j] = simplex_.is_active(j) ? simplex_.level(j) : std::max(lp.lower(j), std::min(values[j], lp.upper(j)));
  }
  return result;
}

NlpResult OuterApproximation::solve_and_separate(const NlpRequest& request, int depth) {
  if (depth == 0) restrict_to(request.lower, request.upper);
  NlpResult result = solve(request);
  for (int round = 0; round < most_tangent_rounds && result.status == NlpStatus::unbounded; ++round) {
    if (!add_tangents(violation_at_root)) break;
    result = resolve(request.cutoff);
  }
  if (depth > 0) return separate_at_node(result, request.cutoff);

  result = approach_continuous_relaxation(result, request.cutoff);
  if (context_.options().levers.cuts && root_visits_ <= most_returns_with_cuts) {
    result = cut_root(result, request.cutoff, root_visits_++ == 0 ? most_cut_rounds : cut_rounds_on_return);
  }
  result = separate_at_node(result, request.cutoff);
  unshared_.clear();
  for (int i = simplex_.lp().first_cut(); i < simplex_.lp().constraint_count(); ++i) {
    if (simplex_.is_active(i)) unshared_.push_back(*simplex_.lp().row(i));
  }
  return result;
}

/// Kelley's cutting planes.
NlpResult OuterApproximation::approach_continuous_relaxation(NlpResult result, double cutoff) {
  for (int round = 0, stalls = 0; round < most_tangent_rounds && stalls < most_stalled_rounds; ++round) {
    if (result.status != NlpStatus::optimal || context_.stop().reached() || !add_tangents(violation_at_root)) break;
    const double before = result.objective;
    result = resolve(cutoff);
    stalls = result.objective - before > least_tangent_gain * std::abs(before) ? 0 : stalls + 1;
    if (result.status == NlpStatus::optimal) age_cuts(lp_patience_at_root);
  }
  return result;
}

NlpResult OuterApproximation::cut_root(NlpResult result, double cutoff, int rounds) {
  const double first = result.objective;
  for (int round = 0, stalls = 0; round < rounds && stalls < most_stalled_rounds; ++round) {
    if (result.status != NlpStatus::optimal || is_integral() || context_.stop().reached()) break;
    find_integer_cuts();
    const bool has_cuts = add_pooled_cuts(cuts_in_a_root_round, pool_patience_at_root);
    if (!add_tangents(violation_at_root) && !has_cuts) break;
    const double before = result.objective;
    result = resolve(cutoff);
    const double least = std::max(least_share_of_gain * (result.objective - first), least_cut_gain * std::abs(before));
    stalls = result.objective - before > least ? 0 : stalls + 1;
    if (result.status == NlpStatus::optimal) age_cuts(lp_patience_at_root);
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
      const bool has_cuts = fractional_rounds == 1 && add_pooled_cuts(cuts_at_a_node, pool_patience);
      const double violation = size > 0 ? violation_for_each_gap * gap / size : infinity;
      if (!add_tangents(std::clamp(violation, finest_violation_in_tree, coarsest_violation_in_tree)) && !has_cuts)
        break;
    }
    const double before = result.objective;
    result = resolve(cutoff);
    gain = result.objective - before;
  }
  if (result.status == NlpStatus::optimal) age_cuts(lp_patience);
  return result;
}

bool OuterApproximation::is_integral() const {
  return std::ranges::all_of(discrete_, [&](int j) {
    return x_[j] == box_.lower[j] || x_[j] == box_.upper[j] ||
           std::abs(x_[j] - model_.variables[j].nearest(x_[j])) <= integrality_tolerance;
  });
}

void OuterApproximation::linearise_at(std::span<const double> x) {
  if (!is_prepared_) prepare();
  tangents_.linearise_at(x, found_);
  add_found();
}

bool OuterApproximation::add_tangents(double tolerance) {
  tangents_.separate(simplex_.values(), tolerance, found_);
  const bool has_found = !found_.empty();
  add_found();
  return has_found;
}

void OuterApproximation::find_integer_cuts() {
  rounding_.set_point(simplex_.values());
  separate_implied_bounds(simplex_.values(), box_, implications_, found_);
  separate_cliques(simplex_.values(), box_, implications_, found_);
  separate_paths(simplex_, box_, rounding_, found_);
  pool_found(longest_cut);
  separate_tableau_rows(simplex_, box_, rounding_, found_);
  pool_found(longest_tableau_cut);
}

void OuterApproximation::pool_found(std::size_t longest) {
  for (LpRow& cut : found_) {
    if (cut.terms.size() <= longest) pool_.add(scaled_row(std::move(cut)));
  }
  found_.clear();
}

bool OuterApproximation::add_pooled_cuts(std::size_t limit, int patience) {
  const std::span<const LpRowPointer> cuts = pool_.select(simplex_.values(), limit, patience);
  for (const LpRowPointer& cut : cuts) simplex_.add_cut(cut);
  return !cuts.empty();
}

void OuterApproximation::add_found() {
  for (LpRow& cut : found_) simplex_.add_cut(scaled_row(std::move(cut)));
  found_.clear();
}

void OuterApproximation::learn_nogood(const NlpResult& result) {
  const double excess = result.status == NlpStatus::infeasible ? simplex_.infeasibility() : result.bound - cutoff_();
  if (excess >= 0 && context_.options().levers.propagation)
    nogoods_.add(proof_.nogood(simplex_.lp(), box_, simplex_.reduced_costs(), excess));
}

void OuterApproximation::age_cuts(int patience) {
  const LinearProgram& lp = simplex_.lp();
  ages_.resize(lp.constraint_count());
  expired_.clear();
  for (int i = lp.first_cut(); i < lp.constraint_count(); ++i) {
    ages_[i] = simplex_.is_active(i) || !lp.row(i) ? 0 : ages_[i] + 1;
    if (ages_[i] > patience) expired_.push_back(i);
  }
  if (static_cast<double>(expired_.size()) <= least_share_to_remove * lp.cut_count()) return;
  simplex_.remove_cuts(expired_);
  for (const int i : expired_) ages_[i] = 0;
}

std::shared_ptr<const WarmStart> OuterApproximation::warm_start() {
  return std::make_shared<const WarmStart>(WarmStart{.lp_basis = simplex_.save()});
}

std::vector<LpRow> OuterApproximation::take_cuts() { return std::exchange(unshared_, {}); }

void OuterApproximation::learn(std::span<const LpRow> cuts) {
  for (const LpRow& cut : cuts) {
    const LpRowPointer row = std::make_shared<const LpRow>(cut);
    pool_.add(row);
    simplex_.add_cut(row);
  }
}

}  // namespace minlp

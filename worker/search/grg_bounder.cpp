#include "worker/search/grg_bounder.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "common/model/limits/divergence.hpp"
#include "common/search/two_trees.hpp"
#include "worker/handlers/ordered_sets.hpp"
#include "worker/tolerances.hpp"

namespace minlp {
namespace {

/// A local root that takes more iterations or nominal seconds is suspended, so that the proof and the heuristics get
/// their turns.
struct RootSlice {
  std::int64_t iterations;
  double seconds;
};
constexpr std::array<RootSlice, 4> root_slices{{{250, 0.2}, {1500, 0.4}, {6000, 0.8}, {24'000, 2}}};
/// The barrier method cannot be resumed, so a continuous model has one slice, longer than nearly all solves that end
/// well. Its seconds count only beside a known point, and grow with each variable and row.
constexpr RootSlice continuous_slice{400, 1.5};
constexpr double slice_seconds_for_each_entry = 1e-4;
constexpr int least_size_for_continuous_slice = 1000;
constexpr std::int64_t trial_iterations = 8;
/// A trial in the local tree proves nothing.
constexpr double share_for_local_trials = 0.3;
constexpr double share_for_proving_trials = 0.6;

std::optional<RootSlice> slice_of_root(const SearchTree& tree) {
  const Problem& problem = tree.context.problem();
  const bool is_local_root = tree.node.trusts_local_optima() && tree.node.is_root() && tree.node.pass == 0;
  if (!is_local_root || !has_two_trees(problem, tree.context.options())) return std::nullopt;
  const std::size_t stage = tree.node.subproblem().stage;
  if (!tree.discrete.empty()) return stage < root_slices.size() ? std::optional(root_slices[stage]) : std::nullopt;
  const int size = problem.model.variable_count() + problem.model.row_count();
  if (size < least_size_for_continuous_slice || stage > 0) return std::nullopt;
  const double seconds = continuous_slice.seconds + slice_seconds_for_each_entry * size;
  return RootSlice{continuous_slice.iterations, tree.context.incumbent() != nullptr ? seconds : infinity};
}

}  // namespace

Next GrgBounder::bound() {
  const Box& box = tree_.domain.stated();
  if (tree_.is_a_point()) return tree_.completion.close_single_point(node_, tree_.variables(tree_.domain.box().lower));
  NlpRequest request{.lower = tree_.variables(box.lower),
                     .upper = tree_.variables(box.upper),
                     .start = node_.start,
                     .cutoff = node_.cutoff()};
  const std::optional<RootSlice> slice = slice_of_root(tree_);
  if (slice) {
    request.iteration_limit = slice->iterations;
    request.work_limit = slice->seconds * work_in_a_second;
    request.limits_only_barrier = tree_.discrete.empty();
  }
  const NlpResult result = nlp_.solve(request);
  if (slice && result.status == NlpStatus::iteration_limit) {
    if (result.feasible) node_.start = nlp_.warm_start();
    if (result.feasible && tree_.discrete.empty()) tree_.context.offer(nlp_.x());
    return node_.suspend();
  }
  tree_.note_result(result);
  node_.x.assign(nlp_.x().begin(), nlp_.x().end());
  if (result.status == NlpStatus::stopped) {
    if (result.feasible) tree_.context.offer(node_.x);
    return node_.interrupt();
  }
  if (node_.bound >= node_.cutoff()) return node_.close();
  if (!node_.is_solved) return nlp_.is_exact() ? go_on_without_verdict(result) : Next::hand_over;
  node_.objective = result.objective;
  // Other starts may find better local optima than the root's own.
  const bool explores = node_.trusts_local_optima() && node_.is_root() && !node_.ran_heuristics;
  if (!explores && node_.is_pruned()) return node_.close();
  node_.start = nlp_.warm_start();
  tree_.enforce(false);
  const bool has_costs = result.bound > -infinity && !tree_.candidates.is_integral();
  tree_.note_reduced_costs(box.lower, box.upper, has_costs ? nlp_.reduced_gradient() : std::span<const double>(),
                           has_costs ? result.bound : -infinity);
  if (explores) tree_.run_heuristics(nlp_);
  return Next::go_on;
}

/// The NLP's optimum is integral within the tolerance, which a large coefficient can make a poor likeness.
Next GrgBounder::settle() {
  const Model& model = tree_.context.problem().model;
  const std::vector<double>& x = node_.x;
  const bool is_exact = meets_ordered_sets(model, x, 0) && std::ranges::all_of(tree_.discrete, [&](int j) {
                          return x[j] == model.variables[j].nearest(x[j]);
                        });
  std::optional<double> value = is_exact ? tree_.context.offer(x) : std::nullopt;
  if (!value) value = tree_.completion.complete(x, tree_.domain.stated(), nlp_.is_exact() ? node_.start : nullptr);
  if (node_.is_pruned()) return node_.close();
  if (!nlp_.is_exact()) return Next::hand_over;
  if (value && *value - node_.rank() <= search_tolerance::proof_accuracy * std::max(1.0, std::abs(*value))) {
    return node_.trusts_local_optima() ? node_.close() : node_.close_at(node_.cutoff());
  }
  if (tree_.branch_anyhow(false)) return Next::done;
  if (value) return node_.close();
  ++tree_.context.statistics().nodes_without_verdict;
  return node_.drop();
}

double GrgBounder::share_for_trials() const {
  return node_.trusts_local_optima() ? share_for_local_trials : share_for_proving_trials;
}

Prober::Trial GrgBounder::probe(std::span<const BoundChange> changes, bool /*moves_point*/) {
  return probe_within(nlp_, tree_.domain.stated(), changes,
                      {.start = node_.start, .cutoff = node_.cutoff(), .iteration_limit = trial_iterations});
}

Next GrgBounder::go_on_without_verdict(const NlpResult& result) {
  SearchContext& context = tree_.context;
  if (node_.is_root() && node_.bound == -infinity && proves_divergence(tree_.context.problem().model, node_.x)) {
    node_.outcome().unbounded = true;
    return node_.close();
  }
  if (result.status == NlpStatus::unbounded) return follow_ray();
  if (result.feasible) context.offer(node_.x);
  node_.start = start_at(node_.x);
  if (node_.is_root() && !node_.ran_heuristics) {
    tree_.run_heuristics(nlp_);
    if (context.incumbent() != nullptr) {
      node_.start = start_at(context.incumbent()->x);
      return Next::bound_again;
    }
  }
  if (node_.trusts_local_optima() && result.status == NlpStatus::locally_infeasible) return node_.close();
  ++context.statistics().nodes_without_verdict;
  const bool has_local_value = node_.trusts_local_optima() && result.feasible;
  if (has_local_value) node_.objective = result.objective;
  if (has_local_value && node_.is_pruned()) return node_.close();
  if (tree_.branch_anyhow(false)) return Next::done;
  return has_local_value ? node_.close() : node_.drop();
}

Next GrgBounder::follow_ray() {
  SearchContext& context = tree_.context;
  const std::vector<double> ray(nlp_.ray().begin(), nlp_.ray().end());
  node_.start = nullptr;
  std::optional<Solution> point = context.problem().verify(node_.x);
  if (!point && tree_.completion.complete(node_.x, tree_.domain.stated(), nullptr)) {
    point = context.problem().verify(nlp_.x());
  }
  if (!point && context.incumbent() != nullptr) point = *context.incumbent();
  if (point) {
    context.offer(point->x);
    node_.outcome().unbounded = proves_unbounded(tree_.context.problem().model, point->x, ray);
    if (node_.outcome().unbounded) return node_.close();
  }
  ++context.statistics().nodes_without_verdict;
  return tree_.branch_anyhow(false) ? Next::done : node_.drop();
}

}  // namespace minlp

#include "worker/search/grg_steps.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/model/limits/divergence.hpp"
#include "common/search/two_trees.hpp"
#include "worker/branching/ordered_sets.hpp"

namespace minlp {
namespace {

/// A bound this near to a checked point's objective, relatively, is as much as the NLP solver can prove.
constexpr double proof_accuracy = 1e-8;
/// A local root that takes more iterations is put off, so that the proof and the heuristics get their turns.
constexpr std::array root_slices{250, 1500};

}  // namespace

Next GrgSteps::bound() {
  const Box& box = tree_.domain.stated();
  if (tree_.is_a_point()) return tree_.completion.close_single_point(node_, box.lower);
  NlpRequest request{.lower = box.lower, .upper = box.upper, .start = node_.start, .cutoff = node_.cutoff()};
  const bool may_put_off = node_.is_root() && node_.pass == 0 && node_.subproblem().stage < root_slices.size() &&
                           !tree_.discrete.empty() && has_two_trees(tree_.context.problem(), tree_.context.options());
  if (may_put_off) request.iteration_limit = root_slices[node_.subproblem().stage];
  const NlpResult result = nlp_.solve(request);
  if (may_put_off && result.status == NlpStatus::iteration_limit) {
    if (result.feasible) node_.start = nlp_.warm_start();
    return node_.put_off();
  }
  tree_.note(result, nlp_);
  if (result.status == NlpStatus::stopped) {
    if (result.feasible) tree_.context.offer(node_.x);
    return node_.interrupt();
  }
  if (node_.bound >= node_.cutoff()) return node_.close();
  if (result.status != NlpStatus::optimal) return go_on_without_verdict(result);
  node_.objective = result.objective;
  // Other starts may find better local optima than the root's own.
  const bool explores = node_.trusts_local_optima() && node_.is_root() && !node_.ran_heuristics;
  if (!explores && node_.is_pruned()) return node_.close();
  tree_.note_optimum(result, nlp_);
  if (explores) tree_.run_heuristics(nlp_);
  return Next::go_on;
}

Next GrgSteps::look_for_points() {
  if (tree_.is_integral()) return settle_integral_point();
  if (tree_.has_candidates()) tree_.run_heuristics(nlp_);
  return node_.is_pruned() ? node_.close() : Next::go_on;
}

/// The NLP's optimum is integral within the tolerance, which a large coefficient can make a poor likeness.
Next GrgSteps::settle_integral_point() {
  const Model& model = tree_.model;
  const std::vector<double>& x = node_.x;
  const bool is_exact = meets_ordered_sets(model, x, 0) && std::ranges::all_of(tree_.discrete, [&](int j) {
                          return x[j] == model.variables[j].nearest(x[j]);
                        });
  std::optional<double> value = is_exact ? tree_.context.offer(x) : std::nullopt;
  if (!value) value = tree_.completion.complete(x, tree_.domain.stated(), node_.start);
  if (node_.is_pruned()) return node_.close();
  if (value && *value - node_.rank() <= proof_accuracy * std::max(1.0, std::abs(*value))) {
    return node_.trusts_local_optima() ? node_.close() : node_.close_at(node_.cutoff());
  }
  if (tree_.branch_anyhow()) return Next::done;
  if (value) return node_.close();
  ++tree_.context.statistics().nodes_without_verdict;
  return node_.drop();
}

Next GrgSteps::go_on_without_verdict(const NlpResult& result) {
  SearchContext& context = tree_.context;
  if (node_.is_root() && node_.bound == -infinity && proves_divergence(tree_.model, node_.x)) {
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
  if (tree_.branch_anyhow()) return Next::done;
  return has_local_value ? node_.close() : node_.drop();
}

Next GrgSteps::follow_ray() {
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
    node_.outcome().unbounded = proves_unbounded(tree_.model, point->x, ray);
    if (node_.outcome().unbounded) return node_.close();
  }
  ++context.statistics().nodes_without_verdict;
  return tree_.branch_anyhow() ? Next::done : node_.drop();
}

}  // namespace minlp

#include "worker/search/sub_search.hpp"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "common/presolve/presolve.hpp"
#include "common/search/gap.hpp"
#include "common/search/node_queue.hpp"
#include "common/search/two_trees.hpp"
#include "worker/heuristics/work.hpp"
#include "worker/search/automatic_solver.hpp"
#include "worker/tolerances.hpp"
#include "worker/work_rates.hpp"

namespace minlp {
namespace {

/// A rough search ends at this multiple of the work that its first point took, and this much more.
constexpr double rough_multiple = 1.5;
constexpr double rough_allowance = 150;
/// A plunge goes on while its bound is within this share of the way from the best bound to the cutoff.
constexpr double plunge_reach = 0.5;
/// An iteration of a sub-problem is cheaper in proportion to its size, down to this.
constexpr double least_price = 0.15;

double size_of(const Model& model) { return model.variable_count() + model.row_count() + model.graph.size(); }

Options options_for(const SubProblem& sub, const Options& outer, bool seeks_proof) {
  Options options{.global = seeks_proof ? GlobalEffort::on : GlobalEffort::off,
                  .levers = outer.levers,
                  .relative_gap = outer.relative_gap,
                  .absolute_gap = outer.absolute_gap,
                  .feasibility_tolerance = outer.feasibility_tolerance,
                  .integrality_tolerance = outer.integrality_tolerance,
                  .assume_convex = sub.is_convex,
                  .deterministic = outer.deterministic,
                  .seed = outer.seed};
  options.levers.probing = options.levers.symmetry = false;
  options.levers.restarts = false;
  if (sub.is_rough) options.levers.cuts = options.levers.perspective = false;
  return options;
}

/// A whole search in one thread, with neither master nor messages.
class SubContext final : public SearchContext {
 public:
  SubContext(const SearchContext& outer, const Problem& problem, const Options& options, const SubProblem& sub)
      : outer_(outer),
        problem_(problem),
        options_(options),
        sub_(sub),
        stop_(outer.stop()),
        cutoff_(sub.cutoff),
        work_limit_(sub.work) {}

  /// True if no node is left.
  bool search() {
    const std::unique_ptr<NodeSolver> solver = make_automatic_solver(*this);
    std::vector<Subproblem> plunge{{.tree = has_two_trees(problem_, options_) ? Tree::proving : first_tree(problem_)}};
    while (const std::optional<Subproblem> node = take_next(plunge)) {
      if (stop().reached()) return false;
      NodeOutcome outcome;
      solver->solve(*node, outcome);
      if (outcome.interrupted || outcome.unbounded) return false;
      if (!outcome.is_suspended) ++statistics_.nodes;
      if (outcome.children.empty()) continue;
      queue_.absorb(plunge);
      plunge = std::move(outcome.children);
      for (Subproblem& child : plunge) child.tree = node->tree;
    }
    return true;
  }

  const Problem& problem() const override { return problem_; }
  const Options& options() const override { return options_; }
  /// The budget is noticed whenever the rule is asked for, which is at least once for each solve.
  const StopRule& stop() const override {
    if (work_left() <= 0 || work_in(statistics_) >= work_limit_) stop_.deadline = StopRule::Clock::time_point::min();
    return stop_;
  }
  double work_left() const override { return sub_.seconds * work_in_a_second - static_cast<double>(statistics_.work); }
  int worker_index() const override { return outer_.worker_index(); }
  const Solution* incumbent() const override { return incumbent_ ? &*incumbent_ : nullptr; }
  double cutoff() const override { return cutoff_; }
  Statistics& statistics() override { return statistics_; }
  Profile& profile() override { return profile_; }

  std::optional<double> offer(std::span<const double> x) override {
    std::optional<Solution> solution = problem_.verify(x);
    if (!solution) return std::nullopt;
    const double value = solution->objective;
    if (incumbent_ && incumbent_->objective <= value) return value;
    incumbent_ = std::move(solution);
    if (value >= sub_.cutoff) return value;
    cutoff_ = std::min(cutoff_for(value, options_), value - search_tolerance::sub_problem_gap * std::abs(value));
    if (sub_.is_rough) work_limit_ = std::min(work_limit_, rough_multiple * work_in(statistics_) + rough_allowance);
    sub_.on_point(problem_.original_point(incumbent_->x));
    return value;
  }

 private:
  std::optional<Subproblem> take_next(std::vector<Subproblem>& plunge) {
    prune_nodes(plunge, cutoff_);
    const double best = queue_.best_bound();
    if (!plunge.empty() && best < cutoff_ && plunge.back().rank() - best > plunge_reach * (cutoff_ - best)) {
      queue_.absorb(plunge);
    }
    if (plunge.empty()) return queue_.best_bound() < cutoff_ ? std::optional(queue_.pop(!incumbent_)) : std::nullopt;
    Subproblem node = std::move(plunge.back());
    plunge.pop_back();
    return node;
  }

  const SearchContext& outer_;
  const Problem& problem_;
  const Options& options_;
  const SubProblem& sub_;
  mutable StopRule stop_;
  double cutoff_;
  double work_limit_;
  std::optional<Solution> incumbent_;
  Statistics statistics_;
  Profile profile_;
  NodeQueue queue_;
};

class SubSearch final : public SubSolver {
 public:
  explicit SubSearch(SearchContext& context)
      : context_(context),
        seeks_proof_(has_two_trees(context.problem(), context.options()) && context.problem().is_nearly_convex()) {}

  SubResult solve(SubProblem sub) override {
    const Options options = options_for(sub, context_.options(), seeks_proof_);
    PresolveReport report;
    const Problem problem = presolve(std::move(sub.model), options, context_.stop(), report);
    context_.charge(work_rate::presolved_item * item_count(problem.original));
    if (report.abandoned || problem.infeasible) return {problem.infeasible, work_of_presolve};
    const double price = std::max(least_price, size_of(problem.model) / size_of(context_.problem().model));
    sub.work /= price;
    SubContext context(context_, problem, options, sub);
    const bool is_complete = context.search();
    context_.statistics().grg_iterations += context.statistics().grg_iterations;
    context_.statistics().lp_iterations += context.statistics().lp_iterations;
    context_.statistics().work += context.statistics().work;
    return {is_complete, work_of_presolve + price * work_in(context.statistics())};
  }

 private:
  SearchContext& context_;
  bool seeks_proof_;  ///< Where the LP is a good guide, its tree finds points sooner than a local one.
};

}  // namespace

std::unique_ptr<SubSolver> make_sub_search(SearchContext& context) {
  if (dynamic_cast<SubContext*>(&context) != nullptr) return nullptr;
  return std::make_unique<SubSearch>(context);
}

}  // namespace minlp

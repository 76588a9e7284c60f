#include "worker/search/restarts.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "common/model/linear_model.hpp"
#include "worker/branching/pseudocosts.hpp"
#include "worker/search/node_components.hpp"

namespace minlp {
namespace {

// The shares of the free discrete variables whose fixing is worth a restart: at once, and when the tree has taken
// `long_tree` times the work of its root.
constexpr double large_fixed_share = 0.5;
constexpr double small_fixed_share = 0.2;
constexpr double long_tree = 3;
/// A model with fewer is solved about as soon as it is set up again.
constexpr int least_fixed = 30;
constexpr std::size_t most_kept_nogoods = 1000;

bool has_fixed(double share, int free_before, int free_now) {
  return free_before - free_now >= std::max<double>(least_fixed, share * free_before);
}

template <class T>
void move_to_end(std::vector<T>& from, std::vector<T>& to) {
  std::ranges::move(from, std::back_inserter(to));
}

std::vector<BoundChange> changes_between(const Box& wide, const Box& narrow) {
  std::vector<BoundChange> changes;
  for (int j = 0; j < wide.size(); ++j) {
    if (narrow[j] != wide[j]) changes.push_back({j, narrow.lower[j], narrow.upper[j]});
  }
  return changes;
}

class Restarts final : public NodeSolver {
 public:
  Restarts(SearchContext& context, MakeSolver make_solver)
      : context_(context),
        model_(context.problem().model),
        make_solver_(make_solver),
        solver_(make_solver(context)),
        box_(model_),
        free_in_model_(count_free(model_, box_)),
        free_at_start_(free_in_model_),
        free_(free_in_model_),
        pseudocosts_(model_.variable_count()) {}

  void solve(const Subproblem& node, NodeOutcome& outcome) override {
    const bool is_root = node.depth == 0;
    has_had_root_ = has_had_root_ || is_root;
    if (std::exchange(cutoff_, context_.cutoff()) != context_.cutoff() && !is_root) collect();
    if (is_restart_due()) plan_restart();
    if (is_planned_) restart(is_root);
    if (root_bound_ >= context_.cutoff()) {
      outcome.closed_bound = root_bound_;
      return;
    }
    solver_->solve(node, outcome);
    if (is_root) root_ended_at_ = context_.work_seconds();
    if (is_root) collect();
    const bool has_branched = !is_root && !outcome.interrupted && !outcome.is_suspended && !outcome.children.empty();
    if (has_branched && context_.options().levers.components) components_.improve(node, outcome);
  }

  bool assist() override { return assistant().assist(); }
  bool races(int racer) override { return assistant().races(racer); }

  Knowledge take_knowledge() override {
    collect();
    // The others need not wait until this worker has restarted.
    if (context_.worker_count() > 1 && is_restart_due()) plan_restart();
    return std::exchange(unshared_, {});
  }

  void learn(const Knowledge& from_others) override {
    keep(from_others);
    if (from_others.restart.supersedes(plan_) && !shares_components_) adopt(from_others.restart);
    if (!has_had_root_ && is_restart_due()) plan_restart();
    if (!is_planned_) solver_->learn(from_others);
  }

 private:
  NodeSolver& assistant() {
    if (is_planned_ && !has_had_root_) restart(false);
    return *solver_;
  }

  /// Most fixings come from a root's reduced costs. The first worker decides too, since a resumed search has no root.
  bool is_restart_due() const {
    if (!has_had_root_ && context_.worker_index() > 0) return false;
    const bool is_long = context_.work_seconds() - root_ended_at_ >= long_tree * (root_ended_at_ - started_at_);
    return !shares_components_ && has_fixed(is_long ? small_fixed_share : large_fixed_share, free_at_start_, free_);
  }

  void collect() { note(solver_->take_knowledge()); }

  void note(Knowledge knowledge) {
    keep(knowledge);
    if (!context_.shares_knowledge()) return;
    if (!knowledge.cuts.empty()) unshared_.cuts.clear();
    unshared_.append_lasting(knowledge);
    move_to_end(knowledge.pseudocosts, unshared_.pseudocosts);
    move_to_end(knowledge.nogoods, unshared_.nogoods);
  }

  void keep(const Knowledge& knowledge) {
    shares_components_ = shares_components_ || !knowledge.components.empty();
    for (const PseudocostSample& sample : knowledge.pseudocosts) {
      if (sample.variable >= 0 && sample.variable < box_.size()) pseudocosts_.add(sample);
    }
    for (const auto& [j, lower, upper] : knowledge.bounds) {
      if (j < 0 || j >= box_.size() || !model_.variables[j].is_discrete() || box_.is_fixed(j)) continue;
      const Interval range = intersection(box_[j], {lower, upper});
      // The solver finds out by itself that nothing is left.
      if (range.is_empty()) continue;
      box_.set(j, range);
      if (range.is_point()) --free_;
    }
    if (!knowledge.cuts.empty()) kept_.cuts = knowledge.cuts;
    for (const std::vector<int>& nogood : knowledge.nogoods) {
      if (kept_.nogoods.size() < most_kept_nogoods) kept_.nogoods.push_back(nogood);
    }
    kept_.relaxation = std::max(kept_.relaxation, knowledge.relaxation);
  }

  void plan_restart() {
    collect();
    adopt({changes_between(Box(model_), box_), free_in_model_ - free_, context_.worker_index()});
    if (context_.worker_count() > 1) unshared_.restart = plan_;
  }

  void adopt(RestartBox plan) {
    keep({.bounds = plan.bounds});
    plan_ = std::move(plan);
    is_planned_ = true;
    free_at_start_ = free_;
  }

  void restart(bool is_at_root) {
    collect();
    started_at_ = context_.work_seconds();
    reduce(is_at_root);
    // One worker is enough to find the new root's cuts and fixings.
    if (!is_at_root && has_had_root_) solve_new_root();
    root_ended_at_ = context_.work_seconds();
  }

  void reduce(bool is_at_root) {
    TimedCall call(tally_of(context_.profile(), "presolve/restarts"));
    solver_.reset();
    is_planned_ = false;
    Box planned(model_);
    for (const auto& [j, lower, upper] : plan_.bounds) planned.set(j, {lower, upper});
    kept_.bounds = changes_between(planned, box_);
    const auto scope = is_at_root ? ReducedSearch::Scope::root : ReducedSearch::Scope::tree;
    auto reduced = std::make_unique<ReducedSearch>(context_, model_in(model_, planned), scope, make_solver_);
    const int free_before = free_;
    note({.bounds = reduced->fixings()});
    call.succeeds_if(free_ < free_before);
    free_at_start_ = free_;
    kept_.pseudocosts = pseudocosts_.totals();
    reduced->learn(kept_);
    solver_ = std::move(reduced);
  }

  /// The open nodes cover what its children would, so only its bound is kept.
  void solve_new_root() {
    for (Subproblem root{.stage = 1};;) {
      NodeOutcome outcome;
      solver_->solve(root, outcome);
      collect();
      if (outcome.interrupted || outcome.dropped || outcome.unbounded) return;
      if (outcome.children.empty()) root_bound_ = outcome.closed_bound;
      if (!outcome.is_suspended || outcome.children.empty()) return;
      if (is_worth_a_restart(free_at_start_, free_)) {
        plan_restart();
        reduce(false);
      }
      root = std::move(outcome.children.front());
    }
  }

  SearchContext& context_;
  const Model& model_;
  const MakeSolver make_solver_;
  std::unique_ptr<NodeSolver> solver_;
  NodeComponents components_{context_, make_solver_};
  Box box_;  ///< Every point below the cutoff is in it.
  const int free_in_model_;
  int free_at_start_;
  int free_;
  Pseudocosts pseudocosts_;
  Knowledge kept_;  ///< For the next solver.
  Knowledge unshared_;
  RestartBox plan_;
  bool is_planned_ = false;   ///< The solver is not yet that of the plan.
  double cutoff_ = infinity;  ///< At the last node.
  double root_bound_ = -infinity;
  bool has_had_root_ = false;
  bool shares_components_ = false;  ///< Those of a smaller model would be of no use to the others.
  double started_at_ = 0;           ///< These two on the work clock, for the present solver.
  double root_ended_at_ = 0;
};

}  // namespace

bool has_restarts(const SearchContext& context) {
  const Levers& levers = context.options().levers;
  const Model& model = context.problem().model;
  return levers.restarts && levers.presolve && model.ordered_sets.empty() && has_only_linear_functions(model);
}

int count_free(const Model& model, const Box& box) {
  int count = 0;
  for (int j = 0; j < model.variable_count(); ++j) {
    if (model.variables[j].is_discrete() && !box.is_fixed(j)) ++count;
  }
  return count;
}

bool is_worth_a_restart(int free_before, int free_now) { return has_fixed(large_fixed_share, free_before, free_now); }

std::unique_ptr<NodeSolver> with_restarts(SearchContext& context, MakeSolver make_solver) {
  return has_restarts(context) ? std::make_unique<Restarts>(context, make_solver) : make_solver(context);
}

}  // namespace minlp

#include "worker/worker.hpp"

#include <algorithm>
#include <utility>

#include "common/search/packing.hpp"

namespace minlp {
namespace {

// A plunge goes on while its bound is within this share of the way from the best bound to the cutoff.
constexpr double plunge_reach = 0.9;
// What a step costs the worker itself. So a budget of work runs out even on steps that the solver finds free.
constexpr double work_of_a_step = 500;

}  // namespace

void Worker::receive(ToWorker message, double now) {
  if (auto* task = std::get_if<Task>(&message)) {
    begin(std::move(*task), now);
  } else if (auto* better = std::get_if<Incumbent>(&message)) {
    adopt(std::move(better->solution));
  } else if (const auto* recall = std::get_if<Recall>(&message)) {
    recalled_ = recalled_ || recall->task == report_.task;
  } else {
    interrupted_ = true;
  }
}

void Worker::advance(double now) {
  if (cutoff_ < pruned_at_) prune();
  end_plunge_if_unpromising();
  if (is_task_over(now - started_)) {
    report(now - started_);
  } else if (is_assisting_) {
    assist();
  } else {
    solve(take_next_node());
  }
}

void Worker::begin(Task task, double now) {
  has_task_ = true;
  is_assisting_ = task.is_assist;
  is_race_ = task.is_race;
  has_begun_ = false;
  recalled_ = false;
  started_ = now;
  budget_ = task.budget;
  rival_bound_ = task.rival_bound;
  before_task_ = statistics_;
  stack_ = std::move(task.nodes.stack);
  queue_.absorb(task.nodes.queued);
  pruned_at_ = infinity;
  report_ = {.task = task.id, .peak_open_nodes = open_count()};
  if (task.incumbent) adopt(std::move(task.incumbent));
  // Built at the first task, so that a search which ends at its root pays for one solver only.
  if (!solver_) solver_ = setup_.make_solver(*this);
  for (const auto& knowledge : task.news.pieces) solver_->learn(*knowledge);
}

std::optional<double> Worker::offer(std::span<const double> x) {
  std::optional<Solution> solution = problem().verify(x);
  if (!solution) return std::nullopt;
  const double objective = solution->objective;
  if (adopt(std::make_shared<const Solution>(std::move(*solution)))) {
    if (options().deterministic) {
      report_.solution = incumbent_;
    } else {
      setup_.send(index_, Incumbent{incumbent_});
    }
  }
  return objective;
}

void Worker::report_iterate(double objective, double infeasibility) {
  setup_.send(index_, Iterate{objective, infeasibility});
}

bool Worker::adopt(std::shared_ptr<const Solution> solution) {
  if (incumbent_ && incumbent_->objective <= solution->objective) return false;
  incumbent_ = std::move(solution);
  cutoff_ = limit_.cutoff(incumbent_->objective);
  return true;
}

void Worker::prune() {
  pruned_at_ = cutoff_;
  report_.closed_bound = std::min({report_.closed_bound, prune_nodes(stack_, cutoff_), queue_.prune(cutoff_)});
}

void Worker::end_plunge_if_unpromising() {
  if (stack_.empty() || is_depth_first() || cutoff_ == infinity || stack_.back().stage > 0) return;
  const double best = std::min(rival_bound_, queue_.best_bound());
  if (stack_.back().rank() - best > plunge_reach * (cutoff_ - best) && best < cutoff_) queue_.absorb(stack_);
}

bool Worker::is_task_over(double seconds) const {
  if (is_assisting_ ? report_.cannot_assist || report_.solves_root : open_count() == 0) return true;
  if (report_.unbounded || report_.is_suspended || interrupted_ || stop().reached()) return true;
  if (!has_begun_) return false;
  const std::int64_t nodes = statistics_.nodes - before_task_.nodes;
  return nodes >= budget_.nodes || statistics_.work - before_task_.work >= budget_.work || seconds >= budget_.seconds ||
         (stack_.empty() && seconds >= budget_.plunging_seconds) || (recalled_ && open_count() > 1);
}

Subproblem Worker::take_next_node() {
  if (stack_.empty()) return queue_.pop(!incumbent_);
  Subproblem node = std::move(stack_.back());
  stack_.pop_back();
  return node;
}

void Worker::solve(Subproblem node) {
  if (!run_solver(node)) return stack_.push_back(std::move(node));
  take_outcome(node);
}

/// False if the node was interrupted, and stays open.
bool Worker::run_solver(Subproblem& node) {
  charge(work_of_a_step);
  outcome_.children.clear();
  outcome_ = {.children = std::move(outcome_.children)};
  node.start = with_rows_unpacked(std::move(node.start));
  solver_->solve(node, outcome_);
  if (outcome_.interrupted) node.bound = std::max(node.bound, outcome_.bound_so_far);
  return !outcome_.interrupted;
}

void Worker::take_outcome(const Subproblem& node) {
  has_begun_ = true;
  if (!outcome_.is_suspended) ++statistics_.nodes;
  if (!outcome_.lack_bounds.empty()) report_.lack_bounds = std::move(outcome_.lack_bounds);
  if (outcome_.dropped) ++statistics_.dropped_nodes;
  report_.closed_bound = std::min(report_.closed_bound, outcome_.closed_bound_of(node));
  report_.unbounded = outcome_.unbounded;
  keep_children(node.tree);
  report_.is_suspended = outcome_.is_suspended && !outcome_.children.empty();
}

void Worker::assist() {
  has_begun_ = true;
  if (is_race_ && raced_root_ && solver_->races(std::max(1, index_))) return race();
  charge(work_of_a_step);
  report_.cannot_assist = !solver_->assist();
}

/// One slice of the root. A root that this worker could not settle is left to the one that holds it.
void Worker::race() {
  racer_ = std::max(1, index_);
  const bool has_outcome = run_solver(*raced_root_);
  racer_ = 0;
  if (!has_outcome) return;
  raced_closed_bound_ = std::min(raced_closed_bound_, outcome_.closed_bound_of(*raced_root_));
  const Subproblem root = *std::exchange(raced_root_, std::nullopt);
  const bool is_proof = raced_closed_bound_ >= cutoff_ || outcome_.unbounded;
  if (outcome_.dropped || !is_proof) return;
  if (outcome_.is_suspended && !outcome_.children.empty()) {
    raced_root_ = std::move(outcome_.children.front());
    return;
  }
  report_.solves_root = true;
  report_.closed_bound = raced_closed_bound_;
  outcome_.is_suspended = false;
  take_outcome(root);
}

void Worker::keep_children(Tree tree) {
  for (Subproblem& child : outcome_.children) child.tree = tree;
  report_.closed_bound = std::min(report_.closed_bound, prune_nodes(outcome_.children, cutoff_));
  if (outcome_.children.empty()) return;
  if (!is_depth_first()) queue_.absorb(stack_);
  for (Subproblem& child : outcome_.children) stack_.push_back(std::move(child));
  report_.peak_open_nodes = std::max(report_.peak_open_nodes, open_count());
}

Profile Worker::take_profile() {
  Profile added;
  auto reported = reported_profile_.begin();
  for (const auto& [name, tally] : profile_) {
    reported = reported_profile_.try_emplace(reported, name);
    const Tally before = std::exchange(reported++->second, tally);
    if (tally.calls == before.calls && tally.successes == before.successes && tally.seconds == before.seconds) continue;
    added.try_emplace(
        added.end(), name,
        Tally{tally.calls - before.calls, tally.successes - before.successes, tally.seconds - before.seconds});
  }
  return added;
}

void Worker::report(double seconds) {
  has_task_ = false;
  report_.open = {std::exchange(stack_, {}), queue_.release()};
  report_.statistics = statistics_ - before_task_;
  report_.seconds = seconds;
  report_.knowledge = solver_->take_knowledge();
  report_.profile = take_profile();
  setup_.send(index_, std::exchange(report_, {}));
}

}  // namespace minlp

#include "master/tree_shares.hpp"

#include <algorithm>

#include "common/search/two_trees.hpp"

namespace minlp {
namespace {

// The proving tree's share. The local tree is the better at finding points, so it yields as its points dry up.
constexpr double share_without_point = 0.5;
constexpr double share_with_new_point = 0.8;
constexpr double share_with_old_point = 0.95;
constexpr double seconds_until_point_is_old = 2;
// A tree that had no node to give for a long time does not get all of that time back.
constexpr double most_seconds_owed = 0.5;
constexpr PerTree<double> seconds_far_ahead{.proving = 0.1, .local = 0.02};
constexpr double weight_of_last_task = 0.125;
// With this many variables and rows the local root may take seconds, so a first bound comes before it.
constexpr int large_model = 500;

// Under GlobalEffort::automatic the proof gets these seconds, and this share of the local search's on top.
constexpr double allowed_seconds = 10;
constexpr double share_beyond_allowance = 0.1;

// A limit must not fall on a local search that would have ended within it alone. So the proof gives way once it has had
// these shares of the limits, unless the local tree is out of reach, with so many more nodes below each open one.
constexpr double share_of_time_limit = 0.5;
constexpr std::int64_t parts_of_node_limit = 10;
constexpr double nodes_below_an_open_one = 6;

// The proof is hopeless if, over the later half of its effort, the gap has hardly moved and the tree has kept widening.
// A gap that stands still is not enough: many searches close it only with their last nodes.
constexpr double seconds_between_marks = 1;
constexpr std::size_t least_marks = 6;
constexpr double least_gap_closed = 0.01;
constexpr double widening = 1.5;
constexpr std::int64_t least_hopeless_nodes = 1000;

/// Without an objective any point is the proof.
Tree first_due(const Model& model) {
  const bool has_objective = !model.objective.is_linear() || !model.objective.linear.empty();
  return has_objective && model.variable_count() + model.row_count() >= large_model ? Tree::proving : Tree::local;
}

}  // namespace

TreeShares::TreeShares(const Problem& problem, const Options& options, int workers)
    : options_(options),
      first_(first_due(problem.model)),
      head_start_(has_two_trees(problem, options) && problem.is_nearly_convex() ? proving_head_start : 0),
      counts_work_(options.deterministic || workers == 1) {}

void TreeShares::charge(Tree tree, const Report& report, std::int64_t busy, double now) {
  const double counted = static_cast<double>(report.statistics.work) / work_in_a_second;
  const double effort = (counts_work_ ? counted : report.seconds) / static_cast<double>(busy);
  owed_to_proving_ += (proving_share() - (tree == Tree::proving ? 1 : 0)) * effort;
  owed_to_proving_ = std::clamp(owed_to_proving_, -most_seconds_owed, most_seconds_owed);
  usual_effort_ += weight_of_last_task * (effort - usual_effort_);
  effort_[tree] += effort;
  nodes_[tree] += report.statistics.nodes;
  last_charge_ = now;
}

Tree TreeShares::due(PerTree<std::int64_t> busy) const {
  if (gives_way()) return Tree::local;
  if (has_head_start()) return Tree::proving;
  if (usual_effort_ == 0) return busy[first_] == 0 ? first_ : other_than(first_);
  const double owed_for_tasks_out =
      proving_share() * static_cast<double>(busy.local + busy.proving) - static_cast<double>(busy.proving);
  return owed_to_proving_ + usual_effort_ * owed_for_tasks_out > 0 ? Tree::proving : Tree::local;
}

bool TreeShares::is_far_ahead(Tree tree, PerTree<std::int64_t> busy) const {
  const auto all = static_cast<double>(busy.local + busy.proving);
  const double sign = tree == Tree::local ? 1 : -1;
  const bool has_too_many = sign * (proving_share() * all - static_cast<double>(busy.proving)) > 0;
  return has_too_many && sign * owed_to_proving_ > seconds_far_ahead[tree];
}

double TreeShares::proving_share() const {
  if (gives_way()) return 0;
  if (has_head_start()) return 1;
  if (effort_at_incumbent_ == infinity) return share_without_point;
  const double age = (effort_.local + effort_.proving - effort_at_incumbent_) / seconds_until_point_is_old;
  return share_with_new_point + std::min(age, 1.0) * (share_with_old_point - share_with_new_point);
}

bool TreeShares::gives_way() const {
  if (options_.global == GlobalEffort::on) return false;
  if (effort_.proving >= allowance() || proving_nodes_left() <= 0) return true;
  if (effort_.proving < share_of_time_limit * options_.time_limit) return false;
  const double seconds_a_node = effort_.local / static_cast<double>(std::max<std::int64_t>(1, nodes_.local));
  const double needed = seconds_a_node * nodes_below_an_open_one * static_cast<double>(open_local_nodes_);
  return effort_.local + effort_.proving + needed <= options_.time_limit;
}

std::int64_t TreeShares::proving_nodes_left() const {
  if (options_.global == GlobalEffort::on || options_.node_limit == unlimited) return unlimited;
  return options_.node_limit / parts_of_node_limit - nodes_.proving;
}

/// On a fast machine the work clock would end the proof well before a time limit that is no longer than the allowance.
double TreeShares::allowance() const {
  if (options_.global == GlobalEffort::on || options_.time_limit <= allowed_seconds) return infinity;
  return allowed_seconds + share_beyond_allowance * effort_.local;
}

bool TreeShares::wants_mark() const {
  return options_.global == GlobalEffort::automatic &&
         effort_.proving >= seconds_between_marks * static_cast<double>(marks_.size() + 1);
}

bool TreeShares::gives_up(double now) const {
  const double uncharged = counts_work_ ? 0 : now - last_charge_;
  return effort_.proving + uncharged >= allowance() || is_hopeless();
}

bool TreeShares::is_hopeless() const {
  if (marks_.size() < least_marks) return false;
  const ProofProgress& before = marks_[marks_.size() / 2 - 1];
  const ProofProgress& last = marks_.back();
  if (last.open_nodes < least_hopeless_nodes ||
      static_cast<double>(last.open_nodes) < widening * static_cast<double>(before.open_nodes)) {
    return false;
  }
  if (last.bound == -infinity) return last.incumbent == before.incumbent;
  // Without a point the gap is unknown, and the first may close it.
  return last.incumbent < infinity &&
         last.incumbent - last.bound > (1 - least_gap_closed) * (before.incumbent - before.bound);
}

}  // namespace minlp

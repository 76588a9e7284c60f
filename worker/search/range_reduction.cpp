#include "worker/search/range_reduction.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/intervals/rounding.hpp"

namespace minlp {
namespace {

constexpr std::int64_t least_obbt_iterations = 500;
/// The root's OBBT may take this many more iterations, divided by the LP's size.
constexpr double root_work = 1e7;
constexpr int rounds_before_assisting = 5;
/// A pass that takes this share off the average range is worth repeating. So is one that closes this share of the gap.
constexpr double promising_loss = 0.05;
constexpr double least_gain_of_a_pass = 0.05;
constexpr int most_root_passes = 30;

/// Below the root, OBBT gets this share of the tree's work times its rate of success.
constexpr double share_in_tree = 0.5;
constexpr double least_success = 0.05;
constexpr std::size_t most_columns_in_tree = 8;
/// A node is bounded again if a range has lost this share.
constexpr double least_shrinkage = 0.3;
constexpr int most_node_passes = 3;

}  // namespace

RangeReduction::RangeReduction(SearchTree& tree, LinearRelaxation& relaxation, CutLoop& cuts)
    : tree_(tree),
      node_(tree.node),
      domain_(tree.domain),
      relaxation_(relaxation),
      cuts_(cuts),
      obbt_(tree, relaxation, cuts),
      tally_(tally_of(tree.context.profile(), "propagator/obbt")),
      nonconvex_(tree.constraints.nonconvex_columns()),
      is_nonconvex_(domain_.box().size()) {
  std::erase_if(nonconvex_, [&](int j) { return domain_.root().is_binary(j); });
  for (const int j : nonconvex_) is_nonconvex_[j] = 1;
  // OBBT gives up if its first columns gain little, so those must be a fair sample.
  std::ranges::sort(nonconvex_, {}, [&](int j) {
    return std::pair(width(domain_.root()[j]) < infinity, static_cast<std::uint32_t>(j) * 0x9e3779b9U);
  });
}

Next RangeReduction::tighten(NodeDomain::Mark since) {
  if (node_.is_root()) return tighten_root(since);
  if (node_.pass >= most_node_passes) return Next::go_on;
  if (node_.is_solved && is_due() && !optimise_bounds_at_node()) return node_.close_as_empty();
  return shrinkage(since) > least_shrinkage ? Next::bound_again : Next::go_on;
}

Next RangeReduction::tighten_root(NodeDomain::Mark since) {
  if (root_passes_ >= most_root_passes || node_.is_fine) return Next::go_on;
  const double gap = node_.cutoff() < infinity ? node_.cutoff() - node_.bound : assumed_gap * std::abs(node_.bound);
  const bool has_risen = node_.bound - std::exchange(bound_at_last_pass_, node_.bound) > least_gain_of_a_pass * gap;
  const bool is_hopeful = is_promising_ || (node_.cutoff() < cutoff_at_last_pass_ && cuts_.is_within_allowance());
  if (!has_risen && root_passes_ > 0 && !is_hopeful) return Next::go_on;
  ++root_passes_;
  cutoff_at_last_pass_ = node_.cutoff();
  relaxation_.start_from(node_.start);
  if (!optimise_root_bounds()) return node_.close_as_empty();
  return domain_.mark() > since || has_risen ? tree_.bound_again() : Next::go_on;
}

bool RangeReduction::optimise_root_bounds() {
  const Box old = domain_.box();
  if (!run_obbt(nonconvex_, node_.cutoff(), root_iteration_limit())) return false;
  // The next pass samples other columns.
  std::rotate(nonconvex_.begin(), nonconvex_.begin() + std::ssize(nonconvex_) * 2 / 7, nonconvex_.end());
  double lost = 0;
  for (const int j : nonconvex_) {
    const Interval range = domain_.box()[j];
    if (old[j] != range) lost += width(range) < infinity ? 1 - width(range) / width(old[j]) : 1;
  }
  is_promising_ = lost > promising_loss * static_cast<double>(nonconvex_.size());
  return true;
}

bool RangeReduction::is_due() {
  const double success = (successes_in_tree_ + 1) / (calls_in_tree_ + 2);
  return !nonconvex_.empty() && work_in_tree_ < tree_.work() * share_in_tree * std::max(success, least_success);
}

bool RangeReduction::optimise_bounds_at_node() {
  const double start = tree_.context.work_seconds();
  tree_.constraints.enforce({.x = node_.x, .is_from_lp = true}, violated_);
  std::vector<int> columns;
  for (const Split& split : violated_.spatial) {
    if (columns.size() < most_columns_in_tree && is_nonconvex_[split.column] != 0) columns.push_back(split.column);
  }
  const NodeDomain::Mark before = domain_.mark();
  relaxation_.start_from(node_.start);
  const bool is_feasible = run_obbt(columns, node_.cutoff(), least_obbt_iterations);
  work_in_tree_ += tree_.context.work_seconds() - start;
  ++calls_in_tree_;
  successes_in_tree_ += is_feasible ? shrinkage(before) : 1;
  return is_feasible;
}

bool RangeReduction::run_obbt(std::span<const int> columns, double cutoff, std::int64_t iteration_limit) {
  if (columns.empty() || !tree_.context.options().levers.obbt) return true;
  TimedCall call(tally_);
  const NodeDomain::Mark before = domain_.mark();
  const bool is_feasible = obbt_.tighten(columns, cutoff, iteration_limit);
  call.succeeds_if(!is_feasible || domain_.mark() > before);
  return is_feasible;
}

std::int64_t RangeReduction::root_iteration_limit() const {
  const auto size = static_cast<double>(relaxation_.lp().simplex().lp().constraint_count());
  return least_obbt_iterations + static_cast<std::int64_t>(root_work / size);
}

/// The largest share of its range that the argument of a nonconvex piece has lost since the mark.
double RangeReduction::shrinkage(NodeDomain::Mark since) const {
  double largest = 0;
  for (const auto& [j, lower, upper] : domain_.changes_since(since)) {
    const double left = width(domain_.box()[j]);
    if (is_nonconvex_[j] != 0 && left < infinity && lower < upper) {
      largest = std::max(largest, 1 - left / (upper - lower));
    }
  }
  return largest;
}

bool RangeReduction::assist() {
  if (!tree_.root.update_between_nodes() || assisted_version_ == tree_.root.version()) return false;
  std::vector<int> columns;
  const SearchContext& context = tree_.context;
  for (int k = static_cast<int>(nonconvex_.size()) - 1 - context.worker_index(); k >= 0; k -= context.worker_count()) {
    columns.push_back(nonconvex_[k]);
  }
  if (columns.empty()) return false;
  relaxation_.start_from(nullptr);
  NlpResult result = relaxation_.resolve(infinity, root_iteration_limit());
  for (int round = 0; round < rounds_before_assisting && result.status == NlpStatus::optimal && cuts_.renew();
       ++round) {
    result = relaxation_.resolve(infinity, root_iteration_limit());
  }
  if (!run_obbt(columns, tree_.root.cutoff(), root_iteration_limit())) domain_.undo(0);
  tree_.root.adopt_present_box();
  assisted_version_ = tree_.root.version();
  return true;
}

}  // namespace minlp

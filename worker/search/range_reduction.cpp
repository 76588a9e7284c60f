#include "worker/search/range_reduction.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/proof_tolerances.hpp"
#include "worker/lifting/rounding.hpp"

namespace minlp {
namespace {

using proof_tolerance::reach_margin;
constexpr std::int64_t least_root_iterations = 500;
constexpr int rounds_before_assisting = 5;
constexpr double assist_tolerance = 1e-4;
constexpr double outside_share = 1e-6;
/// The root's OBBT may take this many more iterations, divided by the LP's size.
constexpr double root_work = 1e7;
/// A pass that takes this share off the average range is worth repeating.
constexpr double promising_loss = 0.05;
/// Below the root, OBBT gets this share of the tree's effort times its rate of success.
constexpr double share_in_tree = 0.5;
constexpr double least_success = 0.05;
constexpr std::size_t most_columns_in_tree = 8;

}  // namespace

RangeReduction::RangeReduction(SearchContext& context, Lifting& lifting, NodeDomain& domain,
                               LiftedPropagator& propagator, LiftedRelaxation& relaxation, Effort& effort)
    : context_(context),
      lifting_(lifting),
      domain_(domain),
      propagator_(propagator),
      relaxation_(relaxation),
      effort_(effort),
      obbt_(context, lifting, domain, propagator, relaxation),
      propagation_tally_(tally_of(context.profile(), "propagator/pieces")),
      obbt_tally_(tally_of(context.profile(), "propagator/obbt")),
      is_nonconvex_(lifting.column_count()),
      shared_(domain.box()) {
  std::vector<Interval> box;
  for (const auto& piece : lifting.pieces) {
    box.clear();
    for (const int column : piece->columns()) box.push_back(domain.root()[column]);
    const auto is_hard = [&](Half half) {
      return relaxation.needs()[piece->result()].has(half) && !piece->is_convex(half, box);
    };
    if (!is_hard(at_least) && !is_hard(at_most)) continue;
    for (const int column : piece->columns().subspan(1)) is_nonconvex_[column] = 1;
  }
  for (int j = 0; j < lifting.column_count(); ++j) {
    if (is_nonconvex_[j] != 0 && !domain.root().is_binary(j)) nonconvex_.push_back(j);
  }
  // OBBT gives up if its first columns gain little, so those must be a fair sample.
  std::ranges::sort(nonconvex_, {}, [&](int j) {
    return std::pair(width(domain.root()[j]) < infinity, static_cast<std::uint32_t>(j) * 0x9e3779b9U);
  });
}

void RangeReduction::make_root() {
  if (domain_.mark() == 0) return;
  // The node's children must find these changes on other workers too.
  domain_.path();
  domain_.make_root();
  focus_pieces();
}

void RangeReduction::focus_pieces() {
  std::vector<Interval> box;
  for (const auto& piece : lifting_.pieces) {
    box.clear();
    for (const int column : piece->columns()) box.push_back(domain_.root()[column]);
    piece->focus(box);
  }
}

bool RangeReduction::update_root(double cutoff) {
  if (root_is_empty_) return false;
  if (root_cutoff_ && cutoff >= *root_cutoff_ && learned_.empty()) return true;
  is_assist_due_ = true;
  domain_.undo(0);
  for (const auto& [j, lower, upper] : learned_) {
    shared_.set(j, intersection(shared_[j], {lower, upper}));
    root_is_empty_ = root_is_empty_ || !domain_.narrow({j, lower, upper});
  }
  const bool has_learned = !std::exchange(learned_, {}).empty();
  root_is_empty_ = root_is_empty_ || !apply(root_slopes_, cutoff) ||
                   !(root_cutoff_ ? propagator_.run(0, cutoff) : propagator_.run_all(cutoff));
  root_cutoff_ = cutoff;
  if (root_is_empty_) return false;
  domain_.make_root();
  if (has_learned) focus_pieces();
  return true;
}

bool RangeReduction::enter(const Subproblem& node, int column_count, double cutoff) {
  TimedCall call(propagation_tally_);
  if (!update_root(cutoff) || !domain_.enter(node, column_count)) return !call.succeeds_if(true);
  const NodeDomain::Mark before = domain_.mark();
  const bool is_feasible = propagator_.run(domain_.entry(), cutoff);
  call.succeeds_if(!is_feasible || domain_.mark() > before);
  return is_feasible;
}

void RangeReduction::note_reduced_costs(double bound, bool is_root) {
  node_slopes_.bound = bound;
  node_slopes_.slopes.clear();
  if (!context_.options().levers.reduced_cost_fixing || !std::isfinite(bound)) return;
  const DualSimplex& simplex = relaxation_.lp().simplex();
  for (int j = 0; j < lifting_.column_count(); ++j) {
    const double cost = simplex.reduced_costs()[j];
    const double from = cost > 0 ? simplex.lp().lower(j) : simplex.lp().upper(j);
    if (cost != 0 && std::isfinite(from) && !domain_.box().is_fixed(j)) node_slopes_.slopes.push_back({j, from, cost});
  }
  if (is_root) root_slopes_ = node_slopes_;
}

bool RangeReduction::apply(const Slopes& slopes, double cutoff) {
  const double room = (cutoff - slopes.bound) * (1 + reach_margin) + rounding_allowance * std::abs(cutoff);
  if (!std::isfinite(room) || room < 0) return true;
  return std::ranges::all_of(slopes.slopes, [&](const Slope& slope) {
    const double end = slope.from + room / slope.cost;
    return propagator_.tighten(slope.column,
                               rounded_outward(slope.cost > 0 ? Interval{-infinity, end} : Interval{end, infinity}));
  });
}

bool RangeReduction::use_reduced_costs(double cutoff) {
  const NodeDomain::Mark before = domain_.mark();
  return apply(node_slopes_, cutoff) && (domain_.mark() == before || propagator_.run(before, cutoff));
}

bool RangeReduction::run_obbt(std::span<const int> columns, double cutoff, std::int64_t iteration_limit) {
  if (columns.empty() || !context_.options().levers.obbt) return true;
  TimedCall call(obbt_tally_);
  const NodeDomain::Mark before = domain_.mark();
  const bool is_feasible = obbt_.tighten(columns, cutoff, iteration_limit);
  call.succeeds_if(!is_feasible || domain_.mark() > before);
  return is_feasible;
}

std::int64_t RangeReduction::root_iteration_limit() const {
  const auto size = static_cast<double>(relaxation_.lp().simplex().lp().constraint_count());
  return least_root_iterations + static_cast<std::int64_t>(root_work / size);
}

bool RangeReduction::optimise_root_bounds(double cutoff) {
  const NodeDomain::Mark before = domain_.mark();
  const Box old = domain_.box();
  if (!run_obbt(nonconvex_, cutoff, root_iteration_limit())) return false;
  // The next pass samples other columns.
  std::rotate(nonconvex_.begin(), nonconvex_.begin() + std::ssize(nonconvex_) * 2 / 7, nonconvex_.end());
  double lost = 0;
  for (const int j : nonconvex_) {
    if (old[j] != domain_.box()[j])
      lost += width(domain_.box()[j]) < infinity ? 1 - width(domain_.box()[j]) / width(old[j]) : 1;
  }
  is_promising_ = domain_.mark() > before && lost > promising_loss * static_cast<double>(nonconvex_.size());
  return true;
}

bool RangeReduction::is_due(double effort) const {
  const double success = (tree_successes_ + 1) / (tree_calls_ + 2);
  return !nonconvex_.empty() && tree_effort_ < effort * share_in_tree * std::max(success, least_success);
}

bool RangeReduction::optimise_bounds(std::span<const Split> splits, double cutoff) {
  std::vector<int> columns;
  for (const Split& split : splits) {
    if (columns.size() < most_columns_in_tree && is_nonconvex_[split.column] != 0 &&
        !domain_.root().is_binary(split.column)) {
      columns.push_back(split.column);
    }
  }
  const double start = effort_.now();
  const NodeDomain::Mark before = domain_.mark();
  const bool is_feasible = run_obbt(columns, cutoff, least_root_iterations);
  tree_effort_ += effort_.now() - start;
  ++tree_calls_;
  tree_successes_ += is_feasible ? shrinkage(before) : 1;
  return is_feasible;
}

bool RangeReduction::excludes(std::span<const double> x, NodeDomain::Mark since) const {
  return std::ranges::any_of(domain_.changes_since(since), [&](const BoundChange& change) {
    const int j = change.variable;
    const Interval range = domain_.box()[j];
    return domain_.is_stated(j) && std::max(range.lower - x[j], x[j] - range.upper) > outside_share;
  });
}

double RangeReduction::shrinkage(NodeDomain::Mark since) const {
  double largest = 0;
  for (const auto& [j, lower, upper] : domain_.changes_since(since)) {
    const double left = width(domain_.box()[j]);
    if (is_nonconvex_[j] != 0 && left < infinity && lower < upper && !domain_.root().is_binary(j))
      largest = std::max(largest, 1 - left / (upper - lower));
  }
  return largest;
}

bool RangeReduction::assist() {
  // No node accounts for what this discards, so it keeps every point that is better than the incumbent at all.
  const double cutoff = context_.incumbent() != nullptr ? context_.incumbent()->objective : infinity;
  if (!update_root(std::min(cutoff, root_cutoff_.value_or(infinity))) || !std::exchange(is_assist_due_, false))
    return false;
  std::vector<int> columns;
  for (int k = static_cast<int>(nonconvex_.size()) - 1 - context_.worker_index(); k >= 0;
       k -= context_.worker_count()) {
    columns.push_back(nonconvex_[k]);
  }
  if (columns.empty()) return false;
  domain_.undo(0);
  relaxation_.start_from(nullptr);
  NlpResult result = relaxation_.resolve(infinity, root_iteration_limit());
  for (int round = 0; round < rounds_before_assisting && result.status == NlpStatus::optimal; ++round) {
    if (!relaxation_.separate(LiftedRelaxation::Round::estimators, assist_tolerance)) break;
    result = relaxation_.resolve(infinity, root_iteration_limit());
  }
  if (!run_obbt(columns, cutoff, root_iteration_limit())) domain_.undo(0);
  domain_.make_root();
  return true;
}

std::vector<BoundChange> RangeReduction::take_root_bounds() {
  std::vector<BoundChange> bounds;
  if (context_.worker_count() == 1 || root_is_empty_) return bounds;
  for (int j = 0; j < lifting_.column_count(); ++j) {
    const Interval range = intersection(domain_.root()[j], shared_[j]);
    if (range == shared_[j]) continue;
    shared_.set(j, range);
    bounds.push_back({j, range.lower, range.upper});
  }
  return bounds;
}

}  // namespace minlp

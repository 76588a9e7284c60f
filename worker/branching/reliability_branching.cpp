#include "worker/branching/reliability_branching.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/intervals/rounding.hpp"
#include "worker/handlers/cut_round.hpp"
#include "worker/handlers/spatial_candidates.hpp"
#include "worker/tolerances.hpp"

namespace minlp {
namespace {

/// Going up tends to settle more of the other variables, so the upper child is first from this fraction on.
constexpr double upward_fraction = 0.3;

/// Two children score the product of their rises, after this share of the gap and this of the larger rise are added.
constexpr double floor_share = 1e-3;
constexpr double larger_share = 0.02;
/// Beside multiway branchings the size of the tree is estimated instead. A child whose bound rises by the share r of
/// the gap is taken to have exp(-decay × r) times its parent's tree.
constexpr double decay = 6;

/// A split of a continuous range settles less than a discrete one that raises the bound as much.
constexpr double rival_weight = 0.6;
constexpr std::size_t spatial_rivals = 3;

/// Pseudocosts are trusted after so many observations, or after one once half of the trials' share is spent.
constexpr double long_history = 3;
/// Nominal seconds that trials may take before the tree has earned them.
constexpr double trial_allowance = 2e-3;
/// A trial in which no bound moves is charged so many times, since a degenerate LP would waste the whole share.
constexpr double price_of_flat_trial = 4;
/// Trials stop after this many options in a row that are no better than the best.
constexpr int lookahead = 6;
constexpr int spatial_lookahead = 4;
constexpr int multiway_lookahead = 4;
constexpr int most_trials = 60;
/// The first multiway choices shape the whole tree, so above this depth they are tried whatever their history.
constexpr int tried_depth = 5;
constexpr int lookahead_near_root = 12;

}  // namespace

ReliabilityBranching::ReliabilityBranching(SearchContext& context, const NodeDomain& domain)
    : context_(context),
      domain_(domain),
      cutoff_(context),
      pseudocosts_(domain.box().size()),
      tally_(tally_of(context.profile(),
                      &domain.model() == &context.problem().model ? "branching/trials" : "branching/spatial_trials")) {}

std::span<const Child> ReliabilityBranching::choose(const BranchingRequest& request) {
  const bool is_solved = request.objective > -infinity;
  gather(request.candidates, is_solved);
  expected_rise_ = 0;
  if (!is_solved) return children_of(options_.front());
  note_gap(request.objective);
  for (Option& option : options_) guess(option);
  std::ranges::sort(options_, [](const Option& a, const Option& b) {
    return a.score != b.score ? a.score > b.score : a.first < b.first;
  });
  // The mean of all pseudocosts says nothing of a rival, so it waits for its first trial.
  const auto is_untried = [&](const Option& option) {
    return option.is_rival && pseudocosts_.observations(children_[option.first].split.variable) == 0;
  };
  std::erase_if(options_, [&](const Option& option) { return is_untried(option) && !wants_trial(option, request); });
  std::stable_partition(options_.begin(), options_.end(), is_untried);
  const std::span<Child> children = children_of(options_.size() == 1 ? options_.front() : find_best(request));
  if (!children.empty() && !children.front().several.empty()) {
    std::ranges::stable_sort(children, std::greater{}, &Child::rise);
  }
  return children;
}

std::span<const Child> ReliabilityBranching::try_out(const Candidate& candidate, const BranchingRequest& request) {
  gather({.fractional = {candidate}}, true);
  note_gap(request.objective);
  // It takes nothing from the share of this worker's own nodes.
  const double earlier_work = trial_work_;
  try_children(options_.front(), request);
  trial_work_ = earlier_work;
  return children_;
}

void ReliabilityBranching::note_gap(double objective) {
  const double size = std::max(1.0, std::abs(objective));
  gap_ = std::max(cutoff_() < infinity ? cutoff_() - objective : assumed_gap * size, rounding_allowance * size);
}

/// Beside discrete branchings only the most promising spatial ones compete, and only by what they raise the bound.
void ReliabilityBranching::gather(const Candidates& candidates, bool is_solved) {
  children_.clear();
  options_.clear();
  has_cases_ = !candidates.case_ends.empty();
  if (candidates.is_integral() || (!is_solved && !candidates.spatial.empty())) {
    for (const Split& split : candidates.spatial) add_split(split);
    return;
  }
  for (const Candidate& each : candidates.fractional) {
    add_split({each.variable, each.value, each.floor, each.ceiling, fractionality(each)});
  }
  for (const Split& split : std::span(candidates.spatial).first(std::min(candidates.spatial.size(), spatial_rivals))) {
    if (domain_.model().variables[split.column].is_discrete()) continue;
    add_split(split);
    options_.back().is_rival = true;
  }
  int first = 0;
  for (const int end : candidates.case_ends) {
    add_cases(std::span(candidates.cases).subspan(first, end - first));
    first = end;
  }
}

/// A side's rise is measured against how far it moves a fractional value, or else against how much range is cut.
void ReliabilityBranching::add_split(const Split& split) {
  const auto [j, value, below, above, promise] = split;
  const Interval range = domain_.box()[j];
  const bool is_fractional = below < value && value < above;
  const bool is_bounded = width(range) < infinity;
  Child down{.split = {j, -infinity, below}, .direction = -1, .distance = value - below};
  Child up{.split = {j, above, infinity}, .direction = +1, .distance = above - value};
  if (!is_fractional) {
    const double cut = domain_.model().variables[j].is_discrete() ? 1 : share_left(domain_, j);
    down.distance = up.distance = is_bounded ? cut : 0;
  }
  const bool goes_up =
      is_fractional || is_bounded ? value > below + upward_fraction * (above - below) : range.upper < infinity;
  options_.push_back({static_cast<int>(children_.size()), 2, promise, is_fractional});
  children_.push_back(goes_up ? down : up);
  children_.push_back(goes_up ? up : down);
}

void ReliabilityBranching::add_cases(std::span<const Case> cases) {
  options_.push_back({static_cast<int>(children_.size()), static_cast<int>(cases.size())});
  for (const auto& [changes, column, direction, distance] : cases) {
    children_.push_back({.split = {column}, .several = changes, .direction = direction, .distance = distance});
  }
}

void ReliabilityBranching::guess(Option& option) {
  double least_rise = option.count > 0 ? infinity : 0;
  for (Child& child : children_of(option)) {
    const int j = child.split.variable;
    child.rise = j < 0 ? 0 : pseudocosts_.unit_rise(j, child.direction) * child.distance;
    // Without a bound on a column, its estimators have none.
    if (!option.moves_point) child.rise = child.distance == 0 ? gap_ : child.rise * std::sqrt(option.promise);
    least_rise = std::min(least_rise, child.rise);
  }
  if (option.moves_point) expected_rise_ += least_rise;
  option.score = score(option);
}

/// Where the bound hardly moves, the promise decides.
double ReliabilityBranching::score(const Option& option) {
  const std::span<const Child> children = children_of(option);
  if (has_cases_) {
    double tree_size = 0;
    for (const Child& child : children) {
      if (child.bound < infinity) tree_size += std::exp(-decay * child.rise / gap_);
    }
    return -tree_size;
  }
  const double most = context_.cutoff() < infinity || !option.moves_point ? gap_ : infinity;
  const double floor = option.is_rival ? 0 : floor_share * gap_ * option.promise;
  const double low = std::clamp(std::min(children[0].rise, children[1].rise), 0.0, most);
  const double high = std::clamp(std::max(children[0].rise, children[1].rise), 0.0, most);
  return (option.is_rival ? rival_weight : 1) * (low + floor + larger_share * high) * (high + floor);
}

const ReliabilityBranching::Option& ReliabilityBranching::find_best(const BranchingRequest& request) {
  const int multiway_patience = request.depth < tried_depth ? lookahead_near_root : multiway_lookahead;
  const int patience =
      has_cases_ ? multiway_patience : (!request.candidates.is_integral() ? lookahead : spatial_lookahead);
  const Option* best = nullptr;
  int failures = 0;
  int trials = 0;
  for (Option& option : options_) {
    const bool is_unreliable = wants_trial(option, request);
    if (is_unreliable && failures < patience && trials < most_trials && !context_.stop().reached()) {
      ++trials;
      ++failures;
      if (try_children(option, request)) return option;
      option.score = score(option);
    } else if (best != nullptr && option.score <= best->score) {
      if (failures >= patience) break;
    } else if (best != nullptr && is_unreliable && !has_cases_) {
      continue;
    }
    if (best != nullptr && option.score <= best->score) continue;
    best = &option;
    failures = 0;
  }
  return best != nullptr ? *best : options_.front();
}

bool ReliabilityBranching::wants_trial(const Option& option, const BranchingRequest& request) {
  if (request.prober == nullptr) return false;
  if (has_cases_ && request.depth < tried_depth) return true;
  const double share = trial_allowance + request.prober->share_for_trials() * request.tree_work;
  if (trial_work_ >= share) return false;
  const double wanted = trial_work_ < share / 2 ? long_history : 1;
  return std::ranges::any_of(children_of(option), [&](const Child& child) {
    const bool tells = child.split.variable >= 0 &&
                       (child.several.empty() || child.distance >= search_tolerance::least_discrete_distance);
    return tells && pseudocosts_.observations(child.split.variable, child.direction) < wanted;
  });
}

/// True if at most one child is left, so that no other option can be better.
bool ReliabilityBranching::try_children(const Option& option, const BranchingRequest& request) {
  TimedCall call(tally_);
  const double started = context_.work_seconds();
  const std::span<Child> children = children_of(option);
  int open = option.count;
  for (auto child = children.rbegin(); child != children.rend() && open > 1; ++child) {
    const auto [proved, reached] = request.prober->probe(child->changes(), option.moves_point);
    child->bound = proved;
    if (proved >= cutoff_()) --open;
    const double value = proved >= cutoff_() ? cutoff_() : std::max(reached, proved);
    if (std::isfinite(value)) child->rise = std::max(value - request.objective, 0.0);
    record(child->split.variable, child->direction, child->distance, child->rise);
  }
  const auto is_flat = [&](const Child& child) { return child.rise <= search_tolerance::same_value * gap_; };
  const bool told_nothing = option.moves_point && !has_cases_ && open > 1 && std::ranges::all_of(children, is_flat);
  trial_work_ += (told_nothing ? price_of_flat_trial : 1) * (context_.work_seconds() - started);
  return call.succeeds_if(open <= 1);
}

void ReliabilityBranching::observe(const Subproblem& child, double rise) {
  if (child.direction != 0 && child.branch.variable < domain_.box().size()) {
    record(child.branch.variable, child.direction, child.distance, rise);
  }
}

void ReliabilityBranching::record(int column, int direction, double distance, double rise) {
  if (column < 0 || !std::isfinite(rise)) return;
  const bool is_discrete = domain_.model().variables[column].is_discrete();
  if (distance <
      (is_discrete ? search_tolerance::least_discrete_distance : search_tolerance::least_continuous_distance))
    return;
  pseudocosts_.record(column, direction, std::max(rise, 0.0) / distance);
}

}  // namespace minlp

#include "worker/search/race.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "worker/handlers/cut_round.hpp"

namespace minlp {
namespace {

// In nominal seconds of all runners together. They are judged whenever that has doubled.
constexpr double race_slice = 0.05;
constexpr double first_judgement = 0.4;
constexpr double last_judgement = 1.6;
/// The runner with the best bound gets this many times the work of another.
constexpr double leaders_weight = 3;
/// Before the last judgement, a runner is out if its gap is this many times the leader's.
constexpr double hopeless_ratio = 4;
/// The race waits for a root that expects to close this share of the leader's gap.
constexpr double awaited_share = 0.5;
/// Setting up the LP takes about this long for each node of the expression graph.
constexpr double lifting_seconds = 2e-6;
/// With so many nodes for each variable, the LP seldom wins.
constexpr int dense_nodes_per_variable = 50;

/// The LP of a dense model cannot be set up in slices, so it starts only when the others have had as long.
double handicap_of_lp(const Model& model) {
  const int nodes = static_cast<int>(model.graph.size());
  return nodes / dense_nodes_per_variable > model.variable_count() ? lifting_seconds * nodes : 0;
}

}  // namespace

Race::Race(SearchContext& context, const Subproblem& root, std::vector<Way> ways)
    : context_(context), next_judgement_(first_judgement) {
  for (Way& way : ways) {
    std::vector first{root};
    runners_.emplace_back(Runner{std::move(way)}).open.absorb(first);
  }
}

void Race::run(const Subproblem& root, NodeOutcome& outcome) {
  if (work_ == 0) runners_.back().work = handicap_of_lp(context_.problem().model);
  const double end = context_.work_seconds() + race_slice;
  while (runners_.size() > 1 && context_.work_seconds() < end && !outcome.interrupted && !outcome.unbounded) {
    const double best = best_bound();
    const auto share_taken = [&](const Runner& each) {
      if (work_ >= last_judgement && is_awaited(each)) return 0.0;
      return each.work / (each.bound() == best || each.way.starts_slowly ? leaders_weight : 1);
    };
    advance(*std::ranges::min_element(runners_, {}, share_taken), outcome);
    eliminate();
  }
  outcome.bound_so_far = std::min(best_bound(), context_.cutoff());
  if (outcome.interrupted || outcome.unbounded) return;
  is_over_ = runners_.size() == 1;
  if (is_over_) {
    outcome.children = runners_[0].open.release();
    outcome.closed_bound = runners_[0].closed_bound;
    outcome.dropped = runners_[0].has_dropped;
    outcome.is_suspended = outcome.children.size() == 1 && outcome.children[0].depth == 0;
    return;
  }
  Subproblem& later = outcome.children.emplace_back(root);
  later.bound = std::max(later.bound, outcome.bound_so_far);
  later.stage = 1;
  outcome.is_suspended = true;
}

void Race::advance(Runner& runner, NodeOutcome& outcome) {
  if (runner.open.size() == 0) return;
  const double start = context_.work_seconds();
  std::vector taken{runner.open.pop(false)};
  NodeOutcome own;
  runner.way.solve(taken[0], own);
  runner.work += context_.work_seconds() - start;
  work_ += context_.work_seconds() - start;
  outcome.interrupted = own.interrupted || context_.stop().reached();
  outcome.unbounded = own.unbounded;
  if (own.interrupted) {
    taken[0].bound = std::max(taken[0].bound, own.bound_so_far);
    return runner.open.absorb(taken);
  }
  if (!own.lack_bounds.empty()) outcome.lack_bounds = std::move(own.lack_bounds);
  runner.has_dropped = runner.has_dropped || own.dropped;
  const bool lacks_bound = own.dropped && own.closed_bound == infinity;
  runner.closed_bound =
      std::min(runner.closed_bound, lacks_bound ? taken[0].bound : std::max(taken[0].bound, own.closed_bound));
  runner.expected = own.is_suspended && own.children.size() == 1 ? own.children[0].objective : -infinity;
  runner.open.absorb(own.children);
}

double Race::best_bound() const { return std::ranges::max_element(runners_, {}, &Runner::bound)->bound(); }

double Race::gap_above(double bound) const {
  return context_.cutoff() < infinity ? context_.cutoff() - bound : assumed_gap * std::abs(bound);
}

bool Race::is_awaited(const Runner& runner) const {
  const double best = best_bound();
  return runner.expected > (best == -infinity ? best : best + awaited_share * gap_above(best));
}

void Race::eliminate() {
  const double cutoff = context_.cutoff();
  const auto leader = std::ranges::max_element(runners_, {}, &Runner::bound);
  const double best = leader->bound();
  // One long step of a runner must not bring on a judgement of those that have not had their turn.
  const bool is_due = work_ >= next_judgement_ &&
                      std::ranges::all_of(runners_, [](const Runner& runner) { return runner.work >= race_slice; });
  const auto is_stuck = [&](const Runner& runner) { return runner.open.best_bound() >= cutoff; };
  const auto may_win = [&](const Runner& runner) { return is_awaited(runner) && !is_stuck(runner); };
  const bool is_last = work_ >= last_judgement && std::ranges::none_of(runners_, may_win);
  if (best >= cutoff || is_last || std::ranges::all_of(runners_, is_stuck)) {
    std::iter_swap(leader, runners_.begin());
    runners_.resize(1);
    return;
  }
  std::erase_if(runners_, is_stuck);
  if (!is_due) return;
  next_judgement_ *= 2;
  const double top = best_bound();
  if (top == -infinity) return;
  for (Runner& runner : runners_) {
    runner.is_out = top - runner.bound() > (hopeless_ratio - 1) * gap_above(top) && !is_awaited(runner) &&
                    !runner.way.starts_slowly;
  }
  std::erase_if(runners_, [](const Runner& runner) { return runner.is_out; });
}

}  // namespace minlp

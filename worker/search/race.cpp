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
/// A way is taken back from a worker that has been silent for so long.
constexpr double longest_silence = 0.5;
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
    first[0].columns_id = way.columns_id;
    runners_.emplace_back(Runner{std::move(way), static_cast<int>(runners_.size())}).open.absorb(first);
  }
}

void Race::run(const Subproblem& root, NodeOutcome& outcome) {
  if (work_ == 0) runners_.back().work = handicap_of_lp(context_.problem().model);
  const double end = context_.work_seconds() + race_slice;
  const auto goes_on = [&] { return runners_.size() > 1 || awaits(runners_[0]); };
  while (goes_on() && context_.work_seconds() < end && !outcome.interrupted && !outcome.unbounded) {
    const double best = best_bound();
    const auto share_taken = [&](const Runner& each) {
      if (work_ >= last_judgement && is_awaited(each)) return 0.0;
      return each.work / (each.bound() == best || each.way.starts_slowly ? leaders_weight : 1);
    };
    const auto turn = [&](const Runner& each) { return std::pair(is_run_elsewhere(each), share_taken(each)); };
    advance(*std::ranges::min_element(runners_, {}, turn), outcome);
    eliminate();
  }
  const double proved = std::ranges::max_element(runners_, {}, &Runner::proved_bound)->proved_bound();
  outcome.bound_so_far = std::min(proved, context_.cutoff());
  if (outcome.interrupted || outcome.unbounded) return;
  if (runners_.size() == 1) unshared_.push_back({.way = runners_[0].number, .has_won = true});
  if (goes_on()) return outcome.suspend_root(root, outcome.bound_so_far);
  hand_in(runners_[0], outcome);
}

void Race::run_one(int way, const Subproblem& root, NodeOutcome& outcome) {
  const auto runner = std::ranges::find(runners_, way, &Runner::number);
  outcome.dropped = runner == runners_.end();
  if (outcome.dropped) return;
  const auto has_ended = [&] { return runner->open.best_bound() >= context_.cutoff(); };
  const double end = context_.work_seconds() + race_slice;
  while (!has_won(way) && !has_ended() && context_.work_seconds() < end && !outcome.interrupted && !outcome.unbounded) {
    advance(*runner, outcome);
  }
  if (outcome.interrupted || outcome.unbounded) return;
  if (has_won(way) || runner->proved_bound() >= context_.cutoff()) return hand_in(*runner, outcome);
  unshared_.push_back({way, runner->proved_bound(), runner->expected, runner->work});
  outcome.dropped = has_ended();
  outcome.suspend_root(root, -infinity);
}

void Race::hand_in(Runner& winner, NodeOutcome& outcome) {
  winner_ = winner.number;
  has_handed_in_ = true;
  outcome.children = winner.open.release();
  outcome.closed_bound = winner.closed_bound;
  outcome.dropped = winner.has_dropped;
  outcome.is_suspended = outcome.children.size() == 1 && outcome.children[0].depth == 0;
}

void Race::learn(std::span<const RaceStanding> standings) {
  for (const RaceStanding& standing : standings) {
    if (standing.has_won) winner_ = standing.way;
    const auto runner = std::ranges::find(runners_, standing.way, &Runner::number);
    if (standing.has_won || runner == runners_.end() || standing.work <= runner->elsewhere.work) continue;
    const double added = standing.work - std::exchange(runner->elsewhere, standing).work;
    runner->work += added;
    work_ += added;
    runner->expected = standing.expected;
    runner->heard_at = context_.work_seconds();
  }
}

/// Another worker has the larger tree of the winner, and hands it in once it hears of that.
bool Race::awaits(const Runner& winner) const {
  return is_run_elsewhere(winner) && winner.open.best_bound() < context_.cutoff();
}

bool Race::is_run_elsewhere(const Runner& runner) const {
  return context_.work_seconds() < runner.heard_at + longest_silence;
}

void Race::advance(Runner& runner, NodeOutcome& outcome) {
  if (runner.open.size() == 0) return;
  const double start = context_.work_seconds();
  std::vector taken{runner.open.pop(false)};
  NodeOutcome own;
  runner.way.solve(taken[0], own);
  runner.has_run = true;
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
  runner.closed_bound = std::min(runner.closed_bound, own.closed_bound_of(taken[0]));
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

/// Workers do not keep pace with each other, so the race has come only as far as its slowest runner.
double Race::judged_work() const {
  const auto is_shared = [](const Runner& runner) { return runner.elsewhere.work > 0; };
  if (std::ranges::none_of(runners_, is_shared)) return work_;
  return static_cast<double>(runners_.size()) * std::ranges::min_element(runners_, {}, &Runner::work)->work;
}

void Race::eliminate() {
  const double cutoff = context_.cutoff();
  const auto leader = std::ranges::max_element(runners_, {}, &Runner::bound);
  const double best = leader->bound();
  // One long step of a runner must not bring on a judgement of those that have not had their turn.
  const auto has_had_its_turn = [&](const Runner& runner) {
    const bool has_only_its_handicap = !runner.has_run && runner.elsewhere.work == 0;
    return runner.work >= (has_only_its_handicap ? std::max(race_slice, leader->work / leaders_weight) : race_slice);
  };
  const bool is_due = judged_work() >= next_judgement_ && std::ranges::all_of(runners_, has_had_its_turn);
  const auto is_stuck = [&](const Runner& runner) { return runner.open.best_bound() >= cutoff; };
  const auto may_win = [&](const Runner& runner) { return is_awaited(runner) && !is_stuck(runner); };
  const bool is_last = judged_work() >= last_judgement && std::ranges::none_of(runners_, may_win);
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

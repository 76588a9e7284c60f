#include "worker/heuristics/dive.hpp"

#include <algorithm>
#include <cmath>

namespace minlp {
namespace {

/// After this many dead ends in a row the fault lies higher up than backtracking can reach.
constexpr int most_dead_ends = 4;
/// The solves after which a dive knows what one costs.
constexpr int solves_to_judge_by = 3;
/// A dive that has used up its budget may go on for so many solves, since without its end all of it is lost.
constexpr int solves_of_grace = 10;

}  // namespace

Preference prefer_at_random(Random& random, const Candidate& candidate) {
  return {random.uniform(), random.chance(candidate.fraction()) ? +1 : -1};
}

void Dive::run(std::shared_ptr<const WarmStart> start) {
  last_.start = std::move(start);
  for (int grace = solves_of_grace; !workspace_.context.stop().reached();) {
    const Outcome outcome = solve();
    if (outcome == Outcome::integral || (workspace_.work_left() <= 0 && grace-- == 0)) return;
    dead_ends_ = outcome == Outcome::dead_end ? dead_ends_ + 1 : 0;
    if (!(outcome == Outcome::fractional && solve_primal()) && !backtrack()) return;
  }
}

Dive::Outcome Dive::solve() {
  const NlpResult result = workspace_.solve(relaxation_, last_.start);
  // The first solve, which may be cold, says little about the others.
  if (solves_++ == 0) first_work_ = workspace_.work();
  if (was_alone_ && (result.status == NlpStatus::optimal || result.status == NlpStatus::cutoff)) {
    const Candidate& moved = last_.candidate;
    const double distance = last_.side < 0 ? moved.value - moved.floor : moved.ceiling - moved.value;
    workspace_.pseudocosts.record(moved.variable, last_.side,
                                  std::max(0.0, result.objective - last_.objective) / distance);
  }
  if (!result.feasible || result.status == NlpStatus::cutoff || result.objective >= workspace_.context.cutoff()) {
    return Outcome::dead_end;
  }
  objective_ = result.objective;
  const std::span<const double> x = relaxation_.x();
  find_candidates(workspace_.model, workspace_.discrete, x, integrality_tolerance, candidates_);
  if (!candidates_.empty()) return Outcome::fractional;
  const bool is_settled = (relaxation_.is_exact() || workspace_.linear) && workspace_.offer(result, x);
  const bool can_round = !workspace_.discrete.empty() || !workspace_.model.ordered_sets.empty();
  if (!is_settled && can_round) workspace_.complete(x, workspace_.linear ? &relaxation_ : nullptr);
  return Outcome::integral;
}

bool Dive::solve_primal() {
  ranking_.clear();
  for (const Candidate& candidate : candidates_) ranking_.emplace_back(rule_(candidate), candidate);
  const std::size_t batch = batch_size();
  std::ranges::partial_sort(ranking_, ranking_.begin() + static_cast<std::ptrdiff_t>(batch), std::greater{},
                            [](const auto& entry) { return std::pair(entry.first.score, -entry.second.variable); });
  const auto& [preference, chosen] = ranking_.front();
  last_ = {chosen, preference.side, objective_, relaxation_.warm_start(), workspace_.domain.mark()};
  was_alone_ = batch == 1;
  alternatives_.push_back(last_);
  alternatives_.back().side = -preference.side;
  if (!take(chosen, preference.side)) return false;
  for (const auto& [further, candidate] : std::span(ranking_).subspan(1, batch - 1)) take(candidate, further.side);
  return true;
}

bool Dive::backtrack() {
  was_alone_ = true;
  while (dead_ends_ < most_dead_ends && !alternatives_.empty()) {
    last_ = std::move(alternatives_.back());
    alternatives_.pop_back();
    workspace_.domain.undo(last_.mark);
    if (last_.objective < workspace_.context.cutoff() && take(last_.candidate, last_.side)) return true;
  }
  return false;
}

bool Dive::take(const Candidate& candidate, int side) {
  const BoundChange change = side < 0 ? BoundChange{candidate.variable, -infinity, candidate.floor}
                                      : BoundChange{candidate.variable, candidate.ceiling, infinity};
  return workspace_.narrow(change, workspace_.context.cutoff());
}

/// How many candidates to bound at once, so that the solves that the budget still allows settle them all.
std::size_t Dive::batch_size() const {
  if (solves_ < solves_to_judge_by) return 1;
  const double work_of_a_node = (workspace_.work() - first_work_) / (solves_ - 1);
  const double solves_left = std::max(1.0, workspace_.work_left() / work_of_a_node);
  return static_cast<std::size_t>(std::ceil(static_cast<double>(candidates_.size()) / solves_left));
}

}  // namespace minlp

#include "worker/search/cut_loop.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace minlp {
namespace {

using Stage = CutRound::Stage;

/// Over all visits to the root.
constexpr int most_strengthening_rounds = 300;
// Rounds on an LP that stays unbounded.
constexpr int most_unbounded_rounds_at_root = 50;
constexpr int most_unbounded_rounds = 12;
/// The root's LP looks at the work clock after so many iterations, and then less and less often.
constexpr std::int64_t iterations_between_looks = 300;

/// A spatial root may take these nominal seconds, or this many times those of its first solve, whatever it gains.
constexpr double least_root_allowance = 1;
constexpr double first_solves_in_allowance = 3;
/// After that and in the tree, a round that takes this share of the allowance must close the gap at the second rate.
constexpr double share_of_a_quick_round = 0.03;
constexpr double gap_closed_in_an_allowance = 0.15;

// The optima in a row at which a cut may be slack before it leaves the LP.
constexpr int patience_at_root = 3;
constexpr int patience_in_tree = 10;
constexpr int patience_with_lazy_rows = 3;
constexpr int local_row_patience = 2;

}  // namespace

NlpResult CutLoop::run(const CutRequest& request) {
  bound_ = -infinity;
  if (!std::exchange(is_paused_, false) || !request.is_root) {
    round_.stage = request.is_root && !request.is_fine ? Stage::approach : Stage::node;
    round_.earlier_visits = request.is_root ? root_visits_++ : 0;
    round_.gains.clear();
    objective_before_ = -infinity;
  }
  round_.is_fine = request.is_fine;
  round_.is_spatial = tree_.extended.is_spatial();
  NlpResult result = run_stage(solve(request), request);
  while (round_.stage != Stage::node && result.status == NlpStatus::optimal) {
    round_.stage = round_.stage == Stage::approach ? Stage::strengthen : Stage::node;
    round_.gains.clear();
    result = run_stage(result, request);
  }
  is_paused_ = result.status == NlpStatus::iteration_limit;
  if (result.status == NlpStatus::optimal) {
    relaxation_.lp().age_cuts(relaxation_.has_lazy_rows() ? patience_with_lazy_rows : patience_in_tree,
                              local_row_patience);
  }
  return result;
}

NlpResult CutLoop::solve(const CutRequest& request) {
  const bool may_pause = request.pause_at < infinity;
  // Each look costs a long solve its perturbation and its working set.
  const std::int64_t first_limit = std::max(iterations_between_looks, tree_.context.statistics().lp_iterations / 2);
  for (std::int64_t limit = first_limit;; limit += limit / 2) {
    const NlpResult result =
        may_pause ? relaxation_.resolve(request.cutoff, limit) : relaxation_.resolve(request.cutoff);
    bound_ = std::max(bound_, result.bound);
    if (result.status != NlpStatus::iteration_limit || tree_.context.work_seconds() > request.pause_at) return result;
  }
}

NlpResult CutLoop::run_stage(NlpResult result, const CutRequest& request) {
  int unbounded_rounds = request.is_root ? most_unbounded_rounds_at_root : most_unbounded_rounds;
  for (; result.status != NlpStatus::iteration_limit; result = solve(request)) {
    const double before = std::exchange(objective_before_, -infinity);
    if (before > -infinity) {
      const double gain = std::min(result.objective, request.cutoff) - before;
      round_.gains.push_back(gain);
      last_round_seconds_ = tree_.own_work() - separated_at_;
      if (round_.gap > 0) tree_.constraints.credit(gain / round_.gap, last_round_seconds_);
    }
    const bool is_solved = result.status == NlpStatus::optimal;
    if (!is_solved && (result.status != NlpStatus::unbounded || --unbounded_rounds < 0)) break;
    if (is_solved && before > -infinity && round_.stage != Stage::node) {
      relaxation_.lp().age_cuts(patience_at_root, local_row_patience);
    }
    if (bound_ >= request.cutoff || !separate(result, request)) break;
    if (is_solved) objective_before_ = result.objective;
    separated_at_ = tree_.own_work();
    if (tree_.context.work_seconds() > request.pause_at) return {.status = NlpStatus::iteration_limit};
  }
  return result;
}

bool CutLoop::separate(const NlpResult& result, const CutRequest& request) {
  if (round_.stage == Stage::strengthen && ++strengthening_rounds_ > most_strengthening_rounds) return false;
  if (request.is_root && tree_.context.stop().reached()) return false;
  if (round_.is_spatial && !round_.is_fine && !pays_for_its_time(request)) return false;
  round_.x = relaxation_.point();
  round_.is_solved = result.status == NlpStatus::optimal;
  round_.is_integral = is_integral();
  round_.objective = result.objective;
  round_.gap = request.cutoff < infinity ? request.cutoff - result.objective : assumed_gap * std::abs(result.objective);
  return tree_.constraints.separate(round_);
}

bool CutLoop::pays_for_its_time(const CutRequest& request) {
  if (root_allowance_ == 0)
    root_allowance_ = std::max(least_root_allowance, first_solves_in_allowance * tree_.own_work());
  if (round_.gains.empty() || last_round_seconds_ < share_of_a_quick_round * root_allowance_) return true;
  if (request.is_root && is_within_allowance()) return true;
  return round_.gains.back() >= gap_closed_in_an_allowance * round_.gap * last_round_seconds_ / root_allowance_;
}

bool CutLoop::is_within_allowance() { return root_allowance_ == 0 || tree_.own_work() <= root_allowance_; }

bool CutLoop::renew() {
  renewal_.x = relaxation_.point();
  renewal_.is_spatial = tree_.extended.is_spatial();
  return tree_.constraints.separate(renewal_);
}

bool CutLoop::is_integral() const {
  const std::span<const double> x = relaxation_.point();
  const double tolerance = tree_.context.options().integrality_tolerance;
  const ColumnBox& root = tree_.domain.root();
  return std::ranges::all_of(tree_.discrete, [&](int j) {
    return x[j] == root.lower[j] || x[j] == root.upper[j] ||
           std::abs(x[j] - tree_.domain.model().variables[j].nearest(x[j])) <= tolerance;
  });
}

}  // namespace minlp

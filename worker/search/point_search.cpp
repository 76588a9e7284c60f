#include "worker/search/point_search.hpp"

#include <algorithm>
#include <cstdint>

namespace minlp {
namespace {

// Shares of the tree's effort.
constexpr double share_without_point = 0.25;
constexpr double first_local_share = 0.2;
constexpr double least_local_share = 0.03;
constexpr double hopeful_share = 0.15;
constexpr double lasting_share = 0.04;
constexpr double share_in_local_tree = 0.5;
/// Enough for each heuristic to have a first run on a small model.
constexpr double free_seconds = 0.1;

constexpr std::int64_t least_local_iterations = 100;
constexpr std::int64_t local_iterations_for_each_variable = 4;
/// The local solves' share has halved after so many in a row have brought nothing.
constexpr double solves_to_halve = 10;

}  // namespace

PointSearch::PointSearch(SearchContext& context, HeuristicSchedule& heuristics, Completion& completion,
                         GrgRelaxation& nlp, Role role)
    : context_(context),
      heuristics_(heuristics),
      completion_(completion),
      nlp_(nlp),
      role_(role),
      stated_(context.problem().model),
      cold_methods_(context.problem().model),
      tally_(tally_of(context.profile(), "heuristic/local_solve")) {}

bool PointSearch::is_local_solve_due(double tree_effort) const {
  if (context_.incumbent() == nullptr) return local_solves_ <= share_without_point * tree_effort;
  if (!roster_.includes_this_worker()) return false;
  const double share = first_local_share / (1 + roster_.size() * (fruitless_solves_ / solves_to_halve));
  return local_solves_ <= std::max(share, least_local_share) * tree_effort;
}

std::span<const double> PointSearch::solve_locally(std::span<const double> x) {
  const ColdMethods::Method method = cold_methods_.next();
  const double cutoff = context_.cutoff();
  const NlpResult result = attempt(x, stated_, method);
  cold_methods_.note(method, result, context_.incumbent() != nullptr, context_.cutoff() < cutoff);
  return result.feasible ? nlp_.x() : std::span<const double>{};
}

std::span<const double> PointSearch::solve_within(std::span<const double> x, const Box& box) {
  return attempt(x, box, ColdMethods::path).feasible ? nlp_.x() : std::span<const double>{};
}

NlpResult PointSearch::attempt(std::span<const double> x, const Box& box, ColdMethods::Method method) {
  TimedCall call(tally_);
  const double start = context_.work_seconds();
  const double cutoff = context_.cutoff();
  const std::int64_t limit = least_local_iterations + local_iterations_for_each_variable * std::ssize(x);
  const NlpResult result = completion_.attempt(x, box, limit, method == ColdMethods::barrier);
  local_solves_ += context_.work_seconds() - start;
  fruitless_solves_ = call.succeeds_if(context_.cutoff() < cutoff) ? 0 : fruitless_solves_ + 1;
  return result;
}

double PointSearch::heuristics_share() const {
  if (role_ == Role::local_search) return share_in_local_tree;
  if (context_.incumbent() == nullptr) return share_without_point;
  return heuristics_.is_hopeful() ? hopeful_share : lasting_share;
}

double PointSearch::seconds_for_heuristics(double tree_effort) const {
  if (role_ == Role::alone) return infinity;
  return free_seconds + heuristics_share() * (tree_effort - exploring_) - node_heuristics_;
}

void PointSearch::explore() {
  if (role_ != Role::proof) return;
  const double start = context_.work_seconds();
  heuristics_.catch_up(nlp_);
  exploring_ += context_.work_seconds() - start;
}

void PointSearch::round(const HeuristicNode& node, Relaxation& relaxation, double tree_effort) {
  if (context_.incumbent() != nullptr || node_heuristics_ > share_without_point * tree_effort) return;
  const double start = context_.work_seconds();
  heuristics_.round(node, relaxation);
  node_heuristics_ += context_.work_seconds() - start;
}

void PointSearch::run_heuristics(const HeuristicNode& node, Relaxation& relaxation, double tree_effort) {
  const double seconds = seconds_for_heuristics(tree_effort);
  if (seconds < 0) return;
  const double start = context_.work_seconds();
  heuristics_.run(node, relaxation, seconds);
  node_heuristics_ += context_.work_seconds() - start;
}

}  // namespace minlp

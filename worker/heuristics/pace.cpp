#include "worker/heuristics/pace.hpp"

#include <algorithm>

namespace minlp {
namespace {

/// A search that ends within this time is left alone.
constexpr double first_wait = 2e-3;
/// One long node does not earn more.
constexpr double most_credit = 1;

// The heuristics' time over the trees'.
constexpr double share_without_point = 0.7;
constexpr double share_after_success = 1;
constexpr double share_in_long_search = 0.25;
constexpr double least_share = 0.04;

/// The share after a success has halved when so many runs have brought nothing.
constexpr double runs_to_halve = 12;
/// A proof that has not come soon is seldom near, so the shares start at a part of their size, and grow until then.
constexpr double first_part = 0.2;
constexpr double seconds_to_full_share = 1;
constexpr double seconds_of_long_search = 3;
/// A long search's share falls once it has lasted these seconds, and this multiple of the time of its last success.
constexpr double seconds_of_patience = 10;
constexpr double patience_multiple = 3;

}  // namespace

void Pace::advance(double now, bool has_point, int workers) {
  const double earning = now - std::max(accounted_, first_wait);
  if (earning <= 0) return;
  credit_ = std::min(most_credit, credit_ + share(now, has_point, workers) * earning);
  accounted_ = now;
}

void Pace::note_run(double seconds, bool improved) {
  credit_ -= seconds;
  accounted_ += seconds;
  fruitless_runs_ = improved ? 0 : fruitless_runs_ + 1;
  if (improved) last_success_ = accounted_;
}

double Pace::share(double own_seconds, bool has_point, int workers) const {
  const double now = workers * own_seconds;
  const double part = std::min(1.0, first_part + now / seconds_to_full_share);
  if (!has_point) return part * share_without_point;
  const double failures = workers * (fruitless_runs_ / runs_to_halve);
  const double patience = seconds_of_patience + patience_multiple * workers * last_success_;
  return std::max({least_share, part * share_after_success / (1 + failures * failures),
                   share_in_long_search * std::min({1.0, now / seconds_of_long_search, patience / now})});
}

}  // namespace minlp

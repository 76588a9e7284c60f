#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>

#include "common/search/stopwatch.hpp"

namespace minlp {

/// What one presolve rule, propagator, separator, heuristic or engine has done.
struct Tally {
  std::int64_t calls = 0;
  std::int64_t successes = 0;
  double seconds = 0;
};

/// Tallies by names such as "heuristic/diving". A reference to one stays valid.
using Profile = std::map<std::string, Tally, std::less<>>;

inline Tally& tally_of(Profile& profile, std::string_view name) {
  const auto found = profile.find(name);
  return found != profile.end() ? found->second : profile[std::string(name)];
}

/// Counts a call, and charges it the time until the end of the scope.
class TimedCall {
 public:
  explicit TimedCall(Tally& tally) : tally_(tally) { ++tally_.calls; }
  TimedCall(const TimedCall&) = delete;
  TimedCall& operator=(const TimedCall&) = delete;
  ~TimedCall() { tally_.seconds += clock_.seconds(); }

  /// Returns its argument.
  bool succeeds_if(bool success) {
    if (success) ++tally_.successes;
    return success;
  }

 private:
  Tally& tally_;
  Stopwatch clock_;
};

}  // namespace minlp

#pragma once

#include "app/solve.hpp"

namespace minlp {

/// The tallies of presolve and of the search. A part that served both has their sum.
inline Profile whole_profile(const Outcome& outcome) {
  Profile whole = outcome.presolve.profile;
  for (const auto& [name, tally] : outcome.search.profile) {
    Tally& sum = whole[name];
    sum = {sum.calls + tally.calls, sum.successes + tally.successes, sum.seconds + tally.seconds};
  }
  return whole;
}

}  // namespace minlp

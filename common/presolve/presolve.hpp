#pragma once

#include <string>
#include <vector>

#include "common/presolve/problem.hpp"
#include "common/search/options.hpp"
#include "common/search/profile.hpp"
#include "common/search/stop_rule.hpp"

namespace minlp {

/// What presolve did and found, for the log.
struct PresolveReport {
  struct Count {
    std::string what;  ///< Plural, as in "fixed variables".
    int count = 0;
  };
  std::vector<Count> reductions;
  Profile profile;
  bool convexity_recognised = false;
  std::string first_nonconvex;  ///< The name of the row or objective that prevents recognition.
  bool abandoned = false;       ///< The stop rule left no time for a search, and the model is as it came.
};

/// Brings a model into the form that the search needs, whatever the method: minimised, discrete bounds rounded, and
/// rewritten where that shows its convexity or removes a kink. With Method::automatic it also reduces the model.
/// With options.relax the domains and ordered sets are dropped first, from Problem::original too.
Problem presolve(Model original, const Options& options, const StopRule& stop, PresolveReport& report);

}  // namespace minlp

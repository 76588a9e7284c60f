#pragma once

#include <vector>

#include "worker/grg/iterate.hpp"

namespace minlp::grg {

/// The best feasible point of a solve, for when a later attempt ends somewhere worse.
class BestPoint {
 public:
  explicit BestPoint(Iterate& iterate) : iterate_(iterate) {}

  void forget() { objective_ = infinity; }
  /// Evaluates at the iterate, and keeps it if it is the best. Returns whether it is feasible.
  bool offer() { return iterate_.evaluate() && offer_as_evaluated(); }
  bool offer_as_evaluated() {
    if (iterate_.worst_violation() > 1) return false;
    if (iterate_.nlp.objective() < objective_) {
      objective_ = iterate_.nlp.objective();
      variables_.assign(iterate_.z.begin(), iterate_.z.begin() + iterate_.nlp.variable_count());
    }
    return true;
  }
  /// Moves the iterate's variables there, if there is one.
  bool go_back() {
    if (objective_ < infinity) std::ranges::copy(variables_, iterate_.z.begin());
    return objective_ < infinity;
  }

 private:
  Iterate& iterate_;
  double objective_ = infinity;
  std::vector<double> variables_;
};

}  // namespace minlp::grg

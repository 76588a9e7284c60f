#pragma once

#include <vector>

#include "common/presolve/workspace.hpp"

namespace minlp {

/// A continuous variable that is zero unless its binary is 1, as the hull form of a disjunction makes them.
struct Copy {
  int binary = -1;
  Interval when_on;
  std::vector<int> switching_rows;  ///< Those with the binary and nothing else.
  std::vector<int> other_rows;      ///< Those that hold it linearly.
};

/// By variable. Those that are no copy, or cannot be eliminated, have no binary.
std::vector<Copy> find_copies(const Workspace& work);

/// Takes a binary out of the nonconvex terms that divide its copies by it, as the perspective λ g(v / λ) with
/// λ = (1 - ε) y + ε does.
void remove_perspectives(Workspace& work);

}  // namespace minlp

#pragma once

#include <random>
#include <vector>

#include "worker/grg/workspace.hpp"

namespace minlp::grg {

/// Finds a point of the box that meets the linear rows and where every function is defined.
class StartingPoint {
 public:
  explicit StartingPoint(Workspace& workspace) : work_(workspace) {}

  /// Starts from the iterate; a later `attempt` first moves further from it, at random. Nothing means success, and
  /// the problem is then evaluated at the iterate.
  Verdict find(int attempt);
  bool was_found() const { return was_found_; }

 private:
  void scatter(int attempt);
  QpStatus meet_linear_rows(double margin);

  Workspace& work_;
  std::vector<double> origin_, lower_, upper_;
  std::minstd_rand random_;
  bool was_found_ = false;
};

}  // namespace minlp::grg

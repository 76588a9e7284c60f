#pragma once

#include <memory>

#include "worker/heuristics/schedule.hpp"
#include "worker/heuristics/workspace.hpp"

namespace minlp {

/// One way to look for points. It offers them through its HeuristicWorkspace, and returns once that is exhausted.
class Heuristic {
 public:
  virtual ~Heuristic() = default;

  /// Whether a run could be of use now.
  virtual bool is_ready() const { return true; }
  virtual void run(const HeuristicNode& node, Relaxation& relaxation) = 0;
};

// The workspace must outlive each of these.
std::unique_ptr<Heuristic> make_rounding(HeuristicWorkspace& workspace);
std::unique_ptr<Heuristic> make_diving(HeuristicWorkspace& workspace);
std::unique_ptr<Heuristic> make_pump(HeuristicWorkspace& workspace);
std::unique_ptr<Heuristic> make_neighbourhood(HeuristicWorkspace& workspace);
std::unique_ptr<Heuristic> make_multistart(HeuristicWorkspace& workspace);
std::unique_ptr<Heuristic> make_local_search(HeuristicWorkspace& workspace);
std::unique_ptr<Heuristic> make_annealing(HeuristicWorkspace& workspace);
std::unique_ptr<Heuristic> make_tabu(HeuristicWorkspace& workspace);
std::unique_ptr<Heuristic> make_linearisation(HeuristicWorkspace& workspace);
std::unique_ptr<Heuristic> make_undercover(HeuristicWorkspace& workspace);

}  // namespace minlp

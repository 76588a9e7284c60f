#pragma once

#include <memory>
#include <span>

#include "worker/heuristics/sub_solver.hpp"
#include "worker/node_solver.hpp"
#include "worker/relaxation/relaxation.hpp"

namespace minlp {

/// A node whose relaxation was just solved. The spans are the caller's copies, so a heuristic may solve again.
struct HeuristicNode {
  std::span<const double> lower;
  std::span<const double> upper;
  std::span<const double> x;  ///< The relaxation's last point. At a root that was not solved, any point.
  std::shared_ptr<const WarmStart> start;
  double objective = 0;
  int depth = 0;
};

/// Decides which heuristics run when, from their success and the share of the work they have had.
/// They hand their points to SearchContext::offer.
class HeuristicSchedule {
 public:
  /// Without a sub-solver the search is itself a heuristic's, and only rounds and dives.
  HeuristicSchedule(SearchContext& context, std::unique_ptr<SubSolver> sub_solver);
  ~HeuristicSchedule();

  /// Call once, before the first root: a nonconvex model gets the tries that need no relaxation.
  void start();
  /// Call at every node that is about to be branched on, and at the root of a nonconvex problem whatever its outcome.
  /// The relaxation's own point and basis may be anywhere afterwards. No heuristic starts after the nominal seconds,
  /// and the next call begins with the first that had to wait.
  void run(const HeuristicNode& node, Relaxation& relaxation, double seconds);
  /// Rounding alone, whether or not it is due.
  void round(const HeuristicNode& node, Relaxation& relaxation);

  /// One more run of some heuristic, at the root and different on each worker. False if there is none to try.
  bool keep_looking(Relaxation& relaxation);
  /// The same from a root that the caller has solved.
  bool look_from(const HeuristicNode& node, Relaxation& relaxation);
  /// As many such runs as are owed for the time that the trees have had.
  void catch_up(Relaxation& relaxation);
  /// Leaves the exploration of a nonconvex root to a caller that does it by catch_up.
  void defer_exploration();
  /// Whether the search for other local optima has yet to run out of patience. Until then, a search without a proof
  /// should not end.
  bool is_hopeful() const;

 private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace minlp

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/search/stop_rule.hpp"
#include "common/search/subproblem.hpp"

namespace minlp {

/// A node's box over the model's variables, already propagated.
struct BoxRequest {
  std::span<const double> lower;
  std::span<const double> upper;
  double cutoff = infinity;  ///< A bound that reaches it closes the node.
  int depth = 0;
  /// After about this much work the call returns with `is_paused`. The next call is then likely to have the same box.
  double work_limit = infinity;
  StopRule stop;
  std::string_view start;  ///< The parent's BoxBound::start, from any worker. May be empty.
};

struct BoxBound {
  /// Proved for the feasible points of the box that are below the cutoff; infinity if there is none.
  double bound = -infinity;
  bool is_paused = false;  ///< By the work limit or the stop rule. The bound holds, and the rest may be empty.
  /// While it is paused: how high the bound may yet rise, for a method whose early bounds say little. Only a hint.
  double expected = -infinity;
  /// A value for each variable, from which a local solve is worth starting. May be empty.
  std::vector<double> x;
  /// Points that are likely to be feasible. The search checks each.
  std::vector<std::vector<double>> points;
  /// Bounds that leave some optimal point of the box in it, if that is below the cutoff.
  std::vector<BoundChange> changes;
  /// The children to make, of which the last is solved first. Between them they keep such an optimal point. Without
  /// any, the search splits the widest range.
  std::vector<std::vector<BoundChange>> children;
  std::string start;      ///< Where the children's solves begin, in bytes of the relaxator's own. Only a hint.
  std::int64_t work = 0;  ///< In the units of Statistics::work.
};

/// Bounds a box in the model's own variables, by a method that suits one structure. One for each thread.
class Relaxator {
 public:
  virtual ~Relaxator() = default;

  /// For the statistics, such as "engine/semidefinite".
  virtual std::string_view name() const = 0;
  /// Whether its bound says little until its tree is nearly done, so that a race must not judge it early.
  virtual bool starts_slowly() const { return false; }
  virtual BoxBound bound(const BoxRequest& request) = 0;
};

}  // namespace minlp

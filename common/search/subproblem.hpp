#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "common/model/model.hpp"
#include "common/search/warm_start.hpp"

namespace minlp {

/// The new bounds of one variable. They are intersected with those it has.
struct BoundChange {
  int variable = -1;
  double lower = -infinity;
  double upper = infinity;
};

/// The bound changes from the root to a node, shared with its ancestors and siblings.
struct BoundPath {
  std::shared_ptr<const BoundPath> parent;
  std::vector<BoundChange> changes;

  BoundPath() = default;
  BoundPath(std::shared_ptr<const BoundPath> parent_path, std::vector<BoundChange> own_changes)
      : parent(std::move(parent_path)), changes(std::move(own_changes)) {}
  /// Releases the ancestors in a loop, since a path can be longer than the stack is deep.
  ~BoundPath();
};

/// Each tree covers the whole problem. A nonconvex one may have both at once, and they share the incumbent.
enum class Tree : std::uint8_t {
  proving,  ///< Prunes on proved bounds alone.
  local,    ///< Prunes on local optima too, which proves nothing.
};

/// An open node: a few words, beside what it shares with its siblings.
struct Subproblem {
  std::shared_ptr<const BoundPath> path;   ///< The parent's box; null at the root.
  std::shared_ptr<const WarmStart> start;  ///< x_pp; null at the root.
  BoundChange branch;                      ///< What sets it apart from its parent. The variable is -1 if nothing does.
  std::int8_t direction = 0;               ///< -1 below the parent's value, +1 above.
  int depth = 0;
  double distance = 0;           ///< How far the branch moves the variable from the parent's value.
  double bound = -infinity;      ///< Proved.
  double objective = -infinity;  ///< Of the parent's relaxation. In the local tree it is only a local optimum.
  double estimate = -infinity;   ///< A guess at the best solution below.
  /// Variables beyond the model's are auxiliary columns, and this identifies their definitions. A worker that defines
  /// them otherwise, as a later release may, ignores their bounds.
  std::uint32_t columns_id = 0;
  /// How often work on this node was put off to be continued. Its worker holds the state of that work.
  std::uint16_t stage = 0;
  Tree tree = Tree::proving;
  /// BBB: the branch fixes a variable, and problem (c) may follow with the next value in `direction`.
  bool steps_outward = false;

  /// What the node is ordered and pruned by.
  double rank() const { return tree == Tree::local ? std::max(bound, objective) : bound; }
  /// A lifting's fingerprint is odd, and 0 stands for the model's own variables.
  bool is_of_a_relaxator() const { return columns_id > 0 && columns_id % 2 == 0; }
  /// Turns a BBB problem into the one DAK problem that covers it and all the problems (c) that could follow it.
  void include_outward_values();
  /// This node's own box, for its children to share.
  std::shared_ptr<const BoundPath> box() const;
  /// Narrows the root's box, given in lower and upper, to this node's.
  void narrow(std::span<double> lower, std::span<double> upper) const;
};

}  // namespace minlp

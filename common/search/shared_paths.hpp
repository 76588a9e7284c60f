#pragma once

#include <memory>
#include <memory_resource>
#include <span>
#include <unordered_map>
#include <vector>

#include "common/search/subproblem.hpp"

// Messages and checkpoints hold each piece of a path once, and share it again afterwards. Pieces are numbered from 1
// as they first appear, and 0 is the root's box.

namespace minlp {

/// A path as the pieces that hang, one below the other, from one that came earlier.
struct PathTail {
  int ancestor = 0;
  std::vector<std::vector<BoundChange>> pieces;
};

/// Cuts paths only where they part or end, and keeps one change for each variable of a piece. So the size of a message
/// hardly grows with the depth of the tree.
class PathCutter {
 public:
  /// All nodes whose paths are to be cut, before the first of them is.
  void expect(std::span<const Subproblem> nodes);
  PathTail cut(const BoundPath* path);

 private:
  struct Link {
    std::span<const BoundChange> changes;
    Link* parent = nullptr;
    int number = -1;
    bool is_fork = false;
  };

  std::pmr::monotonic_buffer_resource arena_;
  std::pmr::unordered_map<const BoundPath*, Link> links_{{{nullptr, {.number = 0}}}, 0, &arena_};
  int piece_count_ = 0;
  std::vector<Link*> uncut_;
  std::vector<BoundChange> changes_;
};

class PathJoiner {
 public:
  /// The tails must come in the order in which they were cut. Throws if the ancestor is unknown.
  std::shared_ptr<const BoundPath> join(PathTail tail);

 private:
  std::vector<std::shared_ptr<const BoundPath>> paths_{nullptr};
};

}  // namespace minlp

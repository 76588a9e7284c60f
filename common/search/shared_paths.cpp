#include "common/search/shared_paths.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace minlp {
namespace {

std::vector<BoundChange> one_for_each_variable(std::vector<BoundChange> changes) {
  std::ranges::sort(changes, {}, &BoundChange::variable);
  std::size_t kept = 0;
  for (const BoundChange& change : changes) {
    if (kept == 0 || changes[kept - 1].variable != change.variable) {
      changes[kept++] = change;
    } else {
      BoundChange& first = changes[kept - 1];
      first = {first.variable, std::max(first.lower, change.lower), std::min(first.upper, change.upper)};
    }
  }
  changes.resize(kept);
  return changes;
}

}  // namespace

void PathCutter::expect(std::span<const Subproblem> nodes) {
  for (const Subproblem& node : nodes) {
    Link* child = nullptr;
    for (const BoundPath* path = node.path.get();; path = path->parent.get()) {
      const auto [entry, is_new] = links_.try_emplace(path);
      Link& link = entry->second;
      link.is_fork = child == nullptr || !is_new;
      if (child != nullptr) child->parent = &link;
      if (!is_new) break;
      link.changes = path->changes;
      child = &link;
    }
  }
}

PathTail PathCutter::cut(const BoundPath* path) {
  Link* link = &links_.at(path);
  for (; link->number < 0; link = link->parent) uncut_.push_back(link);
  PathTail tail{link->number};
  for (; !uncut_.empty(); uncut_.pop_back()) {
    Link* const next = uncut_.back();
    changes_.insert(changes_.end(), next->changes.begin(), next->changes.end());
    if (!next->is_fork) continue;
    tail.pieces.push_back(one_for_each_variable(changes_));
    changes_.clear();
    next->number = ++piece_count_;
  }
  return tail;
}

std::shared_ptr<const BoundPath> PathJoiner::join(PathTail tail) {
  if (tail.ancestor < 0 || tail.ancestor >= std::ssize(paths_)) throw std::runtime_error("it holds an impossible path");
  std::shared_ptr<const BoundPath> path = paths_[tail.ancestor];
  for (std::vector<BoundChange>& changes : tail.pieces) {
    path = paths_.emplace_back(std::make_shared<const BoundPath>(std::move(path), std::move(changes)));
  }
  return path;
}

}  // namespace minlp

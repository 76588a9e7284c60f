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
    const BoundPath* link = node.path.get();
    while (links_.try_emplace(link).second) link = link->parent.get();
    links_[link].is_fork = links_[node.path.get()].is_fork = true;
  }
}

PathTail PathCutter::cut(const BoundPath* path) {
  std::vector<std::pair<const BoundPath*, Link*>> uncut;
  Link* link = &links_[path];
  for (; link->number < 0; link = &links_[path = path->parent.get()]) uncut.emplace_back(path, link);
  PathTail tail{link->number};
  std::vector<BoundChange> changes;
  for (auto next = uncut.rbegin(); next != uncut.rend(); ++next) {
    changes.insert(changes.end(), next->first->changes.begin(), next->first->changes.end());
    if (!next->second->is_fork) continue;
    tail.pieces.push_back(one_for_each_variable(std::exchange(changes, {})));
    next->second->number = ++piece_count_;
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

#pragma once

#include "worker/node_solver.hpp"

namespace minlp {

/// Which workers look for better points beside their nodes.
///
/// A heuristic's first runs are made before it has earned them, and it takes many more to learn that it finds nothing.
/// If each worker paid for that, a short search would gain little from more workers. So they join one by one, as the
/// work of the whole search grows, and each takes its own failures for those of all who have joined.
class Roster {
 public:
  explicit Roster(SearchContext& context) : context_(context) {}

  /// How many workers have joined, as far as this one can tell. All do until a point is known.
  int size() const;
  bool includes_this_worker() const { return context_.worker_index() % context_.worker_count() < size(); }

 private:
  SearchContext& context_;
};

}  // namespace minlp

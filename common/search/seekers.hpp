#pragma once

#include <algorithm>

namespace minlp {

/// A late incumbent is what makes the tree of many workers grow, and one improvement leads to the next. So while points
/// keep coming, the first few workers take no nodes and only run heuristics. This is how many.
constexpr int seeker_count(int workers) {
  constexpr int workers_for_each = 16;
  constexpr int most = 8;
  return std::min(workers / workers_for_each, most);
}

}  // namespace minlp

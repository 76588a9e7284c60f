#pragma once

#include <algorithm>
#include <cstddef>
#include <list>
#include <utility>

#include "worker/relaxation/quadratic/quadratic_model.hpp"

namespace minlp::quadratic {

/// What was computed for the latest boxes, from which the boxes inside them start.
template <class State>
class BoxCache {
 public:
  explicit BoxCache(std::size_t most_bytes) : most_bytes_(most_bytes) {}

  /// Of the latest box that holds this one, or null. Valid until the next store().
  const State* find(const Box& box) {
    const auto holder = std::ranges::find_if(entries_, [&](const Entry& entry) { return is_inside(box, entry.box); });
    if (holder == entries_.end()) return nullptr;
    --holder->uses_left;
    return &holder->state;
  }

  void store(Box box, State state, std::size_t bytes, int children) {
    if (!entries_.empty() && is_inside(box, entries_.front().box) && is_inside(entries_.front().box, box)) {
      erase(entries_.begin());
    }
    bytes += 2 * sizeof(double) * box.size();
    entries_.push_front({std::move(box), std::move(state), bytes, std::max(1, children)});
    bytes_ += bytes;
    while (entries_.size() > 2 && (bytes_ > most_bytes_ || entries_.size() > most_entries)) evict();
  }

 private:
  static constexpr std::size_t most_entries = 2000;
  struct Entry {
    Box box;
    State state;
    std::size_t bytes = 0;
    int uses_left = 0;
  };

  /// A box that has served all its children goes first, and else the oldest but the very first, which holds most
  /// others.
  void evict() {
    const auto first = std::prev(entries_.end());
    const auto served = std::find_if(entries_.begin(), first, [](const Entry& entry) { return entry.uses_left <= 0; });
    erase(served != first ? served : std::prev(first));
  }

  void erase(typename std::list<Entry>::iterator entry) {
    bytes_ -= entry->bytes;
    entries_.erase(entry);
  }

  std::list<Entry> entries_;  ///< Latest first.
  std::size_t most_bytes_;
  std::size_t bytes_ = 0;
};

}  // namespace minlp::quadratic

#pragma once

#include <bit>
#include <vector>

namespace minlp::mod {

/// The slots of a list that have not been erased, counted in logarithmic time (Fenwick, 1994).
class LiveSlots {
 public:
  int slot_count() const { return static_cast<int>(is_live_.size()); }
  bool is_live(int slot) const { return is_live_[slot] != 0; }

  void append() {
    const int end = slot_count() + 1;
    counts_.push_back(1 + position_of(end - 1) - position_of(end - lowest_bit(end)));
    is_live_.push_back(1);
  }

  void erase(int slot) {
    is_live_[slot] = 0;
    for (int end = slot + 1; end <= slot_count(); end += lowest_bit(end)) --counts_[end - 1];
  }

  /// How many live slots come before this one.
  int position_of(int slot) const {
    int count = 0;
    for (int end = slot; end > 0; end -= lowest_bit(end)) count += counts_[end - 1];
    return count;
  }

  int slot_at(int position) const {
    int slot = 0;
    for (auto step = static_cast<int>(std::bit_floor(counts_.size())); step > 0; step /= 2) {
      if (slot + step > slot_count() || counts_[slot + step - 1] > position) continue;
      slot += step;
      position -= counts_[slot - 1];
    }
    return slot;
  }

 private:
  static int lowest_bit(int number) { return number & -number; }

  std::vector<char> is_live_;
  std::vector<int> counts_;  ///< Entry k - 1 counts the lowest_bit(k) slots that end with slot k - 1.
};

}  // namespace minlp::mod

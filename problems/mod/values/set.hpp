#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "problems/mod/values/atom.hpp"
#include "problems/mod/values/live_slots.hpp"

namespace minlp::mod {

/// Distinct tuples of one length, in the order of their insertion. Ranges and intervals are never listed.
class Set {
 public:
  struct Interval {
    double lower = 0;
    double upper = 0;
    bool is_integral = false;
  };

  static Set range(double first, double step, std::int64_t count);
  static Set interval(Interval interval);

  /// An interval can only be asked what it contains.
  const std::optional<Interval>& as_interval() const { return interval_; }
  /// The interval whose integers are exactly the members, if this is a range of that kind.
  std::optional<Interval> as_integer_range() const;

  std::int64_t size() const { return size_; }
  Atom at(std::int64_t position, int component = 0) const;
  Tuple member(std::int64_t position) const;
  /// -1 if it is no member.
  std::int64_t position(TupleView tuple) const;
  bool contains(TupleView tuple) const;

  /// Returns the position, and whether the tuple is new. Not for ranges and intervals.
  std::pair<std::int64_t, bool> insert(TupleView tuple);
  /// Returns whether the tuple was a member. Those after it move up. Not for ranges and intervals.
  bool erase(TupleView tuple);

  /// The positions of the members whose components in the bit mask equal `values`. The first call with a mask
  /// builds an index, so that a sum over the arcs of one node costs that node's degree.
  std::span<const int> slice(std::uint32_t mask, TupleView values) const;

  /// About what one listed tuple takes.
  static std::size_t bytes_per_member(std::size_t dimension) { return 2 * sizeof(Atom) * dimension + sizeof(Atom); }

 private:
  struct SliceIndex;

  bool has_gaps() const { return live_.slot_count() > 0; }
  int slot_count() const { return has_gaps() ? live_.slot_count() : static_cast<int>(size_); }
  TupleView in_slot(std::int64_t slot) const { return {atoms_.data() + slot * dimension_, dimension_}; }
  TupleView listed(std::int64_t position) const {
    return in_slot(has_gaps() ? live_.slot_at(static_cast<int>(position)) : position);
  }
  std::int64_t position_in(int bucket) const;
  std::size_t bucket_of(TupleView tuple) const;
  void grow();
  void close_gaps();

  std::int64_t size_ = 0;
  std::size_t dimension_ = 1;
  std::vector<Atom> atoms_;
  std::vector<int> buckets_;  ///< Slots, by open addressing.
  LiveSlots live_;            ///< Empty while no member is erased, when slots are positions.
  double first_ = 0;
  double step_ = 0;  ///< Nonzero for a range.
  std::optional<Interval> interval_;
  mutable std::vector<std::shared_ptr<const SliceIndex>> slice_indexes_;
};

using SharedSet = std::shared_ptr<const Set>;

/// Values by subscript, in the order of their insertion.
template <class T>
struct Table {
  Set keys;
  std::vector<T> values;

  const T* find(TupleView key) const {
    const std::int64_t position = keys.position(key);
    return position < 0 ? nullptr : &values[position];
  }
  T& operator[](TupleView key) {
    const auto [position, is_new] = keys.insert(key);
    if (is_new) values.emplace_back();
    return values[position];
  }
};

}  // namespace minlp::mod

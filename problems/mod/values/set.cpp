#include "problems/mod/values/set.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace minlp::mod {
namespace {

constexpr int empty_bucket = -1;
constexpr std::size_t fewest_buckets = 4;

// Small integers differ only in the high bits of a double, so each word is mixed both ways.
std::uint64_t hash(TupleView tuple) {
  std::uint64_t state = 0;
  for (const Atom atom : tuple) {
    state ^=
        atom.symbol ? reinterpret_cast<std::uintptr_t>(atom.symbol) : std::bit_cast<std::uint64_t>(atom.number + 0.0);
    for (int round = 0; round < 2; ++round) state = (state ^ (state >> 32U)) * 0x9E3779B97F4A7C15U + 1;
  }
  return state >> 32U;
}

}  // namespace

struct Set::SliceIndex {
  std::uint32_t mask = 0;
  Table<std::vector<int>> positions;
};

Set Set::range(double first, double step, std::int64_t count) {
  Set set;
  set.first_ = first;
  set.step_ = step;
  set.size_ = count;
  return set;
}

Set Set::interval(Interval interval) {
  Set set;
  set.interval_ = interval;
  return set;
}

std::optional<Set::Interval> Set::as_integer_range() const {
  if (step_ != 1 || first_ != std::floor(first_) || size_ == 0) return std::nullopt;
  return Interval{first_, at(size_ - 1).number, true};
}

Atom Set::at(std::int64_t position, int component) const {
  return step_ != 0 ? Atom{first_ + static_cast<double>(position) * step_} : listed(position)[component];
}

Tuple Set::member(std::int64_t position) const {
  if (step_ != 0) return {at(position)};
  const TupleView tuple = listed(position);
  return {tuple.begin(), tuple.end()};
}

std::int64_t Set::position(TupleView tuple) const {
  if (size_ == 0 || tuple.size() != dimension_) return -1;
  if (step_ == 0) return position_in(buckets_[bucket_of(tuple)]);
  const double steps = std::round((tuple[0].number - first_) / step_);
  if (!(steps >= 0 && steps < static_cast<double>(size_))) return -1;
  const auto nearest = static_cast<std::int64_t>(steps);
  return at(nearest) == tuple[0] ? nearest : -1;
}

bool Set::contains(TupleView tuple) const {
  if (!interval_) return position(tuple) >= 0;
  if (tuple.size() != 1 || tuple[0].symbol) return false;
  const double x = tuple[0].number;
  return interval_->lower <= x && x <= interval_->upper && (!interval_->is_integral || x == std::floor(x));
}

std::pair<std::int64_t, bool> Set::insert(TupleView tuple) {
  dimension_ = tuple.size();
  if (2 * static_cast<std::size_t>(slot_count()) >= buckets_.size()) grow();
  int& bucket = buckets_[bucket_of(tuple)];
  if (const std::int64_t known = position_in(bucket); known >= 0) return {known, false};
  bucket = slot_count();
  if (has_gaps()) live_.append();
  atoms_.insert(atoms_.end(), tuple.begin(), tuple.end());
  slice_indexes_.clear();
  return {size_++, true};
}

bool Set::erase(TupleView tuple) {
  if (position(tuple) < 0) return false;
  while (live_.slot_count() < size_) live_.append();
  live_.erase(buckets_[bucket_of(tuple)]);
  --size_;
  slice_indexes_.clear();
  if (2 * size_ < slot_count()) close_gaps();
  return true;
}

std::span<const int> Set::slice(std::uint32_t mask, TupleView values) const {
  auto index = std::ranges::find_if(slice_indexes_, [&](const auto& known) { return known->mask == mask; });
  if (index == slice_indexes_.end()) {
    auto built = std::make_shared<SliceIndex>();
    built->mask = mask;
    Tuple key;
    for (int position = 0; position < size_; ++position) {
      key.clear();
      for (int k = 0; k < static_cast<int>(dimension_); ++k) {
        if ((mask >> k & 1U) != 0) key.push_back(at(position, k));
      }
      built->positions[key].push_back(position);
    }
    index = slice_indexes_.insert(index, std::move(built));
  }
  const std::vector<int>* positions = (*index)->positions.find(values);
  return positions ? std::span(*positions) : std::span<const int>();
}

std::int64_t Set::position_in(int bucket) const {
  if (bucket == empty_bucket || !has_gaps()) return bucket;
  return live_.is_live(bucket) ? live_.position_of(bucket) : -1;
}

std::size_t Set::bucket_of(TupleView tuple) const {
  const std::size_t mask = buckets_.size() - 1;
  std::size_t bucket = hash(tuple) & mask;
  while (buckets_[bucket] != empty_bucket && !std::ranges::equal(in_slot(buckets_[bucket]), tuple)) {
    bucket = (bucket + 1) & mask;
  }
  return bucket;
}

void Set::grow() {
  buckets_.assign(std::max(fewest_buckets, 2 * buckets_.size()), empty_bucket);
  // A member that was erased and came back is in the last of its slots.
  for (int slot = 0; slot < slot_count(); ++slot) buckets_[bucket_of(in_slot(slot))] = slot;
}

void Set::close_gaps() {
  Set rest;
  for (int slot = 0; slot < slot_count(); ++slot) {
    if (live_.is_live(slot)) rest.insert(in_slot(slot));
  }
  *this = std::move(rest);
}

}  // namespace minlp::mod

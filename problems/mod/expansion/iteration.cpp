#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/model/model.hpp"
#include "problems/mod/expansion/evaluator.hpp"
#include "problems/text/nearest_name.hpp"

namespace minlp::mod {
namespace {

// A smaller set is gone through faster than its band is found.
constexpr std::int64_t smallest_banded_set = 32;
// Sums of numbers up to this size are off by far less than 1.
constexpr double largest_band_term = 1e12;

}  // namespace

Evaluator::Frame::Frame(Evaluator& evaluator, const Entity* entity)
    : evaluator_(evaluator), outer_(evaluator.frame_), entity_(entity) {
  evaluator.frame_ = this;
}

void Evaluator::Frame::enter(TupleView key, Location where) {
  if (!evaluator_.bind(entity_->indexing, key)) {
    const std::string suggestion = evaluator_.nearest_subscript(entity_->indexing, key);
    evaluator_.frame_ = outer_;
    evaluator_.fail(where,
                    fmt::format("{} does not exist: {} is outside the set that {} is declared over{}",
                                subscripted(entity_->name, key), written(key), in_quotes(entity_->name), suggestion));
  }
  key_.assign(key.begin(), key.end());
}

void Evaluator::Frame::for_each_member(const std::function<void(const Tuple&)>& visit) {
  evaluator_.for_each(entity_->indexing, [&] {
    key_ = evaluator_.current_member(entity_->indexing);
    visit(key_);
    key_.clear();
    return true;
  });
}

void Evaluator::for_each(const Indexing* indexing, const std::function<bool()>& visit) {
  if (!indexing) {
    visit();
    return;
  }
  // The leading items that do not depend on one another are evaluated once, and their product is work to come.
  std::vector<SharedSet> whole_sets;
  double count = 1;
  for (const Indexing::Item& item : indexing->items) {
    if (!item.is_independent || count == 0) break;
    const std::int64_t size = whole_sets.emplace_back(finite_set(*item.set))->size();
    count *= static_cast<double>(item.limits.empty() ? size : std::min<std::int64_t>(size, 1));
  }
  if (count == 0) return;
  budget_.expect(count, indexing->where);
  visit_from(*indexing, 0, whole_sets, visit);
}

bool Evaluator::visit_from(const Indexing& indexing, std::size_t item, const std::vector<SharedSet>& whole_sets,
                           const std::function<bool()>& visit) {
  const Nested nested(depth_, deepest_evaluation, indexing.where);
  budget_.spend(1, indexing.where);
  if (item == indexing.items.size()) return (indexing.condition && !holds(*indexing.condition)) || visit();

  const std::vector<Indexing::Component>& components = indexing.items[item].components;
  const std::uint32_t mask = indexing.items[item].fixed_mask;
  const SharedSet members = item < whole_sets.size() ? whole_sets[item] : finite_set(*indexing.items[item].set);
  const auto visit_member = [&](std::int64_t position) {
    for (int k = 0; k < std::ssize(components); ++k) {
      if (components[k].slot != no_slot) set_dummy(components[k].slot, members->at(position, k));
    }
    return visit_from(indexing, item + 1, whole_sets, visit);
  };

  Tuple fixed;
  for (const Indexing::Component& component : components) {
    if (component.fixed) fixed.push_back(atom(*component.fixed));
  }
  if (fixed.size() == components.size()) {
    const std::int64_t position = members->position(fixed);
    return position < 0 || visit_member(position);
  }
  const std::span<const int> slice = mask != 0 ? members->slice(mask, fixed) : std::span<const int>();
  const auto [first, end] =
      mask != 0 ? std::pair<std::int64_t, std::int64_t>(0, slice.size()) : band_of(indexing.items[item], *members);
  Budget::Forecast forecast(budget_, end - first, indexing.where);
  for (std::int64_t k = first; k < end; ++k) {
    if (!visit_member(mask != 0 ? slice[k] : k)) return false;
    forecast.end_pass();
  }
  return true;
}

// The band errs on the wide side, and the condition is still tested within it.
std::pair<std::int64_t, std::int64_t> Evaluator::band_of(const Indexing::Item& item, const Set& members) {
  const bool may_pay = !item.limits.empty() && members.size() >= smallest_banded_set;
  const std::optional<Set::Interval> range = may_pay ? members.as_integer_range() : std::nullopt;
  if (!range) return {0, members.size()};
  const auto size = static_cast<double>(members.size());
  double first = 0;
  double end = size;
  set_dummy(item.components.front().slot, {range->lower});
  try {
    for (const Indexing::Limit& limit : item.limits) {
      const double small = limit.sign * number(*limit.small);
      const double large = number(*limit.large);
      if (std::max(std::abs(small), std::abs(large)) > largest_band_term) continue;
      const double crossing = (large - small) / limit.slope;
      if (limit.slope > 0) end = std::clamp(std::ceil(crossing) + 1, 0.0, end);
      if (limit.slope < 0) first = std::clamp(std::floor(crossing), first, size);
    }
  } catch (const ModelError&) {
    return {0, members.size()};  // Another part of the condition may guard this one, as in i > 1 and j <= a[i-1].
  }
  return {static_cast<std::int64_t>(first), static_cast<std::int64_t>(std::max(first, end))};
}

Tuple Evaluator::current_member(const Indexing* indexing) const {
  Tuple member;
  if (!indexing) return member;
  member.reserve(indexing->slots.size());
  for (const int slot : indexing->slots) member.push_back(frame_->dummies_[slot]);
  return member;
}

void Evaluator::set_current_member(const Indexing& indexing, TupleView member) {
  for (std::size_t k = 0; k < member.size(); ++k) set_dummy(indexing.slots[k], member[k]);
}

bool Evaluator::bind(const Indexing* indexing, TupleView member) {
  if (!indexing) return true;
  auto next = member.begin();
  Tuple part;
  for (const Indexing::Item& item : indexing->items) {
    part.clear();
    for (const Indexing::Component& component : item.components) {
      part.push_back(component.slot == no_slot ? atom(*component.fixed) : *next++);
      if (component.slot != no_slot) set_dummy(component.slot, part.back());
    }
    if (!contains(*item.set, part)) return false;
  }
  return !indexing->condition || holds(*indexing->condition);
}

void Evaluator::set_dummy(int slot, Atom value) {
  if (slot >= std::ssize(frame_->dummies_)) frame_->dummies_.resize(slot + 1);
  frame_->dummies_[slot] = value;
}

// The likeliest misspelling among those whose correction gives a member.
std::string Evaluator::nearest_subscript(const Indexing* indexing, TupleView key) {
  std::vector<const std::string*> symbols;  // A copy, since testing a member may add symbols.
  for (const std::string& symbol : script_.symbols) symbols.push_back(&symbol);
  for (std::size_t k = 0; k < key.size(); ++k) {
    if (!key[k].symbol) continue;
    Tuple trial(key.begin(), key.end());
    std::vector<std::string_view> candidates;
    for (const std::string* symbol : symbols) {
      trial[k].symbol = symbol;
      const std::string_view candidate = *symbol;
      if (!did_you_mean(*key[k].symbol, {&candidate, 1}).empty() && bind(indexing, trial))
        candidates.push_back(candidate);
    }
    std::ranges::sort(candidates);
    if (!candidates.empty()) return did_you_mean(*key[k].symbol, candidates);
  }
  return "";
}

}  // namespace minlp::mod

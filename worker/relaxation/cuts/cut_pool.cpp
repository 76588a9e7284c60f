#include "worker/relaxation/cuts/cut_pool.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "worker/relaxation/cuts/tolerances.hpp"

namespace minlp {
namespace {

using cut_tolerance::least_pool_efficacy;

/// The cosine above which two cuts count as one.
constexpr double most_parallelism = 0.9;
/// A cut's score is its depth over the root of its length plus this.
constexpr double free_terms = 10;
constexpr int patience_with_unselected = 2;

}  // namespace

void CutPool::add(LpRowPointer cut) {
  double squares = 0;
  for (const LinearTerm& term : cut->terms) squares += term.coefficient * term.coefficient;
  entries_.push_back({std::move(cut), squares > 0 ? 1 / std::sqrt(squares) : 1});
}

void CutPool::learn(LpRowPointer cut) {
  add(std::move(cut));
  entries_.back().was_selected = entries_.back().is_shared = true;
}

void CutPool::share(std::vector<LpRow>& cuts) {
  if (!std::exchange(has_unshared_, false)) return;
  for (Entry& entry : entries_) {
    if (entry.was_selected && !std::exchange(entry.is_shared, true)) cuts.push_back(*entry.cut);
  }
}

std::span<const LpRowPointer> CutPool::select(std::span<const double> x, std::size_t limit, int patience) {
  std::erase_if(entries_, [&](const Entry& entry) {
    return entry.age > (entry.was_selected ? patience : patience_with_unselected);
  });
  ranking_.clear();
  for (int k = 0; k < static_cast<int>(entries_.size()); ++k) {
    Entry& entry = entries_[k];
    const double depth = (activity(entry.cut->terms, x.data()) - entry.cut->upper) * entry.inverse_norm;
    entry.age = entry.was_selected && depth > -least_pool_efficacy ? 0 : entry.age + 1;
    if (depth > least_pool_efficacy)
      ranking_.emplace_back(-depth / std::sqrt(free_terms + static_cast<double>(entry.cut->terms.size())), k);
    work_ += 20 + 2 * std::ssize(entry.cut->terms);
  }
  std::ranges::sort(ranking_);
  chosen_.clear();
  selection_.clear();
  for (const auto& [score, k] : ranking_) {
    if (chosen_.size() >= limit) break;
    Entry& entry = entries_[k];
    for (const auto& [j, coefficient] : entry.cut->terms) dense_[j] = coefficient * entry.inverse_norm;
    const bool is_new = std::ranges::none_of(chosen_, [&](int other) {
      work_ += 8 + std::ssize(entries_[other].cut->terms);
      return activity(entries_[other].cut->terms, dense_.data()) * entries_[other].inverse_norm > most_parallelism;
    });
    for (const LinearTerm& term : entry.cut->terms) dense_[term.variable] = 0;
    if (!is_new) continue;
    entry.was_selected = true;
    has_unshared_ = has_unshared_ || !entry.is_shared;
    entry.age = 0;
    chosen_.push_back(k);
    selection_.push_back(entry.cut);
  }
  return selection_;
}

}  // namespace minlp

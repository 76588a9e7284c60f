#include "worker/lp/vertex_factor.hpp"

#include <algorithm>

namespace minlp {
namespace {

/// The most updates: this many, and more for a large matrix, whose factorisation is dear even where it is sparse.
constexpr int least_update_limit = 100;
constexpr int greatest_update_limit = 500;
constexpr int size_for_each_update = 30;
/// Factorising costs about as much, for each entry, as passing this many entries of the updates.
constexpr double factorisation_cost = 25;

}  // namespace

void VertexFactor::factorise(const ScaledProgram& lp, std::vector<int>& active) {
  rows_.clear();
  std::ranges::copy_if(active, std::back_inserter(rows_), [&](int i) { return i >= size_; });
  normals_.clear();
  for (const int i : rows_) {
    for (const auto& [j, coefficient] : lp.normal(i)) normals_.add(j, coefficient);
    normals_.close();
  }
  for (int j = 0; j < size_; ++j) {
    normals_.add(j, 1);
    normals_.close();
  }
  const auto row_count = static_cast<int>(rows_.size());
  lu_.head.clear();
  for (int next_row = 0; const int i : active) lu_.head.push_back(i < size_ ? row_count + i : next_row++);
  factoriser_.factorise(normals_, lu_);
  active.clear();
  for (const int k : lu_.head) active.push_back(k < row_count ? rows_[k] : k - row_count);
}

void VertexFactor::express(std::span<const LinearTerm> terms, SparseVector& weights) const {
  for (const auto& [j, value] : terms) weights.set(lu_.row_pivot[j], value);
  lu_.solve(weights);
}

void VertexFactor::keep_updates(int count) {
  grg::SparseLists& etas = lu_.etas;
  for (; etas.size() > count; etas.start.pop_back()) lu_.wear -= etas.start.back();
  etas.entries.resize(etas.start.back());
  lu_.eta_pivots.resize(count);
}

bool VertexFactor::is_worn() const {
  const int entries = size_ + lu_.lower_columns.entry_count() + lu_.upper_columns.entry_count();
  const int most_updates = std::clamp(size_ / size_for_each_update, least_update_limit, greatest_update_limit);
  return update_count() >= most_updates || lu_.wear > factorisation_cost * entries;
}

}  // namespace minlp

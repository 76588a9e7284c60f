#include "master/knowledge_store.hpp"

#include <algorithm>
#include <cmath>

namespace minlp {
namespace {

// A resumed worker puts all cuts into its first LP.
constexpr std::size_t most_root_cuts = 5000;
constexpr std::size_t most_latest_cuts = 500;
constexpr std::size_t most_nogoods = 1000;
// Beyond this a pseudocost's count and total are scaled down, which keeps its mean and stays far from overflow.
constexpr int most_observations = 1 << 24;

}  // namespace

void KnowledgeStore::add(const Knowledge& knowledge, bool is_of_a_root) {
  if (knowledge.relaxation != 0) relaxation_ = knowledge.relaxation;
  for (const PseudocostSample& sample : knowledge.pseudocosts) add_pseudocost(sample);
  for (const LpRow& cut : knowledge.cuts) add_cut(cut, is_of_a_root);
  for (const LpRow& cut : knowledge.pooled_cuts) add_cut(cut, is_of_a_root);
  for (const BoundChange& change : knowledge.bounds) {
    BoundChange& known = bounds_[change.variable];
    known = {change.variable, std::max(known.lower, change.lower), std::min(known.upper, change.upper)};
  }
  for (const std::vector<int>& literals : knowledge.nogoods) {
    latest_nogoods_.push_back(literals);
    if (latest_nogoods_.size() > most_nogoods) latest_nogoods_.pop_front();
  }
}

void KnowledgeStore::add_pseudocost(const PseudocostSample& sample) {
  const int direction = sample.direction > 0 ? 1 : -1;
  PseudocostSample& sum = pseudocosts_[{sample.variable, direction}];
  const double count = static_cast<double>(sum.count) + sample.count;
  const double total = sum.total + sample.total;
  const double weight = count > most_observations ? most_observations / count : 1;
  if (!std::isfinite(total)) return;
  sum = {sample.variable, direction, static_cast<int>(std::lround(weight * count)), weight * total};
}

void KnowledgeStore::add_cut(const LpRow& cut, bool is_of_a_root) {
  if (is_of_a_root && root_cuts_.size() < most_root_cuts) {
    root_cuts_.push_back(cut);
    return;
  }
  latest_cuts_.push_back(cut);
  if (latest_cuts_.size() > most_latest_cuts) latest_cuts_.pop_front();
}

Knowledge KnowledgeStore::all() const {
  Knowledge knowledge{.cuts = root_cuts_, .relaxation = relaxation_};
  knowledge.cuts.insert(knowledge.cuts.end(), latest_cuts_.begin(), latest_cuts_.end());
  knowledge.nogoods.assign(latest_nogoods_.begin(), latest_nogoods_.end());
  for (const auto& [key, sample] : pseudocosts_) {
    if (sample.count > 0) knowledge.pseudocosts.push_back(sample);
  }
  for (const auto& [column, change] : bounds_) knowledge.bounds.push_back(change);
  return knowledge;
}

}  // namespace minlp

#include "worker/linear_algebra/sparse_ldl.hpp"

#include <algorithm>
#include <cmath>

namespace minlp::grg {
namespace {

constexpr int largest_front = 6000;
constexpr double ldl_work_between_checks = 1e6;
// In multiplications. An entry of a front is assembled and stored, and may be searched for a pivot many times.
constexpr double work_of_an_entry = 8;
constexpr double work_of_a_searched_entry = 6;
constexpr double work_of_a_solved_entry = 5;
constexpr double work_of_a_solved_unknown = 80;

}  // namespace

void SparseLdl::Blocks::push(FrontalMatrix& front, int first_column, int last_column, int leading) {
  blocks.push_back({front.size() - first_column, leading, unknowns.size(), values.size()});
  unknowns.insert(unknowns.end(), front.unknowns.begin() + first_column, front.unknowns.end());
  for (int j = first_column; j < last_column; ++j) {
    values.insert(values.end(), front.column(j) + j, front.column(j) + front.size());
  }
}

void SparseLdl::Blocks::keep(std::size_t count) {
  if (count == blocks.size()) return;
  unknowns.resize(blocks[count].first_unknown);
  values.resize(blocks[count].first_value);
  blocks.resize(count);
}

SparseLdl::SparseLdl(AssemblyTree tree)
    : tree_(std::move(tree)), place_(tree_.original.size()), solution_(place_.size()), dense_(place_.size()) {}

std::optional<Inertia> SparseLdl::factorise(std::span<const double> values, double threshold, const StopRule& stop) {
  if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); })) return std::nullopt;
  factors_.keep(0);
  contributions_.keep(0);
  pivots_.clear();
  Inertia inertia;
  double next_check = work_;
  for (const AssemblyTree::Front& front : tree_.fronts) {
    const int candidates = list_unknowns(front);
    if (std::ssize(front_.unknowns) > largest_front) return std::nullopt;
    assemble(front, values);
    if (!front_.eliminate(candidates, threshold, stop)) return std::nullopt;
    const int done = static_cast<int>(front_.pivots().size());
    if (done > 0) factors_.push(front_, 0, done, done);
    contributions_.push(front_, done, front_.size(), candidates - done);
    pivots_.insert(pivots_.end(), front_.pivots().begin(), front_.pivots().end());
    inertia.negative += front_.inertia().negative;
    inertia.zero += front_.inertia().zero;

    work_ += (work_of_an_entry + done / 2.0) * front_.size() * front_.size() / 2;
    work_ += work_of_a_searched_entry * front_.searches() * (front_.size() - done / 2.0);
    if (work_ < next_check) continue;
    if (stop.reached()) return std::nullopt;
    next_check = work_ + ldl_work_between_checks;
  }
  if (pivots_.size() < place_.size()) return std::nullopt;
  return inertia;
}

// The delayed unknowns come first, so every contribution keeps its order. Returns how many are fully summed.
int SparseLdl::list_unknowns(const AssemblyTree::Front& front) {
  std::vector<int>& unknowns = front_.unknowns;
  unknowns.clear();
  for (const Blocks::Block& child : std::span(contributions_.blocks).last(front.children)) {
    const int* delayed = contributions_.unknowns.data() + child.first_unknown;
    unknowns.insert(unknowns.end(), delayed, delayed + child.leading);
  }
  for (int k = front.first; k < front.last; ++k) unknowns.push_back(k);
  const std::span<const int> rows = tree_.rows_of(front);
  unknowns.insert(unknowns.end(), rows.begin(), rows.end());
  for (int k = 0; k < std::ssize(unknowns); ++k) place_[unknowns[k]] = k;
  return static_cast<int>(unknowns.size() - rows.size());
}

void SparseLdl::assemble(const AssemblyTree::Front& front, std::span<const double> values) {
  front_.reset();
  for (int k = front.first; k < front.last; ++k) {
    double* column = front_.column(place_[k]);
    for (const auto [row, source] : tree_.column(k)) column[place_[row]] += values[source];
  }
  for (const Blocks::Block& child : std::span(contributions_.blocks).last(front.children)) {
    places_.resize(child.size);
    for (int i = 0; i < child.size; ++i) places_[i] = place_[contributions_.unknowns[child.first_unknown + i]];
    const double* value = contributions_.values.data() + child.first_value;
    for (int j = 0; j < child.size; ++j) {
      double* column = front_.column(places_[j]);
      for (int i = j; i < child.size; ++i) column[places_[i]] += *value++;
    }
  }
  contributions_.keep(contributions_.blocks.size() - front.children);
}

void SparseLdl::solve(std::span<double> v) {
  work_ += work_of_a_solved_entry * static_cast<double>(factors_.values.size()) +
           work_of_a_solved_unknown * static_cast<double>(v.size());
  for (std::size_t k = 0; k < v.size(); ++k) solution_[k] = v[tree_.original[k]];
  const InversePivot* pivots = pivots_.data();
  for (const Blocks::Block& block : factors_.blocks) {
    forward(block, pivots);
    pivots += block.leading;
  }
  std::for_each(factors_.blocks.rbegin(), factors_.blocks.rend(), [&](const Blocks::Block& block) { backward(block); });
  for (std::size_t k = 0; k < v.size(); ++k) v[tree_.original[k]] = solution_[k];
}

// With the block's part of L, and then of D.
void SparseLdl::forward(const Blocks::Block& block, const InversePivot* pivots) {
  const int* unknowns = factors_.unknowns.data() + block.first_unknown;
  const double* column = factors_.values.data() + block.first_value;
  for (int i = 0; i < block.size; ++i) dense_[i] = solution_[unknowns[i]];
  for (int j = 0; j < block.leading; column += block.size - j++) {
    const double value = dense_[j];
    for (int i = j + 1; i < block.size; ++i) dense_[i] -= value * column[i - j];
  }
  for (int j = 0; j < block.leading; ++j) {
    double value = pivots[j].diagonal * dense_[j];
    if (pivots[j].coupling != 0) value += pivots[j].coupling * dense_[j + 1];
    if (j > 0 && pivots[j - 1].coupling != 0) value += pivots[j - 1].coupling * dense_[j - 1];
    solution_[unknowns[j]] = value;
  }
  for (int i = block.leading; i < block.size; ++i) solution_[unknowns[i]] = dense_[i];
}

void SparseLdl::backward(const Blocks::Block& block) {
  const int* unknowns = factors_.unknowns.data() + block.first_unknown;
  for (int i = 0; i < block.size; ++i) dense_[i] = solution_[unknowns[i]];
  for (int j = block.leading - 1; j >= 0; --j) {
    const double* column = factors_.values.data() + block.first_value + j * block.size - j * (j - 1) / 2;
    double value = dense_[j];
    for (int i = block.size - 1; i > j; --i) value -= column[i - j] * dense_[i];
    solution_[unknowns[j]] = dense_[j] = value;
  }
}

}  // namespace minlp::grg

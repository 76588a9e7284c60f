#include "common/search/node_queue.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

namespace minlp {
namespace {

// Finding the best estimate reads the whole heap, so it is done once in as many pops as pay for that.
constexpr std::size_t nodes_scanned_per_pop = 512;

constexpr auto is_worse = [](const auto& a, const auto& b) {
  return std::tuple(a.rank, a.estimate, b.depth) > std::tuple(b.rank, b.estimate, a.depth);
};

}  // namespace

double prune_nodes(std::vector<Subproblem>& nodes, double cutoff) {
  double closed_bound = infinity;
  std::erase_if(nodes, [&](const Subproblem& node) {
    if (node.rank() < cutoff) return false;
    closed_bound = std::min(closed_bound, node.bound);
    return true;
  });
  return closed_bound;
}

double NodeQueue::proved_bound() const {
  return empty() ? infinity : std::ranges::min_element(slots_, {}, &Subproblem::bound)->bound;
}

void NodeQueue::copy_to(std::vector<Subproblem>& nodes) const {
  for (const Key& key : heap_) nodes.push_back(slots_[key.slot]);
}

void NodeQueue::push(Subproblem node) {
  if (vacant_.empty()) {
    vacant_.push_back(static_cast<std::uint32_t>(slots_.size()));
    slots_.emplace_back();
  }
  heap_.push_back({node.rank(), node.estimate, node.depth, vacant_.back()});
  slots_[vacant_.back()] = std::move(node);
  vacant_.pop_back();
  std::push_heap(heap_.begin(), heap_.end(), is_worse);
}

void NodeQueue::absorb(std::vector<Subproblem>& nodes) {
  for (Subproblem& node : nodes) push(std::move(node));
  nodes.clear();
}

Subproblem NodeQueue::pop(bool seeking_a_point) {
  if (seeking_a_point && pops_since_dive_++ > size() / nodes_scanned_per_pop) {
    pops_since_dive_ = 0;
    raise_best_estimate();
  }
  std::pop_heap(heap_.begin(), heap_.end(), is_worse);
  return take_last();
}

Subproblem NodeQueue::take_last() {
  const std::uint32_t slot = heap_.back().slot;
  heap_.pop_back();
  Subproblem node = std::move(slots_[slot]);
  vacate(slot);
  return node;
}

void NodeQueue::vacate(std::uint32_t slot) {
  slots_[slot].bound = infinity;
  vacant_.push_back(slot);
}

// Each ancestor moves one level down, which keeps the heap's order everywhere below the top.
void NodeQueue::raise_best_estimate() {
  auto position = std::ranges::min_element(heap_, {}, &Key::estimate) - heap_.begin();
  for (; position > 0; position = (position - 1) / 2) std::swap(heap_[position], heap_[(position - 1) / 2]);
}

double NodeQueue::prune(double cutoff) {
  double closed_bound = infinity;
  std::erase_if(heap_, [&](const Key& key) {
    if (key.rank < cutoff) return false;
    closed_bound = std::min(closed_bound, slots_[key.slot].bound);
    vacate(key.slot);
    return true;
  });
  std::make_heap(heap_.begin(), heap_.end(), is_worse);
  return closed_bound;
}

std::vector<Subproblem> NodeQueue::release() {
  std::vector<Subproblem> nodes;
  nodes.reserve(size());
  for (const Key& key : heap_) nodes.push_back(std::move(slots_[key.slot]));
  heap_.clear();
  slots_.clear();
  vacant_.clear();
  return nodes;
}

}  // namespace minlp

#include "common/search/node_queue.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

namespace minlp {
namespace {

// Finding the best estimate reads the whole heap, so it is done once in as many pops as pay for that.
constexpr std::size_t nodes_scanned_per_pop = 512;

constexpr auto is_worse = [](const Subproblem& a, const Subproblem& b) {
  return std::tuple(a.rank(), a.estimate, b.depth) > std::tuple(b.rank(), b.estimate, a.depth);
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

void NodeQueue::push(Subproblem node) {
  heap_.push_back(std::move(node));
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
  Subproblem node = std::move(heap_.back());
  heap_.pop_back();
  return node;
}

Subproblem NodeQueue::pop_poor() {
  Subproblem leaf = std::move(heap_.back());
  heap_.pop_back();
  return leaf;
}

// Each ancestor moves one level down, which keeps the heap's order everywhere below the top.
void NodeQueue::raise_best_estimate() {
  auto position = std::ranges::min_element(heap_, {}, &Subproblem::estimate) - heap_.begin();
  for (; position > 0; position = (position - 1) / 2) std::swap(heap_[position], heap_[(position - 1) / 2]);
}

double NodeQueue::prune(double cutoff) {
  const double closed_bound = prune_nodes(heap_, cutoff);
  std::make_heap(heap_.begin(), heap_.end(), is_worse);
  return closed_bound;
}

std::vector<Subproblem> NodeQueue::release() { return std::exchange(heap_, {}); }

}  // namespace minlp

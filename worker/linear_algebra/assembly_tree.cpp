#include "worker/linear_algebra/assembly_tree.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>
#include <numeric>
#include <utility>

namespace minlp::grg {
namespace {

constexpr int none = -1;
constexpr std::int64_t most_factor_entries = 60'000'000;
// A front joins its parent if the two then store at most this many zeros, which cost less than a front's set-up,
constexpr double free_zeros = 48;
// or zeros for at most this share of their entries.
constexpr double zero_share = 0.05;
constexpr int columns_between_checks = 256;

std::vector<int> inverse_of(const std::vector<int>& permutation) {
  std::vector<int> inverse(permutation.size());
  for (int k = 0; k < std::ssize(permutation); ++k) inverse[permutation[k]] = k;
  return inverse;
}

std::vector<int> minimum_degree_order(int order, std::span<const Position> pattern) {
  std::vector<Eigen::Triplet<double>> triplets;
  for (int k = 0; k < order; ++k) triplets.emplace_back(k, k, 1);
  for (const auto [i, j] : pattern) triplets.emplace_back(std::max(i, j), std::min(i, j), 1);
  Eigen::SparseMatrix<double> lower(order, order);
  lower.setFromTriplets(triplets.begin(), triplets.end());
  Eigen::AMDOrdering<int>::PermutationType permutation;
  Eigen::AMDOrdering<int>()(lower.selfadjointView<Eigen::Lower>(), permutation);
  return {permutation.indices().begin(), permutation.indices().end()};
}

/// Sorts the pattern into the columns of one triangle, in the order of tree.original.
void link_entries(AssemblyTree& tree, std::span<const Position> pattern, bool lower) {
  const std::vector<int> number = inverse_of(tree.original);
  const auto placed = [&](Position at) {
    const auto [least, most] = std::minmax(number[at.row], number[at.column]);
    return lower ? Position{most, least} : Position{least, most};
  };
  tree.column_start.assign(number.size() + 1, 0);
  for (const Position at : pattern) ++tree.column_start[placed(at).column];
  std::partial_sum(tree.column_start.begin(), tree.column_start.end(), tree.column_start.begin());
  tree.links.resize(pattern.size());
  for (int source = 0; source < std::ssize(pattern); ++source) {
    const auto [row, column] = placed(pattern[source]);
    tree.links[--tree.column_start[column]] = {row, source};
  }
}

/// The elimination tree, whose nodes may stand for several unknowns.
struct Forest {
  std::vector<int> parent;
  std::vector<int> below;  ///< The entries of the factor's column, under the diagonal.
  std::vector<int> owner;  ///< The last unknown of each one's front.
};

// Row k of the factor is the union of the paths from the entries of the upper triangle's column k up to k.
std::optional<Forest> eliminate_symbolically(const AssemblyTree& upper, const StopRule& stop) {
  const int order = static_cast<int>(upper.original.size());
  Forest forest{.parent = std::vector(order, none), .below = std::vector(order, 0)};
  std::vector<int> visited(order, none);
  std::int64_t entries = 0;
  for (int k = 0; k < order; ++k) {
    visited[k] = k;
    for (const AssemblyTree::Link& link : upper.column(k)) {
      for (int i = link.row; visited[i] != k; i = forest.parent[i]) {
        if (forest.parent[i] == none) forest.parent[i] = k;
        visited[i] = k;
        ++forest.below[i];
        ++entries;
      }
    }
    if (entries > most_factor_entries || (k % columns_between_checks == 0 && stop.reached())) return std::nullopt;
  }
  return forest;
}

void amalgamate(Forest& forest) {
  const int order = static_cast<int>(forest.parent.size());
  std::vector<double> pivots(order, 1), zeros(order, 0);
  forest.owner.resize(order);
  for (int k = 0; k < order; ++k) {
    forest.owner[k] = k;
    const int parent = forest.parent[k];
    if (parent == none) continue;
    const double added = pivots[k] * (pivots[parent] + forest.below[parent] - forest.below[k]);
    const double all_zeros = zeros[k] + zeros[parent] + added;
    const double all_pivots = pivots[k] + pivots[parent];
    const double entries = all_pivots * (all_pivots / 2 + forest.below[parent]);
    if (added > 0 && all_zeros > std::max(free_zeros, zero_share * entries)) continue;
    forest.owner[k] = parent;
    pivots[parent] = all_pivots;
    zeros[parent] = all_zeros;
  }
  for (int k = order - 1; k >= 0; --k) forest.owner[k] = forest.owner[forest.owner[k]];
}

/// Renumbers the unknowns so that each subtree of fronts is a range, which ends with its root's own unknowns.
void number_in_postorder(AssemblyTree& tree, const Forest& forest) {
  const int order = static_cast<int>(forest.parent.size());
  std::vector<int> own(order), subtree(order), children(order);
  const auto parent_front = [&](int k) { return forest.parent[k] == none ? none : forest.owner[forest.parent[k]]; };
  for (int k = 0; k < order; ++k) {
    ++own[forest.owner[k]];
    ++subtree[forest.owner[k]];
    if (forest.owner[k] != k || parent_front(k) == none) continue;
    subtree[parent_front(k)] += subtree[k];
    ++children[parent_front(k)];
  }
  // Both count down: the next place for a front's own unknowns, and the end of the room left for its children.
  std::vector<int> next_own(order), children_end(order), original(order);
  int roots_end = order;
  for (int k = order - 1; k >= 0; --k) {
    if (forest.owner[k] == k) {
      int& end = parent_front(k) == none ? roots_end : children_end[parent_front(k)];
      next_own[k] = end;
      children_end[k] = end - own[k];
      tree.fronts.push_back({.first = children_end[k], .last = end, .children = children[k]});
      end -= subtree[k];
    }
    original[--next_own[forest.owner[k]]] = tree.original[k];
  }
  tree.original = std::move(original);
  std::ranges::sort(tree.fronts, {}, &AssemblyTree::Front::first);
}

bool find_rows(AssemblyTree& tree, const StopRule& stop) {
  std::vector<int> seen(tree.original.size(), none), rows;
  std::vector<const AssemblyTree::Front*> waiting;
  for (AssemblyTree::Front& front : tree.fronts) {
    rows.clear();
    const auto include = [&](int row) {
      if (row >= front.last && std::exchange(seen[row], front.first) != front.first) rows.push_back(row);
    };
    for (int child = 0; child < front.children; ++child, waiting.pop_back()) {
      std::ranges::for_each(tree.rows_of(*waiting.back()), include);
    }
    for (int k = front.first; k < front.last; ++k) {
      for (const AssemblyTree::Link& link : tree.column(k)) include(link.row);
      const double size = static_cast<double>(rows.size()) + front.last - k;
      tree.operations += size * size / 2;
    }
    std::ranges::sort(rows);
    front.first_row = static_cast<int>(tree.rows.size());
    front.row_count = static_cast<int>(rows.size());
    tree.rows.insert(tree.rows.end(), rows.begin(), rows.end());
    waiting.push_back(&front);
    if (front.row_count > columns_between_checks && stop.reached()) return false;
  }
  return true;
}

}  // namespace

std::optional<AssemblyTree> plan_factorisation(int order, std::span<const Position> pattern, const StopRule& stop) {
  AssemblyTree tree;
  if (order > 0) tree.original = minimum_degree_order(order, pattern);
  link_entries(tree, pattern, false);
  std::optional<Forest> forest = eliminate_symbolically(tree, stop);
  if (!forest) return std::nullopt;
  amalgamate(*forest);
  number_in_postorder(tree, *forest);
  link_entries(tree, pattern, true);
  if (!find_rows(tree, stop)) return std::nullopt;
  return tree;
}

}  // namespace minlp::grg

#include "common/model/symmetry/automorphisms.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "common/model/mix_bits.hpp"

namespace minlp {
namespace {

std::uint64_t mixed(std::uint64_t value) { return mix_bits(value + 0x9e3779b97f4a7c15U); }

/// The vertices whose class differs from the one that they have on the other side, by class.
std::vector<int> moved(const std::vector<std::uint64_t>& classes, const std::vector<std::uint64_t>& other) {
  std::vector<int> vertices;
  for (int v = 0; v < std::ssize(classes); ++v) {
    if (classes[v] != other[v]) vertices.push_back(v);
  }
  std::ranges::stable_sort(vertices, {}, [&](int v) { return classes[v]; });
  return vertices;
}

}  // namespace

Automorphisms::Automorphisms(const ColouredGraph& graph, std::int64_t work) : graph_(graph), work_left_(work) {
  for (const int colour : graph.colours) classes_.push_back(mixed(colour));
  refine(classes_);
}

std::size_t Automorphisms::count_of(const Classes& classes) {
  table_.assign(std::bit_ceil(2 * classes.size() + 1), 0);
  const std::size_t mask = table_.size() - 1;
  std::size_t count = 0;
  for (const std::uint64_t name : classes) {
    std::size_t place = name & mask;
    while (table_[place] != 0 && table_[place] != name) place = (place + 1) & mask;
    count += std::exchange(table_[place], name) == 0 ? 1 : 0;
  }
  return count;
}

/// A class is named by a hash of its history, so that classes which correspond on two sides have one name.
void Automorphisms::refine(Classes& classes) {
  for (std::size_t count = count_of(classes); !is_exhausted();) {
    work_left_ -= graph_.size() + graph_.arc_count;
    next_ = classes;
    for (int v = 0; v < graph_.size(); ++v) {
      for (const auto& [target, label] : graph_.arcs[v]) {
        const auto bits = std::bit_cast<std::uint64_t>(label);
        next_[v] += mixed(classes[target] ^ bits);
        next_[target] += mixed(~classes[v] ^ bits);
      }
    }
    classes.swap(next_);
    if (const std::size_t before = std::exchange(count, count_of(classes)); count == before) return;
  }
}

void Automorphisms::single_out(Classes& classes, int vertex) {
  classes[vertex] = mixed(classes[vertex]);
  refine(classes);
}

void Automorphisms::pin(int vertex) {
  pinned_.push_back(vertex);
  single_out(classes_, vertex);
  last_from_ = -1;
}

// Most symmetries of models move few vertices, so those whose class is the same on both sides are taken to stay.
std::optional<std::vector<int>> Automorphisms::find(int from, int to) {
  if (std::exchange(last_from_, from) != from) single_out(from_classes_ = classes_, from);
  Classes left = from_classes_;
  Classes right = classes_;
  single_out(right, to);
  std::vector<int> image(graph_.size());
  while (!is_exhausted()) {
    work_left_ -= graph_.size() + graph_.arc_count;
    const std::vector<int> sources = moved(left, right);
    const std::vector<int> targets = moved(right, left);
    if (!std::ranges::equal(sources, targets, [&](int s, int t) { return left[s] == right[t]; })) break;
    std::iota(image.begin(), image.end(), 0);
    for (std::size_t k = 0; k < sources.size(); ++k) image[sources[k]] = targets[k];
    if (image[from] == to && is_automorphism(image)) return image;
    const auto is_ambiguous = [&](int v) { return std::ranges::count(left, left[v]) > 1; };
    const auto pair = std::ranges::adjacent_find(sources, {}, [&](int v) { return left[v]; });
    const auto open = pair != sources.end() ? pair : std::ranges::find_if(sources, is_ambiguous);
    if (open == sources.end()) break;
    single_out(left, *open);
    single_out(right, image[*open]);
  }
  return std::nullopt;
}

bool Automorphisms::is_automorphism(const std::vector<int>& image) const {
  if (std::ranges::any_of(pinned_, [&](int v) { return image[v] != v; })) return false;
  std::vector<ColouredGraph::Arc> arcs;
  for (int v = 0; v < graph_.size(); ++v) {
    if (graph_.colours[v] != graph_.colours[image[v]]) return false;
    arcs = graph_.arcs[v];
    for (ColouredGraph::Arc& arc : arcs) arc.target = image[arc.target];
    if (arcs != graph_.arcs[v]) std::sort(arcs.begin(), arcs.end());
    if (arcs != graph_.arcs[image[v]]) return false;
  }
  return true;
}

}  // namespace minlp

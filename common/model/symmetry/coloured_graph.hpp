#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "common/model/model.hpp"

namespace minlp {

/// A directed graph with labels. A permutation that keeps its colours and its arcs maps the model onto itself.
struct ColouredGraph {
  struct Arc {
    int target = 0;
    double label = 0;

    bool operator==(const Arc&) const = default;
    bool operator<(const Arc& other) const { return std::pair(target, label) < std::pair(other.target, other.label); }
  };

  std::vector<int> colours;            ///< The model's variables come first.
  std::vector<std::vector<Arc>> arcs;  ///< Of each vertex, ascending.
  std::int64_t arc_count = 0;

  int size() const { return static_cast<int>(colours.size()); }
};

/// Sums are flattened and squares multiplied out, so that the order of writing does not hide a symmetry. Variables that
/// are marked keep their places. None if the model is too deep, or needs more than `most_arcs`.
std::optional<ColouredGraph> graph_of(const Model& model, const std::vector<char>& is_pinned, std::int64_t most_arcs);

}  // namespace minlp

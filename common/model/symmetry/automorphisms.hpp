#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "common/model/symmetry/coloured_graph.hpp"

namespace minlp {

/// Finds automorphisms by individualising and refining, along one path and without backtracking. It may miss some, and
/// checks each one that it returns. nauty and bliss find all, but cannot be given a limit of work.
class Automorphisms {
 public:
  /// The graph must outlive this. Work is counted in visits of arcs and vertices.
  Automorphisms(const ColouredGraph& graph, std::int64_t work);

  /// Vertices of different classes cannot be mapped onto each other.
  std::uint64_t class_of(int vertex) const { return classes_[vertex]; }
  /// The image of each vertex under one that takes `from` to `to`.
  std::optional<std::vector<int>> find(int from, int to);
  /// All that are found later leave this vertex in its place.
  void pin(int vertex);
  bool is_exhausted() const { return work_left_ <= 0; }

 private:
  using Classes = std::vector<std::uint64_t>;

  void refine(Classes& classes);
  std::size_t count_of(const Classes& classes);
  void single_out(Classes& classes, int vertex);
  bool is_automorphism(const std::vector<int>& image) const;

  const ColouredGraph& graph_;
  std::int64_t work_left_;
  Classes classes_;
  std::vector<int> pinned_;
  int last_from_ = -1;
  Classes from_classes_;  ///< With last_from_ singled out.
  Classes next_, table_;
};

}  // namespace minlp

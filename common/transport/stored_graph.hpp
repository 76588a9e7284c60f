#pragma once

#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "common/presolve/problem.hpp"

namespace minlp {

inline void require_stored(bool condition, const char* what) {
  if (!condition) throw std::runtime_error(std::string("it holds an impossible ") + what);
}

/// An expression graph as plain data. Its black boxes are only named.
struct StoredGraph {
  struct Node {
    Op op = Op::constant;
    int index = 0;
    double value = 0;
    std::vector<ExprId> operands;
  };
  std::vector<std::string> black_boxes;
  std::vector<Node> nodes;

  static StoredGraph of(const ExpressionGraph& graph);
  /// Fills an empty graph, and brings the functions' expressions in line with it. Black boxes are taken from `known`.
  /// Throws if anything is out of range.
  void restore(ExpressionGraph& graph, std::span<Function* const> functions, int variable_count,
               std::span<const BlackBox> known) const;
};

/// The functions whose expressions are in the graph of a model, or of a map.
std::vector<Function*> functions_of(Model& model);
std::vector<Function*> functions_of(VariableMap& map);

}  // namespace minlp

#pragma once

#include <span>
#include <vector>

#include "common/model/limits/germ.hpp"

namespace minlp {

/// A way to a limit, on which some variables move and the others keep the values of a point.
class Path {
 public:
  /// The point keeps the variables' bounds, domains and ordered sets. The model must outlive this.
  Path(const Model& model, std::span<const double> point);

  bool moves(int variable) const { return moves_[variable] != 0; }
  /// The caller sees to it that the variable keeps its bounds and its domain.
  void move(int variable, Germ germ);
  /// For what the caller knows of a node beyond what its operands show.
  void assume(ExprId node, Germ germ);
  /// Must follow the above, and precede the rest.
  void evaluate();

  const Germ& operator[](ExprId node) const { return nodes_[node]; }
  Germ of(const Function& function) const;
  bool keeps(const Row& row) const;

 private:
  const Model* model_;
  std::vector<Germ> variables_, nodes_;
  std::vector<char> moves_;
  ExprId assumed_node_ = no_expression;
  Germ assumed_;
};

}  // namespace minlp

#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "common/model/intervals/interval.hpp"

namespace minlp {

/// What one pass up a model's graph tells about each node, over the box of the model's bounds.
/// The graph may grow meanwhile. A node keeps the range that it had when it was first reached.
class NodeFacts {
 public:
  static constexpr int not_quadratic = 3;
  static constexpr int no_variable = -1;
  static constexpr int several_variables = -2;

  explicit NodeFacts(const Model& model) : model_(model) {}

  const Model& model() const { return model_; }
  const ExpressionGraph& graph() const { return model_.graph; }
  /// Holds the node's values where it is defined, but for the rounding of sums and products.
  Interval range(ExprId id) { return facts(id).range; }
  Interval range(const Function& function);
  /// 0, 1, 2 or not_quadratic.
  int degree(ExprId id) { return facts(id).degree; }
  /// The two factors of a product or a square, if both are of degree 1.
  std::optional<std::pair<ExprId, ExprId>> affine_factors(ExprId id);
  /// The node's only variable, or no_variable, or several_variables.
  int sole_variable(ExprId id) { return facts(id).sole_variable; }

 private:
  struct Facts {
    Interval range;
    int degree = 0;
    int sole_variable = no_variable;
  };

  const Facts& facts(ExprId id) {
    while (static_cast<int>(facts_.size()) <= id) facts_.push_back(derive(static_cast<ExprId>(facts_.size())));
    return facts_[id];
  }
  Facts derive(ExprId id);
  int derive_degree(ExprId id) const;

  const Model& model_;
  std::vector<Facts> facts_;
  std::vector<Interval> operand_ranges_;
};

}  // namespace minlp

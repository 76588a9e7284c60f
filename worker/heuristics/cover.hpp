#pragma once

#include <vector>

#include "common/model/model.hpp"
#include "worker/random.hpp"

namespace minlp {

/// Chooses variables whose fixing makes some expressions linear (Berthold and Gleixner's Undercover).
class Cover {
 public:
  /// The model must outlive the cover.
  Cover(const Model& model, std::vector<ExprId> expressions);

  /// A small cover, marked by variable. It avoids the last one where it can, so that the two sides of a set of
  /// products take turns.
  const std::vector<char>& next(Random& random);

 private:
  void make_linear(ExprId root);
  void make_constant(ExprId root);
  double cost_of_fixing(ExprId root);

  const Model& model_;
  std::vector<ExprId> expressions_;
  std::vector<int> uses_;  ///< By variable: the nodes that have it as an operand.
  std::vector<double> costs_;
  std::vector<char> is_fixed_;
  std::vector<char> is_linear_, is_constant_, is_reached_;  ///< By node.
  std::vector<ExprId> reached_;
};

}  // namespace minlp

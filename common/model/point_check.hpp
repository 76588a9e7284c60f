#pragma once

#include <span>
#include <vector>

#include "common/model/model.hpp"
#include "common/model/proof_tolerances.hpp"

namespace minlp {

/// The value of every node at x, NaN where it is undefined. The plain reference for the fast Evaluator.
std::vector<double> evaluate_graph(const ExpressionGraph& graph, std::span<const double> x);
/// A function's value, given evaluate_graph's result.
double evaluate_function(const Function& function, std::span<const double> x, std::span<const double> node_values);

struct PointCheck {
  /// Defined everywhere, within the tolerance of rows and bounds, and exactly in its domains and ordered sets. A row's
  /// tolerance is not widened by its discrete terms, such as a big-M; see docs/statuses.md.
  bool feasible = false;
  double objective = 0;  ///< In the model's own sense.
  double violation = 0;  ///< The worst of rows and bounds, divided by max(1, |bound|).
  std::vector<double> row_values;
};

PointCheck check_point(const Model& model, std::span<const double> x);

}  // namespace minlp

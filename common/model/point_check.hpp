#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/model/model.hpp"
#include "common/model/proof_tolerances.hpp"

namespace minlp {

/// The value of every node at x, NaN where it is undefined. The plain reference for the fast Evaluator.
std::vector<double> evaluate_graph(const ExpressionGraph& graph, std::span<const double> x);
/// A function's value, given evaluate_graph's result.
double evaluate_function(const Function& function, std::span<const double> x, std::span<const double> node_values);

/// A row that a point misses by more than the tolerance and the rounding of its terms.
struct MissedRow {
  int row = 0;
  double miss = 0;
};

struct PointCheck {
  /// Defined everywhere, exactly in its domains and ordered sets, and within the tolerance of rows and bounds, plus the
  /// rounding of their terms. A row in huge units may be missed by more: see `missed`.
  bool feasible = false;
  /// The row that is missed most. A feasible point misses a row only by what a move of the tolerance in its continuous
  /// variables would mend, and by at most the tolerance times its side.
  std::optional<MissedRow> missed;
  bool is_refuted = false;     ///< It is not feasible, since a row that has a value is missed.
  bool is_excused = false;     ///< A row is missed by more than the tolerance, but within the rounding of its terms.
  double objective = 0;        ///< In the model's own sense.
  double objective_error = 0;  ///< The rounding of its terms.
  double violation = 0;        ///< The worst of rows and bounds, divided by max(1, |bound|).
  std::vector<double> row_values;

  bool is_strictly_feasible() const { return feasible && !missed; }
};

PointCheck check_point(const Model& model, std::span<const double> x, double tolerance = feasibility_tolerance);

}  // namespace minlp

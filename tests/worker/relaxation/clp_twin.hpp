#pragma once

#include <ClpSimplex.hpp>
#include <algorithm>
#include <span>
#include <vector>

#include "worker/lp/linear_program.hpp"

namespace minlp::test {

/// The same LP in Clp, as an oracle.
class ClpTwin {
 public:
  ClpTwin(std::span<const double> cost, std::span<const LpRow> rows) {
    clp.setLogLevel(0);
    clp.resize(0, static_cast<int>(cost.size()));
    for (int j = 0; j < clp.numberColumns(); ++j) {
      clp.setObjectiveCoefficient(j, cost[j]);
      set_bounds(j, -infinity, infinity);
    }
    add({{{0, 1}}});  // Clp does not cope with a matrix that has no entries.
    for (const LpRow& row : rows) add(row);
  }

  void add(const LpRow& row) {
    std::vector<int> columns;
    std::vector<double> coefficients;
    for (const auto& [j, coefficient] : row.terms) {
      columns.push_back(j);
      coefficients.push_back(coefficient);
    }
    clp.addRow(static_cast<int>(columns.size()), columns.data(), coefficients.data(), finite(row.lower),
               finite(row.upper));
  }

  void set_bounds(int column, double lower, double upper) { clp.setColumnBounds(column, finite(lower), finite(upper)); }

  /// From scratch. Infinity if the LP is infeasible, -infinity if it is unbounded.
  double minimum() {
    // Clp can take an unbounded LP for an infeasible one, so feasibility is settled first, without costs.
    ClpSimplex costless(clp);
    for (int j = 0; j < clp.numberColumns(); ++j) costless.setObjectiveCoefficient(j, 0);
    costless.dual();
    if (!costless.isProvenOptimal()) return infinity;
    ClpSimplex copy(clp);
    copy.primal();
    return copy.isProvenOptimal() ? copy.objectiveValue() : -infinity;
  }

  ClpSimplex clp;

 private:
  static double finite(double bound) { return std::clamp(bound, -COIN_DBL_MAX, COIN_DBL_MAX); }
};

}  // namespace minlp::test

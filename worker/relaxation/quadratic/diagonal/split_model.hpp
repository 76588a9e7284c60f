#pragma once

#include <optional>
#include <vector>

#include "common/search/stop_rule.hpp"
#include "worker/relaxation/quadratic/quadratic_model.hpp"
#include "worker/sdp/dense.hpp"

namespace minlp::quadratic {

/// A variable x with its own part of the objective, and perhaps a binary y without which it is 0.
struct Item {
  static constexpr int no_switch = -1;
  int variable = 0;
  int switch_variable = no_switch;
  Interval range;     ///< While it is on.
  double square = 0;  ///< Its cost is square × x² + slope × x + charge × y.
  double slope = 0;
  double charge = 0;
  std::vector<double> x_column, y_column;  ///< Their coefficients in the rows.
};

/// Minimises constant + x' coupling x + the items' own costs, under a few linear rows. The coupling is semidefinite,
/// and the items have the largest diagonal that leaves it so (Frangioni and Gentile, 2007).
struct SplitModel {
  /// constant + the items' columns >= 0, or = 0.
  struct Row {
    double constant = 0;
    bool is_equation = false;
  };

  std::vector<Variable> variables;
  std::vector<Item> items;
  std::vector<Row> rows;
  sdp::Matrix<double> coupling;
  double constant = 0;
  /// The share of the diagonal of the items with switches that they have taken.
  double split_share = 0;

  int size() const { return static_cast<int>(items.size()); }
};

/// None unless the box is bounded, at least so many variables with products have switches, the other rows are linear
/// and at most so many, and the diagonal was found.
std::optional<SplitModel> split_diagonal(const QuadraticModel& model, int least_switches, int most_rows,
                                         const StopRule& stop);

}  // namespace minlp::quadratic

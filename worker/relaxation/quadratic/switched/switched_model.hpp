#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "common/search/warm_start.hpp"
#include "worker/relaxation/quadratic/quadratic_model.hpp"

namespace minlp::quadratic {

/// normal' u <= limit, which holds always, or while a switch has a value.
struct SwitchedRow {
  static constexpr int always = -1;
  std::vector<double> normal;
  double limit = 0;
  int switch_number = always;
  bool value = false;
};

/// A model whose only costs are on binaries, which turn linear rows in a few continuous variables on and off: the
/// largest feasible subsystem, or the classifier with the fewest errors. It needs no bounds on those variables.
struct SwitchedModel {
  /// A variable of the model that only takes up the slack of one side.
  struct Slack {
    int variable = 0;
    int side = -1;
    int switch_number = SwitchedRow::always;
    std::array<Interval, 2> ranges;  ///< For each value of the switch.
  };

  QuadraticModel source;
  std::vector<int> switches;  ///< The binaries,
  std::vector<double> cost;   ///< and their costs.
  std::vector<LpRow> switch_rows;
  std::vector<int> coordinates;  ///< The continuous variables but the slacks,
  std::vector<double> units;     ///< each of which is its unit times u.
  std::vector<SwitchedRow> rows;
  std::vector<Slack> slacks;

  int dimension() const { return static_cast<int>(coordinates.size()); }
  /// The model's point for u and these values of the switches.
  std::vector<double> point_of(std::span<const double> u, std::span<const double> values) const;
};

/// None unless each side is linear in the binaries alone, or linear in the other variables once one binary has a value.
std::optional<SwitchedModel> read_switched_model(const QuadraticModel& model, int largest_dimension);

}  // namespace minlp::quadratic

#pragma once

#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "common/model/intervals/interval.hpp"

namespace minlp {

/// The bounds of a model's variables, and of any columns that follow them.
struct Box {
  std::vector<double> lower;
  std::vector<double> upper;

  Box() = default;
  Box(std::vector<double> lower_bounds, std::vector<double> upper_bounds)
      : lower(std::move(lower_bounds)), upper(std::move(upper_bounds)) {}
  explicit Box(const Model& model) {
    for (const Variable& variable : model.variables) push_back(bounds_of(variable));
  }

  int size() const { return static_cast<int>(lower.size()); }
  Interval operator[](int column) const { return {lower[column], upper[column]}; }
  bool is_fixed(int column) const { return lower[column] == upper[column]; }
  void set(int column, Interval bounds) {
    lower[column] = bounds.lower;
    upper[column] = bounds.upper;
  }
  void push_back(Interval bounds) {
    lower.push_back(bounds.lower);
    upper.push_back(bounds.upper);
  }
};

/// A copy of the model with the bounds of the box, and these initial values or none.
inline Model model_in(Model model, const Box& box, std::span<const double> start = {}) {
  for (int j = 0; j < model.variable_count(); ++j) {
    Variable& variable = model.variables[j];
    variable.lower = box.lower[j];
    variable.upper = box.upper[j];
    variable.initial = start.empty() ? std::nullopt : std::optional(start[j]);
  }
  return model;
}

}  // namespace minlp

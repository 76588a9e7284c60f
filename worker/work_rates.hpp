#pragma once

#include "common/model/model.hpp"

// What a step adds to the work clock (Statistics::work), fitted to the time that it takes in nanoseconds. The simplex
// method, GRG and the relaxators count their own. A wrong rate shares the time unevenly, and harms no result.
namespace minlp::work_rate {

inline constexpr double node = 1500;
inline constexpr double column_at_a_node = 8;
inline constexpr double propagated_term = 12;
inline constexpr double propagated_piece = 250;
inline constexpr double pair_of_tasks = 60;
inline constexpr double curve_step = 25;
inline constexpr double separated_piece = 150;
inline constexpr double separated_tangent_term = 60;
inline constexpr double separated_product = 600;
inline constexpr double added_cut = 800;
/// For each variable, row, term and operation of a model.
inline constexpr double checked_item = 15;
inline constexpr double presolved_item = 1500;
inline constexpr double lifted_item = 2000;
/// For each unit that a heuristic counts for itself.
inline constexpr double heuristic_step = 1000;
inline constexpr double heuristic_item = 4;

}  // namespace minlp::work_rate

namespace minlp {

/// The variables, rows, linear terms and operations of a model.
inline double item_count(const Model& model) {
  double count = model.variable_count() + model.row_count() + model.graph.size();
  for (int i = 0; i <= model.row_count(); ++i) count += static_cast<double>(model.function(i).linear.size());
  return count;
}

}  // namespace minlp

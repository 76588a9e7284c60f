#pragma once

#include <vector>

#include "common/model/model.hpp"

namespace minlp {

/// A discrete variable within this of a member counts as integral, and a member of an ordered set as zero.
inline constexpr double integrality_tolerance = 1e-6;

inline std::vector<int> discrete_variables(const Model& model) {
  std::vector<int> discrete;
  for (int j = 0; j < model.variable_count(); ++j) {
    if (model.variables[j].is_discrete()) discrete.push_back(j);
  }
  return discrete;
}

}  // namespace minlp

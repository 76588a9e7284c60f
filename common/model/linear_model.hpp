#pragma once

#include <algorithm>

#include "common/model/model.hpp"

namespace minlp {

inline bool has_linear_rows(const Model& model) {
  return std::ranges::all_of(model.rows, [](const Row& row) { return row.body.is_linear(); });
}

inline bool has_only_linear_functions(const Model& model) {
  return model.objective.is_linear() && has_linear_rows(model);
}

}  // namespace minlp

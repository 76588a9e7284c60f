#pragma once

#include <algorithm>

#include "common/model/model.hpp"

namespace minlp {

inline bool has_only_linear_functions(const Model& model) {
  return model.objective.is_linear() &&
         std::ranges::all_of(model.rows, [](const Row& row) { return row.body.is_linear(); });
}

}  // namespace minlp

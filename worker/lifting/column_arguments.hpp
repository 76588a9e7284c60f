#pragma once

#include <span>
#include <vector>

#include "worker/lifting/lifting.hpp"

namespace minlp {

/// The columns from which an auxiliary column is computed.
inline std::vector<int> arguments_of(const Lifting& lifting, int column) {
  std::vector<int> arguments;
  if (const int piece = lifting.piece_of[column]; piece >= 0) {
    const std::span<const int> columns = lifting.pieces[piece]->columns();
    arguments.assign(columns.begin() + 1, columns.end());
  } else if (const int row = lifting.defining_row_of[column]; row >= 0) {
    for (const LinearTerm& term : lifting.linear.rows[row].body.linear) arguments.push_back(term.variable);
    arguments.pop_back();
  }
  return arguments;
}

}  // namespace minlp

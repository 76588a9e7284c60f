#pragma once

#include <span>
#include <vector>

#include "common/model/box.hpp"
#include "worker/lp/linear_program.hpp"

namespace minlp {

/// The bounds of the LP's columns that hold in the whole tree, and so may be used in a cut.
struct ColumnBox : Box {
  std::vector<char> is_integer;

  ColumnBox(const Model& model, int column_count);

  bool is_binary(int j) const { return is_integer[j] != 0 && lower[j] == 0 && upper[j] == 1; }
};

/// Takes fixed columns, and coefficients below `least_share` of the largest, out of a cut `terms ≤ upper`, relaxing it
/// by as much as they can contribute. False if a small one has no bound to do that with; it then stays.
bool remove_small_terms(LpRow& cut, const Box& box, double least_share);

/// Lowers the coefficients of integer columns that are larger than the cut `terms ≤ upper` needs.
void tighten_coefficients(LpRow& cut, const ColumnBox& box);

/// The distance by which x violates a cut `terms ≤ upper`.
double efficacy(const LpRow& cut, std::span<const double> x);

}  // namespace minlp

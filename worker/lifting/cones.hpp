#pragma once

#include <vector>

#include "worker/lifting/lifting.hpp"

namespace minlp {

/// A Function that is linear in the columns.
using Affine = Function;

/// target += weight × addend. The terms are left for gather_terms to sort.
void accumulate(Affine& target, double weight, const Affine& addend);
Affine negated(const Affine& form);

/// A quadratic row as Σ legs² ≤ axis². Where the axis has one sign, that is a convex set.
struct Cone {
  int row = 0;
  bool is_whole_row = false;  ///< The row has no other side.
  std::vector<Affine> legs;
  Affine axis;
};

/// The sides of the lifted rows that are cones. Those that are convex term by term are left out.
std::vector<Cone> find_cones(const Lifting& lifting);

}  // namespace minlp

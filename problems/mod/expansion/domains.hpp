#pragma once

#include <vector>

#include "common/model/model.hpp"
#include "problems/mod/expansion/evaluator.hpp"

namespace minlp::mod {

/// The intervals and points of a union that has an interval in it, as {0} union interval[2, 5] has. Else empty.
std::vector<Set::Interval> pieces_of_union(const Expr& set, Evaluator& evaluator, Budget& budget);

/// What is left of the pieces within a variable's bounds and domain: ascending, and with a gap between any two.
std::vector<Set::Interval> pieces_within(std::vector<Set::Interval> pieces, const Variable& variable);

/// Keeps variable j in one of several finite pieces. Each gap gets a binary variable, which is 1 above it.
void confine_to_pieces(Model& model, int j, const std::vector<Set::Interval>& pieces, Domain of_switches);

}  // namespace minlp::mod

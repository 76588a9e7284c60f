#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/model/model.hpp"
#include "worker/linear_algebra/sparse_lists.hpp"

namespace minlp::grg {

/// A point near the model's start but off its bounds, where derivatives have ordinary sizes.
std::vector<double> typical_point(const Model& model);

/// The nearest power of two, by which scaling loses no digits.
double power_of_two(double value);

/// Units for the variables, then the rows, that bring a Jacobian's entries near 1. Only linear rows have a say in
/// the variables' units, because a derivative at one point says little about the next.
std::vector<double> balanced_units(const SparseLists& rows, int variable_count,
                                   std::span<const std::uint8_t> nonlinear);

}  // namespace minlp::grg

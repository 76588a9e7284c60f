#pragma once

#include <span>

#include "common/model/algebra/rounded.hpp"
#include "common/model/model.hpp"

namespace minlp {

/// A continuous value is as near as a double gets to the one that is meant, even if it is whole.
inline Rounded rounded_value(double value, bool is_discrete) {
  return is_discrete ? Rounded::datum(value) : Rounded{value, proof_tolerance::cancellation * std::abs(value)};
}

/// A function's value with its error, given evaluate_graph's result. Whole multiples of discrete values add no error,
/// so a big-M widens no tolerance.
RoundedSum rounded_value(const Model& model, const Function& function, std::span<const double> x,
                         std::span<const double> node_values);

/// Keeps the digits that terms far larger than the difference would take from it.
inline Rounded difference(RoundedSum value, double side) {
  value.add(-side);
  return value.total();
}

}  // namespace minlp

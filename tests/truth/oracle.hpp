#pragma once

#include <optional>
#include <span>
#include <vector>

#include "tests/truth/typed_model.hpp"

namespace minlp::truth {

/// A point that is feasible whatever the rounding, or is the planted one. It refutes `infeasible`, and any bound above
/// it.
struct Witness {
  std::vector<double> x;
  double objective = 0;  ///< Minimised, and rounded up.
};

/// The best that sampling and random descent find.
std::optional<Witness> find_witness(const TypedModel& model);
/// The better of `witness` and what random descent finds near `start`.
std::optional<Witness> search_near(const TypedModel& model, std::span<const double> start,
                                   std::optional<Witness> witness);

/// Whether x surely misses a bound, a domain or a row by more than a returned point may.
bool is_surely_infeasible(const TypedModel& model, std::span<const double> x);

}  // namespace minlp::truth

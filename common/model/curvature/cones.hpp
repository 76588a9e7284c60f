#pragma once

#include <optional>
#include <vector>

#include "common/model/curvature/prover.hpp"

/// The one recogniser of second-order cones. Presolve turns a cone into a norm, the cone handler cuts one that presolve
/// could not orient, and the LP splits a long norm by its legs.
namespace minlp {

/// radicand ≤ first × second, where the radicand has a convex root and the factors are affine. The points at which
/// both factors are nonnegative form a convex set, and so do those at which both are nonpositive.
struct RotatedCone {
  Terms radicand;
  WeightedTerm first;
  WeightedTerm second;
};

enum class ConeReading : bool {
  /// The product is one of the row's terms, and the bounds make its factors nonnegative. Nothing is rounded.
  as_written,
  /// Failing that, a form with one negative eigenvalue gives two equal factors of unknown sign.
  multiplied_out,
};

/// Of the row's upper side if the sign is positive, else of its lower side. The prover is that of the graph's model.
std::optional<RotatedCone> cone_of(ConvexityProver& prover, ExpressionGraph& graph, const Row& row, double sign,
                                   ConeReading reading);

/// The affine functions whose squares add up to the radicand. Empty if there are none, or too many are coupled.
std::vector<Function> legs_of(const ExpressionGraph& graph, const Terms& radicand);

}  // namespace minlp

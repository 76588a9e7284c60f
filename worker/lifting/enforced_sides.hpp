#pragma once

#include <span>
#include <vector>

#include "common/model/box.hpp"
#include "worker/lifting/lifting.hpp"

namespace minlp {

/// The sides of a column's definition that an LP would gain by breaking.
struct EnforcedSides {
  bool under = false;
  bool over = false;

  bool has(EstimatorSide side) const { return side == EstimatorSide::under ? under : over; }
};

/// By column, given that tangents enforce the convex side of the `has_tangents` columns, whose parts then need nothing,
/// and that cones enforce the `is_cone` rows. This only saves work: no proof rests on it.
std::vector<EnforcedSides> enforced_sides_of(const Lifting& lifting, const Box& box,
                                             std::span<const EnforcedSides> has_tangents,
                                             std::span<const char> is_cone);

/// By column: the sides that estimators alone settle, since its piece is convex there and so are all that it reads.
std::vector<EnforcedSides> convex_sides_of(const Lifting& lifting, const Box& box);

}  // namespace minlp

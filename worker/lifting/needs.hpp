#pragma once

#include <span>
#include <vector>

#include "common/model/box.hpp"
#include "worker/lifting/lifting.hpp"

namespace minlp {

/// The halves of a column's definition that an LP would gain by breaking.
struct Need {
  bool at_least = false;
  bool at_most = false;

  bool has(Half half) const { return half == Half::at_least ? at_least : at_most; }
};

/// By column, given that tangents enforce the convex half of the `has_tangents` columns, whose parts then need nothing,
/// and that cones enforce the `is_cone` rows. Needs only save work: no proof rests on them.
std::vector<Need> needs_of(const Lifting& lifting, const Box& box, std::span<const Need> has_tangents,
                           std::span<const char> is_cone);

}  // namespace minlp

#pragma once

#include <span>

#include "common/model/model.hpp"

namespace minlp {

/// Whether a bounded effort proves that the objective improves without end on a path near the point, which need not be
/// feasible. On the path one variable approaches a pole, or a few run off, each at its own rate.
bool proves_divergence(const Model& model, std::span<const double> point);

}  // namespace minlp

#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/model/model.hpp"

namespace minlp {

/// Whether a row may be missed by the rounding of its terms, beyond the tolerance.
enum class RowRounding : bool { excuses, is_no_excuse };

/// A point near x, with the same discrete values, at which every function is defined and every row is met. None if a
/// few Gauss-Newton steps of least norm do not reach one.
std::optional<std::vector<double>> polish(const Model& model, std::span<const double> x, double tolerance,
                                          RowRounding rounding = RowRounding::excuses);

}  // namespace minlp

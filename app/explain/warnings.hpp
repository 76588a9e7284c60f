#pragma once

#include <optional>
#include <string>

#include "app/solve.hpp"

namespace minlp {

/// Names a big-M so large that it costs its row most of its digits, and the smaller one that the bounds allow.
std::optional<std::string> big_m_warning(const Model& model);

/// For an optimum that only the absolute gap proves, because the objective's values around it are all that small.
std::optional<std::string> absolute_gap_warning(const Outcome& outcome, const Options& options);

}  // namespace minlp

#pragma once

#include <vector>

#include "common/model/model.hpp"

namespace minlp {

/// Marks the variables below a jump or the edge of a domain, where the last digit of a value can decide much: the
/// square root of a rounding error is 1e-8.
std::vector<char> sensitive_variables(const Model& model);

}  // namespace minlp

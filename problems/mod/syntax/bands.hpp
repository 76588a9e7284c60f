#pragma once

#include "problems/mod/syntax/tree.hpp"

namespace minlp::mod {

/// Notes the limits that a part of the indexing's condition puts on a dummy: j <= i + 2, or abs(i - j) < 3.
void find_bands(Indexing& indexing, const Expr& test);

}  // namespace minlp::mod

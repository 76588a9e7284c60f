#pragma once

#include "worker/relaxation/estimators/separator.hpp"

namespace minlp {

/// Null unless a column is the product of three binaries or more.
std::unique_ptr<Separator> make_flower_cuts(const Lifting& lifting);

}  // namespace minlp

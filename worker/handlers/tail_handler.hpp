#pragma once

#include "worker/handlers/handler.hpp"

namespace minlp {

/// Finds bounds for the variables of nonconvex terms that lack them, by orders of growth.
void add_tail_handler(const HandlerContext& context, Handlers& handlers);

}  // namespace minlp

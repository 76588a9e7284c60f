#pragma once

#include <string>

#include "app/solve.hpp"

namespace minlp {

/// The result as docs/statuses.md describes it. Its keys are public: add, but never rename or remove.
std::string to_json(const Outcome& outcome, bool with_statistics = false);

}  // namespace minlp

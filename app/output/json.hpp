#pragma once

#include <string>

#include "app/output/defined_values.hpp"
#include "app/solve.hpp"

namespace minlp {

/// The result as docs/statuses.md describes it. Its keys are public: add, but never rename or remove.
std::string to_json(const Outcome& outcome, std::span<const NamedValue> defined = {}, bool with_statistics = false);

}  // namespace minlp

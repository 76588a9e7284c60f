#pragma once

#include <span>
#include <string>

#include "app/explain/infeasibility.hpp"
#include "app/output/defined_values.hpp"
#include "app/report/history.hpp"
#include "app/solve.hpp"

namespace minlp {

/// One HTML page about a solve. It has no scripts and loads nothing. `duals` and `infeasibility` may be empty.
std::string to_html(const Outcome& outcome, const History& history, std::span<const NamedValue> defined,
                    std::span<const double> duals, const Infeasibility& infeasibility);

}  // namespace minlp

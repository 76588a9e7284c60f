#pragma once

#include "problems/lp_mps/lp_scanner.hpp"

namespace minlp::lp_mps {

/// One statement of the sections for general constraints, piecewise-linear rows or piecewise-linear costs.
void read_general_statement(LpSection section, LpScanner& scanner, Draft& draft);

}  // namespace minlp::lp_mps

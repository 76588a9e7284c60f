#pragma once

#include "common/presolve/workspace.hpp"

namespace minlp {

/// Gives a new unit to each continuous variable that lacks a bound and that nonlinear terms see only through extreme
/// factors, as in (x / 7e12 - 2)². Nothing else would tell the search how far to look.
void change_units(Workspace& work);

}  // namespace minlp

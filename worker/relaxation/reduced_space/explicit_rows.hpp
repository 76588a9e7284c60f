#pragma once

#include "common/model/model.hpp"

namespace minlp::reduced_space {

/// Restates the equations so that more of them define a variable, and more of their terms are functions of one:
/// - An implicit balance, such as a (1 + k t) = b, is solved for a variable that no other equation needs.
/// - A variable that is a function of one other, as a rate is of the temperature, gives way to it in nonlinear terms.
void make_rows_explicit(Model& model);

}  // namespace minlp::reduced_space

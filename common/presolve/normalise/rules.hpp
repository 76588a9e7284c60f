#pragma once

#include "common/model/intervals/node_facts.hpp"
#include "common/presolve/workspace.hpp"

// The rewrites that every method gets. They leave the discrete variables and the relaxation's value as they are.
namespace minlp {

/// Counts each variable whose values lie far from zero from a whole number beside them.
void move_origins(Workspace& work);

/// States the domains of roots and logarithms of affine functions as bounds and rows.
void state_domains(Workspace& work);

/// Removes the continuous variables that one row defines and at most the objective uses. A row that bounds such a
/// variable against the objective's push defines it too.
void substitute_singletons(Workspace& work, bool assume_convex);
/// Keeps only the convex side of a nonlinear equality that defines a variable which the model pushes against that side.
void relax_definitions(Workspace& work, bool assume_convex);
/// The variables of a quadratic objective that one linear equation defines and no other row has, one for each equation.
std::vector<int> defined_factors(const Model& model);
/// Puts their definitions in their places.
void substitute_factors(Workspace& work, std::span<const int> factors);
/// Whether the function stays at or below `bound` (direction 1) or at or above it (direction -1) all over the box.
bool never_passes(NodeFacts& facts, const Function& function, double direction, double bound);

/// Replaces abs, max and min by a variable and smooth rows, where the model pushes the variable onto them.
void remove_kinks(Workspace& work);

/// Takes monotone functions, products and quotients off rows that bound a single term, where the rest is convex.
void unwrap_rows(Workspace& work);
/// Writes the quadratic rows that describe second-order cones as convex functions.
void rewrite_cones(Workspace& work);

}  // namespace minlp

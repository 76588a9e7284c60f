#pragma once

#include "common/presolve/workspace.hpp"
#include "common/search/stop_rule.hpp"

// The reductions of Method::automatic. Each leaves the workspace with no elimination pending.
namespace minlp {

void remove_fixed_variables(Workspace& work);
/// Fixes the linear variables that no row keeps from their cheapest bound.
void fix_dominated_variables(Workspace& work);
/// Removes a variable that costs nothing and can grow until all its rows hold, and those rows with it.
void remove_idle_variables(Workspace& work);

/// Eliminates a variable by a linear equality, where that does not add to the nonzeros.
void aggregate_variables(Workspace& work);
/// Rewrites a disjunction of single inequalities from its hull form, with copies of the variables, to big-M rows.
void merge_disjunctive_copies(Workspace& work);

/// Turns singleton rows into bounds, drops the sides that the bounds imply, and rounds the sides of integer rows.
void simplify_rows(Workspace& work);
void merge_parallel_rows(Workspace& work);

/// Extends the rows that allow one of several binaries to all that exclude each other, and drops the rows within them.
void merge_cliques(Workspace& work);
/// Fixes a linear variable at its lower bound where another can always take its place at no more cost.
void fix_dominated_columns(Workspace& work);
/// Lets one linear variable stand for the sum of all that have the same entries and cost.
void merge_parallel_columns(Workspace& work);

/// Bounds a variable of a big-M row by the most that any row needs of it, if nothing else wants it larger.
void bound_by_need(Workspace& work);
/// Bounds the arcs of a network by its whole supply, if nothing gains from flow around a cycle.
void bound_acyclic_flows(Workspace& work);
/// Turns x <= M (1 - y) into x <= M z for a huge M, since doubles are dense near 0 and not near 1.
void complement_switches(Workspace& work);

/// Notes when the linear equalities have no solution in integers, whatever the bounds.
void refute_by_divisibility(Workspace& work);
/// Where the model is the same all along a line of free integers, keeps one period of it.
void cut_flat_directions(Workspace& work);

/// Replaces the terms in a single binary by the line through their two values.
void linearise_binary_terms(Workspace& work);
/// Uses x² = x to leave each quadratic form with binaries barely convex. That tightens the relaxation of a convex form,
/// and makes a nonconvex one convex.
void shift_binary_squares(Workspace& work, const StopRule& stop);

/// Replaces by a binary each variable that is free of rows and best at one of its two bounds.
void restrict_to_vertices(Workspace& work);
/// Orders variables, and blocks of binaries, that can be exchanged.
void break_symmetries(Workspace& work);

/// Propagates the bounds and shrinks the coefficients of binaries to what the implied bounds call for.
/// Implied bounds of continuous variables are not kept, unless they fix them: they would only add degeneracy.
void tighten_by_propagation(Workspace& work);
/// The same, under each value of each binary. This also finds the variables that a binary determines.
void probe(Workspace& work, const StopRule& stop);

}  // namespace minlp

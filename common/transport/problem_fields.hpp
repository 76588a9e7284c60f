#pragma once

#include "common/presolve/problem.hpp"
#include "common/transport/stored_graph.hpp"

// The fields of a problem, for Boost's archives. Checkpoints have records of their own, so these may change freely.
// The structured bindings stop compiling when a struct gains a member, so that none is forgotten.

namespace minlp {

template <class Archive>
inline constexpr bool is_loading = Archive::is_loading::value;

template <class Archive, class... Fields>
void transfer(Archive& archive, Fields&... fields) {
  (archive & ... & fields);
}

/// A count that is about to be saved, or the one that was just loaded.
template <class Archive>
int transfer_count(Archive& archive, std::size_t count) {
  auto value = static_cast<int>(count);
  transfer(archive, value);
  return value;
}

template <class Archive>
void serialize(Archive& archive, LinearTerm& term, unsigned /*version*/) {
  transfer(archive, term.variable, term.coefficient);
}

template <class Archive>
void serialize(Archive& archive, Function& function, unsigned /*version*/) {
  auto& [constant, linear, nonlinear] = function;
  transfer(archive, constant, linear, nonlinear);
}

template <class Archive>
void serialize(Archive& archive, Variable& variable, unsigned /*version*/) {
  auto& [name, lower, upper, domain, values, initial, priority] = variable;
  bool has_initial = initial.has_value();
  double initial_value = initial.value_or(0);
  transfer(archive, name, lower, upper, domain, values, has_initial, initial_value, priority);
  if (is_loading<Archive> && has_initial) initial = initial_value;
}

template <class Archive>
void serialize(Archive& archive, Row& row, unsigned /*version*/) {
  auto& [name, lower, upper, body] = row;
  transfer(archive, name, lower, upper, body);
}

template <class Archive>
void serialize(Archive& archive, SpecialOrderedSet& set, unsigned /*version*/) {
  auto& [type, variables, weights] = set;
  transfer(archive, type, variables, weights);
}

template <class Archive>
void serialize(Archive& archive, StoredGraph::Node& node, unsigned /*version*/) {
  transfer(archive, node.op);
  if (node.op == Op::constant) return transfer(archive, node.value);
  if (node.op == Op::variable || node.op == Op::black_box) transfer(archive, node.index);
  if (node.op != Op::variable) transfer(archive, node.operands);
}

template <class Archive>
void transfer_graph(Archive& archive, ExpressionGraph& graph, std::span<Function* const> functions, int variable_count,
                    std::span<const BlackBox> known) {
  StoredGraph stored = StoredGraph::of(graph);
  transfer(archive, stored.black_boxes, stored.nodes);
  if constexpr (is_loading<Archive>) stored.restore(graph, functions, variable_count, known);
}

template <class Archive>
void transfer_model(Archive& archive, Model& model, std::span<const BlackBox> known) {
  auto& [name, graph, variables, rows, ordered_sets, objective_name, objective, sense] = model;
  transfer(archive, name, variables, rows, ordered_sets, objective_name, objective, sense);
  transfer_graph(archive, graph, functions_of(model), model.variable_count(), known);
}

/// Saving changes nothing. Loading needs an empty problem, and takes its black boxes from `known`.
template <class Archive>
void transfer_problem(Archive& archive, Problem& problem, std::span<const BlackBox> known) {
  auto& [original, model, to_original, convex, infeasible, tolerance, has_few_nonconvex_variables] = problem;
  transfer(archive, convex, infeasible, tolerance, has_few_nonconvex_variables);
  transfer_model(archive, original, known);
  if (infeasible) return;
  transfer_model(archive, model, known);
  transfer(archive, to_original.variables);
  transfer_graph(archive, to_original.graph, functions_of(to_original), model.variable_count(), known);
}

}  // namespace minlp

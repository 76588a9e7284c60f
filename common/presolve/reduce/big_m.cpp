// For the big-Ms that no implied bound shrinks.
#include "common/presolve/reduce/rules.hpp"
#include "common/presolve/tolerances.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

// For each variable, the most that a binary in one of its rows can move it.
std::vector<double> reach_of_switches(const Model& model) {
  std::vector<double> reach(model.variables.size());
  for (const Row& row : model.rows) {
    double largest = 0;
    for (const auto& [j, coefficient] : row.body.linear) {
      if (is_binary(model.variables[j])) largest = std::max(largest, std::abs(coefficient));
    }
    for (const auto& [j, coefficient] : row.body.linear) reach[j] = std::max(reach[j], largest / std::abs(coefficient));
  }
  return reach;
}

// For each variable, how far above its lower bound it meets, on its own, every row that wants it larger.
std::vector<double> rises_needed(NodeFacts& facts) {
  const Model& model = facts.model();
  std::vector<double> rises(model.variables.size());
  for (const Row& row : model.rows) {
    for (const auto& [sign, side] : {std::pair(1.0, row.lower), std::pair(-1.0, row.upper)}) {
      if (std::isinf(side)) continue;
      const Rounded lack = Rounded::derived(sign * side) + largest_value(facts, row.body, -sign);
      for (const auto& [j, coefficient] : row.body.linear) {
        if (sign * coefficient > 0) rises[j] = std::max(rises[j], at_least(lack / Rounded::datum(sign * coefficient)));
      }
    }
  }
  return rises;
}

}  // namespace

// Dual bound strengthening (Achterberg, Bixby, Gu, Rothberg and Weninger, 2020, section 4.4).
void bound_by_need(Workspace& work) {
  const Model& model = work.model;
  const std::vector<double> reach = reach_of_switches(model);
  if (std::ranges::none_of(reach, [](double size) { return size >= presolve_tolerance::big_m_ratio; })) return;
  NodeFacts facts(model);
  const std::vector<Column> columns = columns_of(model);
  const std::vector<Locks> locks = nonlinear_locks(facts);
  const std::vector<double> rises = rises_needed(facts);
  for (int j = 0; j < model.variable_count(); ++j) {
    const Variable& variable = model.variables[j];
    if (columns[j].cost < 0 || locks[j].down || std::isinf(variable.lower) || !work.can_eliminate(j)) continue;
    if (presolve_tolerance::big_m_ratio * std::max(rises[j], 1.0) > std::min(reach[j], variable.upper - variable.lower))
      continue;
    const double enough = variable.ceiling(at_least(Rounded::datum(variable.lower) + Rounded::derived(rises[j])));
    if (work.watched) work.watched->x[j] = std::min(work.watched->x[j], enough);
    work.tighten(j, {-infinity, enough});
    work.count("tightened bounds");
  }
}

void complement_switches(Workspace& work) {
  Model& model = work.model;
  // The rows whose huge side the complement would cancel, less those that it would give one.
  std::vector<int> votes(model.variables.size());
  for (const Row& row : model.rows) {
    const double side = (std::isfinite(row.upper) ? row.upper : row.lower) - row.body.constant;
    for (const auto& [j, coefficient] : row.body.linear) {
      if (std::abs(coefficient) >= presolve_tolerance::huge_side)
        votes[j] += presolve_tolerance::big_m_ratio * std::abs(side - coefficient) < std::abs(side) ? 1 : -1;
    }
  }
  for (int j = 0; j < std::ssize(votes); ++j) {
    if (votes[j] <= 0 || !is_binary(model.variables[j]) || !work.can_eliminate(j)) continue;
    Variable complement = model.variables[j];
    complement.initial = 1 - complement.initial.value_or(0);
    work.add_variable(complement.name, {0, 1});
    model.variables.back() = std::move(complement);
    if (work.watched) work.watched->x.push_back(1 - work.watched->x[j]);
    work.eliminate(j, {1, {{model.variable_count() - 1, -1}}});
    work.count("complemented binaries");
  }
  work.apply_eliminations();
}

}  // namespace minlp

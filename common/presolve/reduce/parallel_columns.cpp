// Parallel columns. Two linear variables with the same entries and cost act only through their sum, so one stands for
// both. Only data are compared and whole bounds added, so nothing rounds.
#include <algorithm>
#include <map>

#include "common/presolve/reduce/rules.hpp"
#include "common/presolve/tolerances.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

/// Binaries stay, since cliques, covers and nogoods need them.
bool can_be_summed(const Workspace& work, const Column& column, int j) {
  const Variable& variable = work.model.variables[j];
  return !column.is_nonlinear && work.can_eliminate(j) && variable.domain != Domain::finite_set &&
         !is_binary(variable) && variable.lower < variable.upper &&
         presolve_tolerance::is_plain_bound(variable.lower) && presolve_tolerance::is_plain_bound(variable.upper);
}

/// On the way back the first is filled up before the second leaves its lower bound.
void absorb_column(Workspace& work, int first, int second) {
  Variable& sum = work.model.variables[first];
  const Variable& part = work.model.variables[second];
  ExpressionGraph& graph = work.model.graph;
  const ExprId excess = graph.apply(Op::sum, {graph.variable(first), graph.constant(-sum.upper)});
  work.restore_as(first, {.linear = {{first, 1}, {second, -1}}});
  work.forget(second, {.nonlinear = graph.apply(Op::max, {excess, graph.constant(part.lower)})});
  if (sum.initial || part.initial) sum.initial = sum.initial.value_or(sum.lower) + part.initial.value_or(part.lower);
  if (work.watched) work.watched->x[first] += work.watched->x[second];
  sum.lower += part.lower;
  sum.upper += part.upper;
  work.count("parallel columns");
}

}  // namespace

void merge_parallel_columns(Workspace& work) {
  Model& model = work.model;
  const std::vector<Column> columns = columns_of(model);
  std::vector<char> is_candidate(columns.size());
  for (int j = 0; j < model.variable_count(); ++j) is_candidate[j] = can_be_summed(work, columns[j], j) ? 1 : 0;
  using Entries = std::vector<std::pair<int, double>>;
  std::vector<Entries> entries(columns.size());
  for (int i = 0; i <= model.row_count(); ++i) {
    for (const auto& [j, coefficient] : model.function(i).linear) {
      if (is_candidate[j] != 0) entries[j].emplace_back(i, coefficient);
    }
  }
  std::map<std::pair<Domain, Entries>, int> firsts;
  const long changes_before = work.change_count();
  for (int j = 0; j < model.variable_count() && !work.must_stop(); ++j) {
    if (entries[j].empty()) continue;
    const auto [first, is_new] = firsts.try_emplace({model.variables[j].domain, std::move(entries[j])}, j);
    if (!is_new) absorb_column(work, first->second, j);
  }
  if (work.change_count() == changes_before) return;
  const auto is_gone = [&](const LinearTerm& term) { return work.is_removed(term.variable); };
  for (Row& row : model.rows) std::erase_if(row.body.linear, is_gone);
  std::erase_if(model.objective.linear, is_gone);
}

}  // namespace minlp

// Bounds on the arcs of a network. If nothing gains from flow around a cycle, some optimum has none. Its flow is then a
// sum of paths, so no arc carries more than all nodes supply (Ahuja, Magnanti and Orlin, 1993, section 3.5). In network
// design these bounds turn a shared capacity into the strong rows x <= demand × y, as cuts on implied bounds.
#include <algorithm>
#include <array>
#include <map>

#include "common/model/algebra/disjoint_sets.hpp"
#include "common/presolve/reduce/rules.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

struct Arc {
  int variable = 0;
  std::array<int, 2> rows{};
  std::array<double, 2> coefficients{};
  int tail = 0;  ///< One of the rows.
  int head = 0;
};

struct Network {
  std::vector<Arc> arcs;
  std::map<int, double> signs;  ///< Of the rows, so that each reads outflow - inflow.
};

bool is_linear_equation(const Row& row) { return row.lower == row.upper && row.body.is_linear(); }

/// The variables that can fall towards 0 without harm to anything but two equations, in which they have unit entries.
std::vector<Arc> find_arcs(const Workspace& work) {
  const Model& model = work.model;
  const std::vector<Column> columns = columns_of(model);
  std::vector<Arc> arcs(columns.size());
  std::vector<int> ends(columns.size());
  for (int i = 0; i < model.row_count(); ++i) {
    if (!is_linear_equation(model.rows[i])) continue;
    for (const auto& [j, coefficient] : model.rows[i].body.linear) {
      if (std::abs(coefficient) != 1 || ends[j] == 2) continue;
      arcs[j].rows[ends[j]] = i;
      arcs[j].coefficients[ends[j]++] = coefficient;
    }
  }
  for (int j = 0; j < model.variable_count(); ++j) arcs[j].variable = j;
  std::erase_if(arcs, [&](const Arc& arc) {
    const int j = arc.variable;
    const Variable& variable = model.variables[j];
    return ends[j] != 2 || columns[j].down_locks != 2 || columns[j].is_nonlinear || columns[j].cost < 0 ||
           variable.lower != 0 || variable.domain == Domain::finite_set || !work.can_eliminate(j);
  });
  return arcs;
}

/// Row i is 2i in `signed_rows`, and its negative 2i + 1. An arc that fits no choice of signs is left out.
std::map<int, Network> networks_of(std::vector<Arc> arcs, std::size_t row_count) {
  DisjointSets signed_rows(2 * row_count);
  std::erase_if(arcs, [&](const Arc& arc) {
    const int first = 2 * arc.rows[0];
    const int second = 2 * arc.rows[1] + (arc.coefficients[0] == arc.coefficients[1] ? 1 : 0);
    if (signed_rows.find(first) == signed_rows.find(second ^ 1)) return true;
    signed_rows.join(first, second);
    signed_rows.join(first ^ 1, second ^ 1);
    return false;
  });
  std::map<int, Network> networks;
  for (Arc& arc : arcs) {
    const int name = std::min(signed_rows.find(2 * arc.rows[0]), signed_rows.find(2 * arc.rows[0] + 1));
    Network& network = networks[name];
    for (int end = 0; end < 2; ++end) {
      const int i = arc.rows[end];
      network.signs[i] = signed_rows.find(2 * i) == name ? 1 : -1;
      (network.signs[i] * arc.coefficients[end] > 0 ? arc.tail : arc.head) = i;
    }
    network.arcs.push_back(arc);
  }
  return networks;
}

/// The most that the nodes can supply in all, or with `direction` -1 demand.
double total_supply(NodeFacts& facts, const Network& network, std::span<const char> is_arc, double direction) {
  RoundedSum total;
  for (const auto& [i, sign] : network.signs) {
    const Row& row = facts.model().rows[i];
    Function others = row.body;
    std::erase_if(others.linear, [&](const LinearTerm& term) { return is_arc[term.variable] != 0; });
    const double supply =
        at_least(Rounded::datum(direction * sign * row.lower) + largest_value(facts, others, -direction * sign));
    if (!(supply < infinity)) return infinity;
    total.add(Rounded::derived(std::max(supply, 0.0)));
  }
  return at_least(total.total());
}

/// Walks along flow. It takes the least flow off each cycle that it closes, and gives up each arc into a dead end.
void cancel_cycles(const Network& network, std::vector<double>& x) {
  std::map<int, std::vector<const Arc*>> outgoing;
  for (const Arc& arc : network.arcs) outgoing[arc.tail].push_back(&arc);
  for (const auto& [start, sign] : network.signs) {
    std::vector<const Arc*> path;
    while (!path.empty() || !outgoing[start].empty()) {
      std::vector<const Arc*>& open = outgoing[path.empty() ? start : path.back()->head];
      if (open.empty()) {
        outgoing[path.back()->tail].pop_back();
        path.pop_back();
      } else if (x[open.back()->variable] <= 0) {
        open.pop_back();
      } else {
        path.push_back(open.back());
        const auto cycle = std::ranges::find(path, path.back()->head, &Arc::tail);
        double least = infinity;
        for (auto arc = cycle; arc != path.end(); ++arc) least = std::min(least, x[(*arc)->variable]);
        for (auto arc = cycle; arc != path.end(); ++arc) x[(*arc)->variable] -= least;
        path.erase(cycle, path.end());
      }
    }
  }
}

/// By variable: whether a discrete one shares a row with it.
std::vector<char> find_switched(const Model& model) {
  std::vector<char> is_switched(model.variables.size());
  const auto is_discrete = [&](const LinearTerm& term) { return model.variables[term.variable].is_discrete(); };
  for (const Row& row : model.rows) {
    if (row.lower == row.upper || std::ranges::none_of(row.body.linear, is_discrete)) continue;
    for (const LinearTerm& term : row.body.linear) is_switched[term.variable] = 1;
  }
  return is_switched;
}

}  // namespace

void bound_acyclic_flows(Workspace& work) {
  const Model& model = work.model;
  std::vector<Arc> arcs = find_arcs(work);
  if (arcs.empty()) return;
  const std::vector<char> is_switched = find_switched(model);
  NodeFacts facts(model);
  std::vector<char> is_arc(model.variables.size());
  for (const auto& [name, network] : networks_of(std::move(arcs), model.rows.size())) {
    const auto domain_of = [&](const Arc& arc) { return model.variables[arc.variable].domain; };
    // A cycle with a fractional flow on it could not be taken off its integer arcs.
    if (std::ranges::count(network.arcs, domain_of(network.arcs[0]), domain_of) < std::ssize(network.arcs)) continue;
    for (const Arc& arc : network.arcs) is_arc[arc.variable] = 1;
    const double most = std::min(total_supply(facts, network, is_arc, 1), total_supply(facts, network, is_arc, -1));
    for (const Arc& arc : network.arcs) is_arc[arc.variable] = 0;
    if (work.watched) cancel_cycles(network, work.watched->x);
    for (const Arc& arc : network.arcs) {
      if (is_switched[arc.variable] == 0 || most >= model.variables[arc.variable].upper) continue;
      work.tighten(arc.variable, {0, most});
      work.count("bounded flows");
    }
  }
}

}  // namespace minlp

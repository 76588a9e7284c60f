#include "worker/domain/machines.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

constexpr std::size_t least_tasks = 3;
/// Propagation takes the square of this.
constexpr std::size_t most_tasks = 100;

/// With this value of the binary, the later start is at least so far after the earlier one.
struct Precedence {
  Machine::Order order;
  double delay = 0;
};
/// By the earlier start and the later one.
using Precedences = std::map<std::pair<int, int>, Precedence>;

/// The delays that rows a (s - t) + b y impose, by s, t, y and its value.
std::map<std::tuple<int, int, int, int>, double> read_delays(const Model& model) {
  std::map<std::tuple<int, int, int, int>, double> delays;
  const auto is_switch = [&](const LinearTerm& term) { return is_binary(model.variables[term.variable]); };
  for (const Row& row : model.rows) {
    if (!row.body.is_linear() || row.body.linear.size() != 3) continue;
    if (std::ranges::count_if(row.body.linear, is_switch) != 1) continue;
    std::vector<LinearTerm> terms = row.body.linear;
    std::iter_swap(std::ranges::find_if(terms, is_switch), terms.begin() + 2);
    if (terms[0].coefficient != -terms[1].coefficient) continue;
    for (const auto& [sign, side] : {std::pair(1.0, row.lower), std::pair(-1.0, row.upper)}) {
      const int later = sign * terms[0].coefficient > 0 ? 0 : 1;
      for (int value = 0; value <= 1 && std::isfinite(side); ++value) {
        const Rounded rest =
            Rounded::datum(side) - Rounded::datum(row.body.constant) - Rounded::datum(value * terms[2].coefficient);
        const double delay = at_most(rest / Rounded::datum(terms[later].coefficient));
        if (!(delay > 0)) continue;
        double& known = delays[{terms[1 - later].variable, terms[later].variable, terms[2].variable, value}];
        known = std::max(known, delay);
      }
    }
  }
  return delays;
}

/// Those whose binary's other value gives the opposite order.
Precedences find_precedences(const Model& model) {
  const auto delays = read_delays(model);
  Precedences found;
  for (const auto& [key, delay] : delays) {
    const auto [first, second, binary, value] = key;
    if (delays.contains({second, first, binary, 1 - value})) {
      found.try_emplace({first, second}, Precedence{{binary, value}, delay});
    }
  }
  return found;
}

Machine machine_of(const std::vector<int>& starts, const Precedences& precedences) {
  Machine machine;
  for (const int first : starts) {
    Machine::Task& task = machine.tasks.emplace_back(Machine::Task{first, infinity});
    for (const int second : starts) {
      const Precedence precedence = first == second ? Precedence{.delay = infinity} : precedences.at({first, second});
      task.duration = std::min(task.duration, precedence.delay);
      machine.orders.push_back(precedence.order);
    }
  }
  return machine;
}

}  // namespace

/// Grows cliques greedily. No two share a pair of tasks, so together they are no larger than the model.
std::vector<Machine> find_machines(const Model& model) {
  const Precedences precedences = find_precedences(model);
  std::set<std::pair<int, int>> open;
  for (const auto& [pair, precedence] : precedences) open.insert(std::minmax(pair.first, pair.second));
  std::vector<Machine> machines;
  while (!open.empty()) {
    std::vector starts{open.begin()->first};
    for (const auto& [first, second] : open) {
      if (first != starts[0] || starts.size() == most_tasks) break;
      const int start = second;
      if (std::ranges::all_of(starts, [&](int member) { return open.contains({member, start}); })) {
        starts.push_back(start);
      }
    }
    for (const int first : starts) {
      for (const int second : starts) open.erase({first, second});
    }
    if (starts.size() >= least_tasks) machines.push_back(machine_of(starts, precedences));
  }
  return machines;
}

}  // namespace minlp

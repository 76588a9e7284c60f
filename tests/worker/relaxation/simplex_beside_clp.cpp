// simplex_beside_clp MODEL...
// Times DualSimplex and Clp's dual simplex on the same random dives through the outer approximations of convex models.

#include <cmath>
#include <cstdio>
#include <ctime>
#include <random>
#include <utility>

#include "common/presolve/presolve.hpp"
#include "problems/nl/nl_reader.hpp"
#include "tests/worker/relaxation/clp_twin.hpp"
#include "worker/lp/dual_simplex.hpp"
#include "worker/relaxation/convex/tangents.hpp"

namespace minlp::test {
namespace {

constexpr int solves = 2000;
constexpr int tangent_rounds = 3;
constexpr std::int64_t no_limit = 1'000'000;
/// Asks Clp to keep its work arrays and its factorisation between solves, and to skip what set-up it can.
constexpr int clp_keeps_everything = 1 + 2 + 4;

/// A variable's new bounds. A variable of -1 goes back to the root's box.
using Move = std::tuple<int, double, double>;

template <class Solver>
void apply(const Move& move, const ColumnBox& box, Solver& solver) {
  const auto [variable, lower, upper] = move;
  if (variable >= 0) return solver.set_bounds(variable, lower, upper);
  for (int j = 0; j < box.size(); ++j) solver.set_bounds(j, box.lower[j], box.upper[j]);
}

Move next_move(const DualSimplex& simplex, const ColumnBox& box, std::minstd_rand& random) {
  std::vector<int> fractional;
  for (int j = 0; j < box.size(); ++j) {
    const double x = simplex.values()[j];
    if (box.is_integer[j] != 0 && std::abs(x - std::round(x)) > 1e-6) fractional.push_back(j);
  }
  if (fractional.empty()) return {-1, 0, 0};
  const int j = fractional[random() % fractional.size()];
  const double floor = std::floor(simplex.values()[j]);
  return random() % 2 == 0 ? Move{j, simplex.lp().lower(j), floor} : Move{j, floor + 1, simplex.lp().upper(j)};
}

void compare(const char* path) {
  PresolveReport report;
  const Model model = presolve(read_nl_file(path), {}, {}, report).model;
  const Formulation formulation = formulate(model, true);
  const ColumnBox box(model, static_cast<int>(formulation.cost.size()));
  Tangents tangents(model, formulation, box);
  DualSimplex simplex(formulation.cost, formulation.rows);
  ClpTwin twin(formulation.cost, formulation.rows);
  std::vector<Move> moves{{-1, 0, 0}};
  apply(moves.front(), box, simplex);
  std::vector<LpRow> cuts;
  tangents.start(cuts);
  for (int round = 0; round < tangent_rounds; ++round) {
    for (const LpRow& cut : std::exchange(cuts, {})) {
      simplex.add_cut(scaled_row(cut));
      twin.add(cut);
    }
    simplex.solve(infinity, no_limit, {});
    tangents.separate(simplex.values(), 1e-3, cuts);
  }
  apply(moves.front(), box, twin);
  twin.clp.dual();

  std::minstd_rand random;
  const std::clock_t start = std::clock();
  for (int k = 0; k < solves; ++k) {
    apply(moves.back(), box, simplex);
    const bool is_feasible = simplex.solve(infinity, no_limit, {}).status == LpStatus::optimal;
    moves.push_back(is_feasible ? next_move(simplex, box, random) : moves.front());
  }
  const std::clock_t middle = std::clock();
  for (int k = 0; k < solves; ++k) {
    apply(moves[k], box, twin);
    twin.clp.dual(0, clp_keeps_everything);
  }
  const auto ratio = static_cast<double>(std::clock() - middle) / static_cast<double>(middle - start);
  std::printf("%s: Clp takes %.1f times the CPU time\n", model.name.c_str(), ratio);
}

}  // namespace
}  // namespace minlp::test

int main(int argc, char** argv) {
  for (int k = 1; k < argc; ++k) minlp::test::compare(argv[k]);
}

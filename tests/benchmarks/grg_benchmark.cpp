#include <benchmark/benchmark.h>
#include <malloc.h>

#include <Eigen/SparseLU>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "tests/worker/grg/solving.hpp"
#include "worker/linear_algebra/lu_factoriser.hpp"

namespace minlp::test {
namespace {

using grg::SparseLists;
using grg::SparseLu;

constexpr int basis_size = 1000;

// Twice as many columns as rows, each with three entries in a band, and then the slacks.
SparseLists banded_matrix() {
  Dice dice(1);
  SparseLists matrix;
  for (int j = 0; j < 2 * basis_size; ++j) {
    matrix.add(j % basis_size, 4);
    matrix.add((j + dice.between(1, 5)) % basis_size, dice.uniform(-1, 1));
    matrix.add((j + basis_size - dice.between(1, 5)) % basis_size, dice.uniform(-1, 1));
    matrix.close();
  }
  for (int i = 0; i < basis_size; ++i) {
    matrix.add(i, -1);
    matrix.close();
  }
  return matrix;
}

std::vector<int> half_slack_basis() {
  std::vector<int> head(basis_size);
  for (int i = 0; i < basis_size; ++i) head[i] = i % 2 == 0 ? i : 2 * basis_size + i;
  return head;
}

void factorise(benchmark::State& state) {
  const SparseLists matrix = banded_matrix();
  grg::LuFactoriser factoriser(basis_size);
  SparseLu lu{.head = half_slack_basis()};
  for (auto _ : state) benchmark::DoNotOptimize(factoriser.factorise(matrix, lu));
}
BENCHMARK(factorise)->Unit(benchmark::kMicrosecond);

void factorise_with_eigen(benchmark::State& state) {
  const SparseLists matrix = banded_matrix();
  Eigen::SparseMatrix<double> basis(basis_size, basis_size);
  int position = 0;
  for (const int column : half_slack_basis()) {
    for (const auto [i, value] : matrix[column]) basis.insert(i, position) = value;
    ++position;
  }
  basis.makeCompressed();
  Eigen::SparseLU<Eigen::SparseMatrix<double>> lu;
  for (auto _ : state) lu.compute(basis);
}
BENCHMARK(factorise_with_eigen)->Unit(benchmark::kMicrosecond);

// One solve and one update, with their share of the factorisations.
void factor_update(benchmark::State& state) {
  const SparseLists matrix = banded_matrix();
  grg::LuFactoriser factoriser(basis_size);
  SparseLu lu{.head = half_slack_basis()};
  factoriser.factorise(matrix, lu);
  SparseVector solved(basis_size);
  int column = 0;
  for (auto _ : state) {
    column = (column + 37) % matrix.size();
    for (const auto [i, value] : matrix[column]) solved.set(lu.row_pivot[i], value);
    lu.ftran(solved);
    int position = 0;
    solved.for_each(
        [&](int k, double value) { position = std::abs(value) > std::abs(solved[position]) ? k : position; });
    lu.replace(position, column, solved);
    solved.clear();
    if (lu.needs_refactorisation()) factoriser.factorise(matrix, lu);
  }
}
BENCHMARK(factor_update)->Unit(benchmark::kMicrosecond);

void count_iterations(benchmark::State& state, double iterations) {
  using benchmark::Counter;
  state.counters["iterations_a_solve"] = Counter(iterations, Counter::kAvgIterations);
  state.counters["time_an_iteration"] = Counter(iterations, Counter::kIsRate | Counter::kInvert);
}

double heap_bytes() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}

/// A family of models with three variables for each period, of which a child raises the first one's lower bound.
struct Family {
  void (*build)(Sketch&, int periods);
  bool convex;
  double raised_bound;
};
constexpr Family on_off{plan_production, true, 1};
constexpr Family control{steer, false, 0};

void sizes(benchmark::internal::Benchmark* benchmark) {
  benchmark->RangeMultiplier(10)->Range(100, 100'000)->Unit(benchmark::kMillisecond);
}

// The argument is the number of variables. The memory is the model's and the solver's, after the solve.
void cold_solve(benchmark::State& state, Family family) {
  const double before = heap_bytes();
  Sketch sketch;
  family.build(sketch, static_cast<int>(state.range(0)) / 3);
  double iterations = 0;
  for (auto _ : state) {
    Boxed boxed(sketch.model, family.convex);
    const NlpResult result = boxed.solve();
    if (result.status != NlpStatus::optimal) state.SkipWithError("not solved");
    iterations += static_cast<double>(result.iterations);
    state.counters["bytes"] = heap_bytes() - before;
  }
  count_iterations(state, iterations);
}
BENCHMARK_CAPTURE(cold_solve, on_off, on_off)->Apply(sizes);
BENCHMARK_CAPTURE(cold_solve, control, control)->Apply(sizes);

// Children of the root: one period's set-up is forced on, or its control may not brake. An early period moves more
// states than a late one, so the periods are spread evenly at every size. The first child, which computes the factors
// that the others keep, is not timed.
void warm_node(benchmark::State& state, Family family) {
  const double before = heap_bytes();
  const int periods = static_cast<int>(state.range(0)) / 3;
  Sketch sketch;
  family.build(sketch, periods);
  Boxed boxed(sketch.model, family.convex);
  boxed.solve();
  boxed.solve({.start = boxed.grg.warm_start()});
  const auto root = boxed.grg.warm_start();
  double share = 0;
  const auto solve_child = [&] {
    share = std::fmod(share + std::numbers::phi, 1);
    double& lower = boxed.lower[3 * static_cast<int>(share * periods)];
    const double before_raising = std::exchange(lower, family.raised_bound);
    const NlpResult result = boxed.solve({.start = root});
    if (result.status != NlpStatus::optimal) state.SkipWithError("not solved");
    lower = before_raising;
    return static_cast<double>(result.iterations);
  };
  solve_child();
  double iterations = 0;
  for (auto _ : state) iterations += solve_child();
  count_iterations(state, iterations);
  state.counters["bytes"] = heap_bytes() - before;
}
BENCHMARK_CAPTURE(warm_node, on_off, on_off)->Apply(sizes);
BENCHMARK_CAPTURE(warm_node, control, control)->Apply(sizes);

}  // namespace
}  // namespace minlp::test

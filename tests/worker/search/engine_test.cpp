#include "tests/app/cluster/against_enumeration.hpp"
#include "tests/worker/search/structured_models.hpp"
#include "worker/domain/disjunctions.hpp"
#include "worker/search/components.hpp"

namespace minlp::test {
namespace {

SearchResult solve(const Model& model, const Options& options = {.global = GlobalEffort::on, .threads = 1}) {
  return search(*Cluster::local(), model, options);
}

Formula variable_of(Sketch& sketch, int j) { return {sketch.model.graph, sketch.model.graph.variable(j)}; }

/// The least of u + 2 v on u v = 2 is 4, at u = 2. A row that never binds ties u to the model's first variable.
Model with_hyperbola(const Model& model) {
  Sketch sketch;
  sketch.model = model;
  const Formula u = sketch.real(0.1, 5);
  const Formula v = sketch.real(0.1, 5);
  sketch.equal(u * v, 2);
  sketch.at_most(square(u) + exp(0.01 * variable_of(sketch, 0)), 20);
  const int first = model.variable_count();
  sketch.model.objective.linear.insert(sketch.model.objective.linear.end(), {{first, 1}, {first + 1, 2}});
  return sketch.model;
}

TEST(Engine, MatchesEnumerationWhenAConvexModelGainsANonconvexRow) {
  for (int seed = 0; seed < 40; ++seed) {
    for (RandomModel random : {structured_model(seed), random_convex_model(seed)}) {
      SCOPED_TRACE(seed);
      if (random.model.sense != Sense::minimise || !(random.model.variables[0].upper <= 100)) continue;
      if (random.optimum) *random.optimum += 4;
      const int threads = seed % 4 == 0 ? 2 : 1;
      expect_optimum(solve(with_hyperbola(random.model), {.global = GlobalEffort::on, .threads = threads}), random);
    }
  }
}

/// Five points in the unit square, as far apart as they can be: at the corners and in the middle.
Model five_points() {
  Sketch sketch;
  std::vector<Formula> x;
  for (int j = 0; j < 10; ++j) x.push_back(sketch.real(0, 1));
  const Formula least = sketch.real(0, 2);
  for (int a = 0; a < 10; a += 2) {
    for (int b = 0; b < a; b += 2) sketch.at_least(square(x[a] - x[b]) + square(x[a + 1] - x[b + 1]) - least, 0);
  }
  sketch.minimise(-1 * least);
  return sketch.model;
}

TEST(Engine, RepeatsItsSearchExactlyOnOneThread) {
  for (const auto& [model, optimum] : {std::pair(five_points(), -0.5), {with_hyperbola(full_tree(8)), 2.0 + 4}}) {
    const SearchResult first = solve(model);
    expect_optimum(first, {.optimum = optimum});
    const SearchResult second = solve(model);
    EXPECT_EQ(second.statistics.nodes, first.statistics.nodes);
    EXPECT_EQ(second.statistics.lp_iterations, first.statistics.lp_iterations);
    EXPECT_EQ(second.statistics.work, first.statistics.work);
    EXPECT_EQ(second.best.value().x, first.best.value().x);
  }
}

TEST(Engine, KeepsItsDisjunctionsBesideABinaryThatHasACost) {
  Sketch sketch;
  std::vector<Formula> start;
  const Formula end = sketch.real(0, 50);
  for (int job = 0; job < 5; ++job) {
    start.push_back(sketch.real(0, 50));
    sketch.at_least(end - start[job], job + 1);
    for (int other = 0; other < job; ++other) {
      const Formula is_before = sketch.binary();
      sketch.at_most(start[job] - start[other] + 60 * is_before, 60 - (job + 1));
      sketch.at_most(start[other] - start[job] - 60 * is_before, -(other + 1));
    }
  }
  const Formula is_late = sketch.binary();
  sketch.at_most(end - 40 * is_late, 12);
  sketch.minimise(end + 3 * is_late);
  EXPECT_EQ(find_disjunctions(sketch.model).size(), 10);
  expect_optimum(solve(sketch.model), {.optimum = 1 + 2 + 3 + 4 + 5 + 3});
}

/// sin(3 t) + t, which only the user can evaluate.
Formula hidden_wave(Sketch& sketch, Formula argument) {
  ExpressionGraph& graph = sketch.model.graph;
  const int box = graph.add_black_box({"wave", [](std::span<const double> t, std::span<double> slope) {
                                         slope[0] = 3 * std::cos(3 * t[0]) + 1;
                                         return std::sin(3 * t[0]) + t[0];
                                       }});
  return {graph, graph.call(box, std::array{argument.in(graph)})};
}

TEST(Engine, BoundsAModelByTheRowsThatAreNoBlackBox) {
  for (const double limit : {9.0, 1.0}) {
    Sketch sketch;
    const Formula x = sketch.real(0, 4);
    const Formula y = sketch.real(0, 4);
    sketch.at_most(x + y, 4);
    sketch.at_most(hidden_wave(sketch, x), limit);
    sketch.minimise(-1 * (x * y));
    // Without the black box the optimum is -4, at x = 2, where the wave is 1.72.
    const SearchResult result = solve(sketch.model);
    EXPECT_EQ(result.status, limit > 2 ? Status::optimal : Status::locally_optimal);
    EXPECT_GE(result.bound, -4.5);
    EXPECT_LE(result.bound, limit > 2 ? -4 + 1e-6 : result.best.value().objective - 0.01);
  }
}

TEST(Engine, EnumeratesABlackBoxOfIntegers) {
  Sketch sketch;
  const Formula n = sketch.integer(0, 12);
  const Formula x = sketch.real(0, 20);
  sketch.at_most(hidden_wave(sketch, n), 7.9);
  sketch.at_least(x + n, 12);
  sketch.minimise(x);
  // The wave is 7.84 at 7, 7.09 at 8, and above 9 from 9 on.
  expect_optimum(solve(sketch.model), {.optimum = 4});
}

TEST(Engine, ProvesAnOptimumAtTheApexOfANorm) {
  for (const double reach : {5.0, infinity}) {
    Sketch sketch;
    const Formula x = sketch.real(-reach, reach);
    const Formula y = sketch.real(-reach, reach);
    // The norm rises faster than the linear part falls, in every direction.
    sketch.minimise(2 * sqrt(square(x - 1.7) + square(y + 1)) + x + 0.5 * y);
    expect_optimum(solve(sketch.model), {.optimum = 1.2});
  }
}

/// The root's LP leaves a gap in each block, so one tree of them all would have billions of nodes.
Model bumpy_blocks(int count, double shift) {
  Sketch sketch;
  Formula objective = shift;
  for (int k = 0; k < count; ++k) {
    const Formula x = sketch.real(-2, 2.5);
    const Formula y = sketch.real(-2, 2.5);
    const Formula z = sketch.real(-2, 2.5);
    sketch.equal(square(x) + square(y) + square(z), 3);
    objective = objective + (1 + k % 3) * (x * y * z);
  }
  sketch.minimise(objective);
  return sketch.model;
}

TEST(Components, AreFoundAcrossTheObjectivesSum) {
  Sketch sketch;
  sketch.model = bumpy_blocks(5, 0);
  EXPECT_EQ(decompose(sketch.model).components.size(), 5);
  sketch.at_most(variable_of(sketch, 0) * variable_of(sketch, 3), 9);
  EXPECT_EQ(decompose(sketch.model).components.size(), 4);
}

TEST(Components, AddUpTheirTreesAlsoWhereTheirValuesCancel) {
  Options options{.global = GlobalEffort::on, .threads = 1, .node_limit = 200'000, .absolute_gap = 1e-3};
  options.levers.symmetry = false;
  // On the sphere x y z is at least -1.
  for (const double shift : {0.0, 24.0}) {
    const SearchResult result = solve(bumpy_blocks(12, shift), options);
    ASSERT_EQ(result.status, Status::optimal);
    EXPECT_NEAR(result.best.value().objective, shift - 24, 3e-3);
    EXPECT_LE(result.bound, shift - 24 + 1e-9);
  }
}

}  // namespace
}  // namespace minlp::test

#include <gtest/gtest.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>

#include "common/model/point_check.hpp"
#include "tests/support/random_models.hpp"
#include "tests/worker/heuristics/rig.hpp"
#include "worker/heuristics/binary_polynomial.hpp"
#include "worker/heuristics/roster.hpp"
#include "worker/heuristics/start_sampler.hpp"
#include "worker/heuristics/walker.hpp"
#include "worker/search/automatic_solver.hpp"

namespace minlp::test {
namespace {

constexpr double tolerance = 1e-4;

struct Enumerated {
  Model model;
  double optimum = infinity;
};

/// A quadratic assignment with random flows and distances. Its relaxation is nonconvex.
Enumerated quadratic_assignment(int size, std::uint64_t seed) {
  Random random(seed);
  std::vector<std::vector<double>> flow(size), distance(size);
  std::vector<std::vector<ExprId>> by_item(size), by_place(size);
  Builder b;
  for (int i = 0; i < size; ++i) {
    for (int k = 0; k < size; ++k) {
      flow[i].push_back(random.below(10));
      distance[i].push_back(random.below(10));
      by_item[i].push_back(b.binary());
      by_place[k].push_back(by_item[i].back());
    }
  }
  std::vector<ExprId> costs;
  for (int i = 0; i < size; ++i) {
    b.row(1, b.sum(by_item[i]), 1);
    b.row(1, b.sum(by_place[i]), 1);
    for (int j = 0; j < i; ++j) {
      for (int p = 0; p < size * size; ++p) {
        const double cost = flow[i][j] * distance[p / size][p % size];
        costs.push_back(b.times(cost, b.product(by_item[i][p / size], by_item[j][p % size])));
      }
    }
  }
  Enumerated result{b.minimise(b.sum(costs))};
  std::vector<int> place(size);
  std::iota(place.begin(), place.end(), 0);
  do {
    double cost = 0;
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j < i; ++j) cost += flow[i][j] * distance[place[i]][place[j]];
    }
    result.optimum = std::min(result.optimum, cost);
  } while (std::ranges::next_permutation(place).found);
  return result;
}

/// One of three units makes a demand of 4, at a fixed cost plus output squared. The best is the second: 1 + 16.
Model choice_of_units() {
  Builder b;
  std::vector<ExprId> chosen, outputs, costs;
  for (const double fixed_cost : {3, 1, 2}) {
    chosen.push_back(b.binary());
    outputs.push_back(b.variable(0, 10));
    b.row(-infinity, b.sum({outputs.back(), b.times(-10, chosen.back())}), 0);
    costs.push_back(b.sum({b.times(fixed_cost, chosen.back()), b.square(outputs.back())}));
  }
  b.row(1, b.sum(chosen), 1);
  b.row(4, b.sum(outputs), infinity);
  return b.minimise(b.sum(costs));
}

/// The six-hump camel, whose origin is a saddle. Its published minimum is -1.0316285.
Model camel() {
  Builder b;
  const ExprId x = b.variable(-infinity, infinity);
  const ExprId y = b.variable(-infinity, infinity);
  const ExprId x2 = b.square(x);
  const ExprId y2 = b.square(y);
  return b.minimise(b.sum({b.times(4, x2), b.times(-2.1, b.square(x2)), b.times(1.0 / 3, b.product(x2, b.square(x2))),
                           b.product(x, y), b.times(-4, y2), b.times(4, b.square(y2))}));
}

TEST(Workspace, PropagatesAFixingAndUndoesIt) {
  Rig rig(choice_of_units(), true);
  HeuristicWorkspace workspace(rig, nullptr);
  const Box root(rig.problem().model);
  const Box& box = workspace.domain.box();
  ASSERT_TRUE(workspace.fix(0, 1, infinity));
  EXPECT_EQ(box.upper[2], 0);
  EXPECT_NEAR(box.upper[3], 0, tolerance);
  EXPECT_EQ(workspace.domain.stated().upper[3], 10);
  workspace.domain.undo(0);
  EXPECT_TRUE(box.lower == root.lower && box.upper == root.upper);
  EXPECT_EQ(workspace.domain.stated().upper, root.upper);
}

TEST(Workspace, StaysAsItWasAfterAContradiction) {
  Rig rig(choice_of_units(), true);
  HeuristicWorkspace workspace(rig, nullptr);
  const Box root(rig.problem().model);
  EXPECT_FALSE(workspace.narrow(std::vector<BoundChange>{{0, 1, 1}, {2, 1, 1}}, infinity));
  EXPECT_TRUE(workspace.domain.box().lower == root.lower && workspace.domain.box().upper == root.upper);
}

TEST(Rounding, BeginsAgainWithTheVariableThatMetADeadEnd) {
  // With a at 1, b and c must be both equal and different, which propagation sees only once one of them is fixed.
  Builder build;
  const ExprId a = build.binary(), b = build.binary(), c = build.binary();
  build.row(1, build.sum({b, c}), 1);
  build.row(-infinity, build.sum({a, b, build.times(-1, c)}), 1);
  build.row(-infinity, build.sum({a, c, build.times(-1, b)}), 1);
  Rig rig(build.minimise(build.times(-1, a)), true);
  rig.run(make_rounding, 1);
  EXPECT_EQ(rig.best(), 0);
}

TEST(Rounding, MeetsAChoiceRowWhoseValuesAllRoundToZero) {
  Rig rig(choice_of_units(), true);
  rig.run(make_rounding, 1);
  EXPECT_GE(rig.best(), 17 - tolerance);
  EXPECT_LE(rig.best(), 19 + tolerance);
}

TEST(Rounding, SwitchesOnWhatBigMRowsKeepNearZero) {
  Builder build;
  std::vector<ExprId> costs;
  for (int k = 0; k < 20; ++k) {
    const ExprId x = build.variable(0, infinity);
    const ExprId on = build.binary();
    build.row(1, x, infinity);
    build.row(-infinity, build.sum({x, build.times(-1000, on)}), 0);
    costs.insert(costs.end(), {build.square(x), on});
  }
  Rig rig(build.minimise(build.sum(costs)), true);
  rig.settings.levers.propagation = false;
  rig.run(make_rounding, 1);
  EXPECT_NEAR(rig.best(), 40, tolerance);
}

TEST(LargeRoot, GivesAPointAndABoundBeforeItsCutsAreDone) {
  constexpr int units = 2000;
  Builder build;
  std::vector<ExprId> costs;
  for (int k = 0; k < units; ++k) {
    const ExprId x = build.variable(0, 10);
    const ExprId on = build.binary();
    build.row(-infinity, build.sum({x, build.times(-10, on)}), 0);
    costs.insert(costs.end(), {build.square(x), build.times(-6, x), build.times(4, on)});
  }
  Rig rig(build.minimise(build.sum(costs)), true);
  rig.stops_at_first_point = true;
  NodeOutcome outcome;
  make_automatic_solver(rig)->solve({}, outcome);
  ASSERT_TRUE(outcome.interrupted || outcome.is_suspended);
  const double bound = outcome.interrupted ? outcome.bound_so_far : outcome.children.at(0).bound;
  EXPECT_LT(rig.best(), infinity);
  EXPECT_LE(bound, units * (9 - 18 + 4));
  EXPECT_GT(bound, units * -60);
}

TEST(LocalSearch, SwapsAChoiceAndSolvesForTheContinuousVariables) {
  Rig rig(choice_of_units(), true);
  ASSERT_TRUE(rig.offer(std::vector<double>{1, 4, 0, 0, 0, 0}));
  rig.run(make_local_search, 10);
  EXPECT_NEAR(rig.best(), 17, tolerance);
}

/// Of 64 random convex models, the share of the feasible ones on which the heuristic finds a point, and the optimum.
std::pair<double, double> success_of(std::unique_ptr<Heuristic> (*make)(HeuristicWorkspace&), int runs) {
  double feasible = 0, points = 0, optima = 0;
  for (std::uint64_t seed = 0; seed < 64; ++seed) {
    const RandomModel random = random_convex_model(seed);
    Rig rig(random.model, true);
    rig.run(make, runs);
    if (!random.optimum) {
      EXPECT_EQ(rig.incumbent(), nullptr) << seed;
      continue;
    }
    const double margin = tolerance * (1 + std::abs(*random.optimum));
    EXPECT_GE(rig.best(), *random.optimum - margin) << seed;
    ++feasible;
    points += rig.incumbent() != nullptr ? 1 : 0;
    optima += rig.best() <= *random.optimum + margin ? 1 : 0;
  }
  return {points / feasible, optima / feasible};
}

TEST(Diving, FindsAPointOnNearlyEveryRandomModel) { EXPECT_GE(success_of(make_diving, 4).first, 0.95); }

TEST(Pump, FindsAPointOnNearlyEveryRandomModel) { EXPECT_GE(success_of(make_pump, 3).first, 0.9); }

TEST(Neighbourhood, GrowsUntilItHoldsTheOptimum) { EXPECT_GE(success_of(make_neighbourhood, 30).second, 0.8); }

TEST(Annealing, ReachesTheEnumeratedOptimumOfQuadraticAssignments) {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    const Enumerated assignment = quadratic_assignment(5, seed);
    Rig rig(assignment.model, false);
    rig.run(make_annealing, 10);
    EXPECT_NEAR(rig.best(), assignment.optimum, tolerance) << seed;
  }
}

TEST(Tabu, ReachesTheEnumeratedOptimumOfQuadraticAssignments) {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    const Enumerated assignment = quadratic_assignment(7, seed);
    Rig rig(assignment.model, false);
    rig.run(make_tabu, 10);
    EXPECT_NEAR(rig.best(), assignment.optimum, tolerance) << seed;
  }
}

/// The energy of a sequence of signs: the sum of its squared autocorrelations.
Model autocorrelation(int length) {
  Builder b;
  std::vector<ExprId> signs(length), squares;
  for (ExprId& sign : signs) sign = b.sum({b.times(2, b.binary()), b.number(-1)});
  for (int shift = 1; shift < length; ++shift) {
    std::vector<ExprId> products;
    for (int k = shift; k < length; ++k) products.push_back(b.product(signs[k - shift], signs[k]));
    squares.push_back(b.model.graph.apply(Op::power, {b.sum(products), b.number(2)}));
  }
  return b.minimise(b.sum(squares));
}

TEST(Tabu, FindsBarkersSequenceOfThirteen) {
  // Its six even shifts correlate by 1, and the odd ones by 0, which parity allows no sequence to beat.
  Rig rig(autocorrelation(13), false);
  rig.run(make_tabu, 10);
  EXPECT_NEAR(rig.best(), 6, tolerance);
}

TEST(Tabu, DeclinesWhatIsNoPolynomialInBinaries) {
  Builder b;
  for (const Model& model : {choice_of_units(), b.minimise(b.of(Op::exp, b.binary()))}) {
    Rig rig(model, false);
    HeuristicWorkspace workspace(rig, nullptr);
    EXPECT_FALSE(make_tabu(workspace)->is_ready());
  }
}

TEST(BinaryPolynomial, AgreesWithThePointCheckAlongARandomWalk) {
  constexpr int length = 9;
  const Model model = autocorrelation(length);
  BinaryPolynomial polynomial = BinaryPolynomial::of(model, model.objective).value();
  polynomial.start_at(std::vector<double>{1, 0, 0, 1, 1, 1, 0, 1, 0});
  Random random(1);
  for (int k = 0; k < 200; ++k) {
    const int j = random.below(length);
    const double promised = polynomial.value() + polynomial.rise(j);
    polynomial.flip(j);
    EXPECT_EQ(check_point(model, polynomial.x()).objective, promised);
  }
}

TEST(Walker, AgreesWithThePointCheckAlongARandomWalk) {
  Builder b;
  const ExprId m = b.variable(1, 6, Domain::integer);
  const ExprId n = b.variable(-3, 3, Domain::integer);
  const ExprId cost = b.variable(-4, infinity);
  const ExprId slack = b.variable(0, 5);
  b.row(-infinity, b.sum({b.product(m, n), b.times(3, b.of(Op::log, m)), b.times(-2, cost)}), 1);
  b.row(6, b.sum({b.square(n), m, slack}), 6);
  const Model model = b.minimise(b.sum({cost, b.times(-0.5, slack), b.of(Op::sin, b.sum({m, n})), b.number(7)}));
  ASSERT_TRUE(Walker::suits(model));

  Walker walker(model);
  ASSERT_TRUE(walker.start_at(std::vector<double>{1, 0, 0, 0}));
  Random random(1);
  for (int k = 0; k < 300; ++k) {
    ASSERT_TRUE(walker.move(0, 1 + random.below(6)) && walker.move(1, random.below(7) - 3));
    random.chance(0.5) ? walker.accept() : walker.reject();
    const std::vector<double> x = walker.point();
    const PointCheck check = check_point(model, x);
    EXPECT_EQ(walker.is_feasible(), check.feasible);
    EXPECT_NEAR(walker.objective(), check.objective, 1e-9);
    EXPECT_NEAR(x[2], std::max(-4.0, (x[0] * x[1] + 3 * std::log(x[0]) - 1) / 2), 1e-9);
  }
}

TEST(Walker, DeclinesContinuousVariablesThatNeedAnNlp) { EXPECT_FALSE(Walker::suits(choice_of_units())); }

TEST(StartSampler, StaysFiniteAndInsideAnyBox) {
  const std::vector<double> lower{-infinity, 5, -infinity, 2, -1e300, -3}, upper{infinity, infinity, -7, 2, 1e300, 1};
  Random random(1);
  for (int k = 0; k < 500; ++k) {
    const std::vector<double> x = sample_box(lower, upper, random);
    for (const std::vector<double>& point : {x, sample_near(x, lower, upper, random)}) {
      for (std::size_t j = 0; j < point.size(); ++j) {
        EXPECT_TRUE(std::abs(point[j]) < 1e9 && lower[j] <= point[j] && point[j] <= upper[j]) << j << ": " << point[j];
      }
    }
  }
}

TEST(Schedule, LeavesASaddleForThePublishedMinimum) {
  Rig rig(camel(), false);
  rig.run_schedule();
  EXPECT_NEAR(rig.best(), -1.0316285, tolerance);
}

TEST(Multistart, OffersAStartThatRunsOffAlongFeasiblePoints) {
  // x³ - 3x has its only local minimum, -2, at x = 1, and falls without end below x = -1.
  Builder b;
  const ExprId x = b.variable(-infinity, infinity);
  Rig rig(b.minimise(b.sum({b.product(x, b.square(x)), b.times(-3, x)})), false);
  rig.run(make_multistart, 50);
  EXPECT_LT(rig.best(), -1e12);
}

TEST(Schedule, KeepsThePointOfTheUsersStartOnATie) {
  Builder b;
  const ExprId y = b.variable(-infinity, infinity);
  b.model.variables[0].initial = 2.5;
  Rig rig(b.minimise(b.of(Op::cos, y)), false);
  rig.run_schedule();
  EXPECT_NEAR(rig.incumbent()->x[0], M_PI, 1e-3);
}

TEST(Schedule, DefersMostOfItsExplorationUntilAskedToKeepLooking) {
  Rig rig(camel(), false);
  GrgRelaxation relaxation(rig);
  HeuristicSchedule schedule(rig, make_sub_search(rig));
  schedule.defer_exploration();
  schedule.run(rig.solve_root(relaxation), relaxation, infinity);
  const std::int64_t at_root = rig.statistics().grg_iterations;
  while (schedule.is_hopeful()) ASSERT_TRUE(schedule.keep_looking(relaxation));
  EXPECT_LT(10 * at_root, rig.statistics().grg_iterations);
  EXPECT_NEAR(rig.best(), -1.0316285, tolerance);
  EXPECT_GT(rig.profile()["heuristic/multistart"].calls, 0);
}

TEST(Schedule, KeepsLookingWithoutARootAndDifferentlyOnEachWorker) {
  const auto iterations = [](int worker) {
    Rig rig(camel(), false);
    rig.worker = worker;
    GrgRelaxation relaxation(rig);
    HeuristicSchedule schedule(rig, make_sub_search(rig));
    for (int k = 0; k < 50; ++k) EXPECT_TRUE(schedule.keep_looking(relaxation));
    EXPECT_NEAR(rig.best(), -1.0316285, tolerance);
    return rig.statistics().grg_iterations;
  };
  EXPECT_NE(iterations(1), iterations(2));
}

TEST(Schedule, GivesALargeNonconvexModelAPointBeforeAnyRelaxation) {
  // Each unit that is on must lie on a circle, and half of them must be on.
  constexpr int units = 300;
  Builder b;
  std::vector<ExprId> switches;
  for (int k = 0; k < units; ++k) {
    const ExprId x = b.variable(0.1, 2), y = b.variable(0, 2);
    switches.push_back(b.binary());
    b.row(0.01, b.sum({b.square(x), b.square(y), b.times(-1, switches.back())}), 0.01);
  }
  b.row(units / 2.0, b.sum(switches), infinity);
  Rig rig(b.minimise(b.sum(switches)), false);
  HeuristicSchedule(rig, make_sub_search(rig)).start();
  EXPECT_LE(rig.best(), units);
}

TEST(Schedule, FindsTheDeepestOfManyValleys) {
  // Rastrigin's function, moved so that its minimum of -20 lies at (3, -2), among 120 other local minima.
  Builder b;
  std::vector<ExprId> terms;
  for (const double centre : {3, -2}) {
    const ExprId offset = b.sum({b.variable(-5.12, 5.12), b.number(-centre)});
    terms.push_back(b.sum({b.square(offset), b.times(-10, b.of(Op::cos, b.times(2 * M_PI, offset)))}));
  }
  Rig rig(b.minimise(b.sum(terms)), false);
  rig.run_schedule();
  EXPECT_NEAR(rig.best(), -20, tolerance);
}

TEST(Schedule, RepeatsItselfForOneSeedAndDiffersForAnother) {
  const auto iterations = [](std::uint64_t seed) {
    Rig rig(quadratic_assignment(4, 1).model, false);
    rig.settings.seed = seed;
    rig.run_schedule(100);
    return rig.statistics().grg_iterations;
  };
  EXPECT_EQ(iterations(1), iterations(1));
  EXPECT_NE(iterations(1), iterations(2));
}

TEST(Schedule, FindsNothingWithItsLeversOff) {
  Rig rig(quadratic_assignment(4, 1).model, false);
  Levers& levers = rig.settings.levers;
  levers.rounding = levers.diving = levers.pump = false;
  levers.neighbourhood = levers.multistart = levers.local_search = false;
  rig.run_schedule(100);
  EXPECT_EQ(rig.incumbent(), nullptr);
}

TEST(Schedule, DoesNothingOnceTheSearchIsStopped) {
  const std::atomic<bool> cancelled = true;
  Rig rig(quadratic_assignment(4, 1).model, false);
  rig.stop_rule.cancelled = &cancelled;
  rig.run_schedule(100);
  EXPECT_EQ(rig.incumbent(), nullptr);
}

TEST(Schedule, TakesASmallShareOfALongConvexSearch) {
  constexpr int nodes = 100'000;
  Rig rig(random_convex_model(3, {.discrete = 6, .continuous = 2}).model, true);
  rig.run_schedule(nodes);
  ASSERT_NE(rig.incumbent(), nullptr);
  EXPECT_LT(static_cast<double>(rig.statistics().grg_iterations), 0.1 * work_of_a_solve * nodes);
}

TEST(Roster, HasAllWorkersUntilAPointIsKnownAndThenGrowsWithTheSearch) {
  Builder b;
  Rig rig(b.minimise(b.variable(0, 1)), true);
  rig.workers = 64;
  rig.worker = 63;
  Roster roster(rig);
  EXPECT_TRUE(roster.includes_this_worker());

  rig.offer(std::vector{0.5});
  EXPECT_EQ(roster.size(), 1);
  EXPECT_FALSE(roster.includes_this_worker());
  rig.statistics().work = 1'000'000'000;
  EXPECT_GT(roster.size(), 1);
  EXPECT_FALSE(roster.includes_this_worker());
  rig.statistics().work = 100'000'000'000;
  EXPECT_EQ(roster.size(), 64);
  EXPECT_TRUE(roster.includes_this_worker());
}

TEST(Roster, LeavesTheHeuristicsOfAShortSearchToItsFirstWorker) {
  const auto iterations_below_the_root = [](int worker) {
    std::vector<std::int64_t> iterations;
    for (const int nodes : {0, 10'000}) {
      Rig rig(random_convex_model(3, {.discrete = 6, .continuous = 2}).model, true);
      rig.workers = 2;
      rig.worker = worker;
      rig.run_schedule(nodes);
      iterations.push_back(rig.statistics().grg_iterations);
    }
    return iterations[1] - iterations[0];
  };
  EXPECT_GT(iterations_below_the_root(0), 0);
  EXPECT_EQ(iterations_below_the_root(1), 0);
}

}  // namespace
}  // namespace minlp::test

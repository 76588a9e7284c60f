#include <gtest/gtest.h>

#include "common/model/evaluator.hpp"
#include "tests/worker/grg/solving.hpp"
#include "worker/barrier/sparse_hessian.hpp"

namespace minlp::test {
namespace {

// Far fewer than the variables, of which the feasible path would move each by itself.
constexpr int few_iterations = 150;

TEST(SparseHessian, HasEveryEntryThatAColumnsOwnProductHas) {
  for (int seed = 0; seed < 300; ++seed) {
    Dice dice(seed);
    Sketch s;
    const int size = seed % 30 == 0 ? 90 : 8;
    const std::vector<Formula> x = dice.variables(s, size);
    std::vector<Formula> terms{x[0] * call(Op::sum, x)};
    for (int count = 0; count < 4; ++count) {
      std::vector leaves{dice.pick(x), dice.pick(x), dice.pick(x)};
      terms.push_back(dice.formula(leaves, 2));
    }
    s.minimise(call(Op::sum, terms));
    const std::vector<double> point = dice.point(s.model);
    Evaluator evaluator(s.model.graph, size, std::vector{s.model.objective.nonlinear});
    if (!std::isfinite(evaluator.value(0, point))) continue;
    evaluator.set_hessian(point, std::vector{1.0});
    barrier::SparseHessian hessian(size, *barrier::hessian_pattern(s.model, {}));
    std::vector dense(size, std::vector<double>(size));
    const std::span<const double> values =
        hessian.values(std::bind_front(&Evaluator::add_hessian_product, &evaluator), {});
    for (int e = 0; const auto [i, j] : hessian.pattern()) dense[i][j] = dense[j][i] = values[e++];
    for (int j = 0; j < size; ++j) {
      SparseVector unit(size), column(size);
      unit.set(j, 1);
      evaluator.add_hessian_product(unit, column);
      for (int i = 0; i < size; ++i) ASSERT_NEAR(dense[i][j], column[i], 1e-9 * (1 + std::abs(column[i]))) << seed;
    }
  }
}

TEST(Barrier, SteersToTheContinuousOptimumAndLeavesAWarmStart) {
  Sketch s;
  steer(s, 1000);
  Boxed boxed(s.model, false);
  const NlpResult root = boxed.solve();
  ASSERT_EQ(root.status, NlpStatus::optimal);
  EXPECT_NEAR(root.objective, std::tanh(1.0), 1e-3);
  EXPECT_LT(root.iterations, few_iterations);

  boxed.lower[0] = 0;
  const NlpResult child = boxed.solve({.start = boxed.grg.warm_start()});
  ASSERT_EQ(child.status, NlpStatus::optimal);
  EXPECT_LT(child.iterations, 10);
  EXPECT_NEAR(child.objective, boxed.solve().objective, 1e-6);
}

// Each pair lies on the unit circle, and the best place is at 45 degrees. A row is repeated, and all are flat at zero.
TEST(Barrier, SolvesDependentRowsFromZeroInAnyUnitsWithTheirMultipliers) {
  constexpr int pairs = 400;
  for (const double unit : {1e-6, 1.0, 1e6}) {
    Sketch s;
    std::vector<Formula> gains;
    for (int k = 0; k < pairs; ++k) {
      const Formula x = s.real(), y = s.real();
      for (int copy = 0; copy < (k == 0 ? 2 : 1); ++copy) s.equal(square(x) + square(y), 1);
      gains.push_back(x + y);
    }
    s.minimise(-unit * call(Op::sum, gains));
    Boxed boxed(s.model, false);
    const NlpResult result = boxed.solve();
    ASSERT_EQ(result.status, NlpStatus::optimal) << unit;
    EXPECT_NEAR(result.objective / unit, -pairs * std::sqrt(2.0), 1e-4);
    EXPECT_NEAR(boxed.grg.multipliers().back() / unit, -std::sqrt(0.5), 1e-4);
  }
}

TEST(Barrier, EndsOnTheBoundsWithAProofOnAConvexModel) {
  Sketch s;
  plan_production(s, 600);
  Boxed boxed(s.model);
  const NlpResult result = boxed.solve();
  ASSERT_EQ(result.status, NlpStatus::optimal);
  EXPECT_LT(result.iterations, few_iterations);
  EXPECT_NEAR(result.bound, result.objective, 1e-6 * result.objective);
  EXPECT_TRUE(check_point(s.model, boxed.grg.x()).feasible);
  EXPECT_GT(std::ranges::count(boxed.grg.x(), 0.0), 0);
}

// Each term is concave, and least at the upper bound. Their curvatures span six orders of magnitude.
TEST(Barrier, IsNotHeldBackByTheWorstNegativeCurvature) {
  constexpr int size = 600;
  Sketch s;
  std::vector<Formula> terms;
  double optimum = 0;
  for (int k = 0; k < size; ++k) {
    const double weight = std::pow(10.0, 6.0 * k / size);
    terms.push_back(-weight * square(s.real(0, 1) + 0.001));
    optimum -= weight * 1.001 * 1.001;
  }
  s.minimise(call(Op::sum, terms));
  const NlpResult result = Boxed(s.model, false).solve({.retries = false, .by_barrier = true});
  ASSERT_EQ(result.status, NlpStatus::optimal);
  EXPECT_NEAR(result.objective / optimum, 1, 1e-6);
  EXPECT_LT(result.iterations, few_iterations);
}

// Each x is best at its own demand, which it may have only as far as its switch is on.
TEST(Barrier, StartsAgainFurtherInsideWhenTheBoundsJamItsFirstSteps) {
  constexpr double capacity = 1e5;
  Dice dice(1);
  Sketch s;
  std::vector<Formula> costs;
  double optimum = 0;
  for (int k = 0; k < 400; ++k) {
    const double demand = std::pow(10.0, dice.uniform(1, 4.9));
    const Formula x = s.real(0), on = s.real(0, 1);
    s.at_least(x, demand);
    s.at_most(x - capacity * on, 0);
    costs.push_back(square(on));
    optimum += demand * demand / (capacity * capacity);
  }
  s.minimise(call(Op::sum, costs));
  const NlpResult result = Boxed(s.model, false).solve({.retries = false, .by_barrier = true});
  ASSERT_EQ(result.status, NlpStatus::optimal);
  EXPECT_NEAR(result.objective / optimum, 1, 1e-6);
  EXPECT_LT(result.iterations, few_iterations);
}

// Two reactions in series, by the trapezoidal rule. The data come from the same rule, so the best fit is exact.
TEST(Barrier, FitsRateConstantsFarBelowOneFromZero) {
  constexpr double horizon = 400'000;
  for (const int steps : {100, 200, 400}) {
    const double step = horizon / steps;
    Sketch s;
    const Formula first_rate = s.real(0), second_rate = s.real(0);
    Formula a = 100, b = 0;
    double true_a = 100, true_b = 0;
    std::vector<Formula> misses;
    for (int t = 1; t <= steps; ++t) {
      const Formula next_a = s.real(), next_b = s.real();
      const Formula converted = step * first_rate * (a + next_a) / 2;
      s.equal(next_a - a + converted, 0);
      s.equal(next_b - b - converted + step * second_rate * (b + next_b) / 2, 0);
      a = next_a;
      b = next_b;
      const double true_converted = true_a * (3.0 / steps) / (1 + 1.5 / steps);
      true_a -= true_converted;
      true_b = (true_b * (1 - 0.5 / steps) + true_converted) / (1 + 0.5 / steps);
      if (t % (steps / 5) == 0) misses.push_back(square(a - true_a) + square(b - true_b));
    }
    s.minimise(call(Op::sum, misses));
    Boxed boxed(s.model, false);
    ASSERT_EQ(boxed.solve({.by_barrier = true}).status, NlpStatus::optimal) << steps;
    EXPECT_NEAR(boxed.grg.x()[0] * horizon, 3, 1e-5) << steps;
    EXPECT_NEAR(boxed.grg.x()[1] * horizon, 1, 1e-5) << steps;
  }
}

TEST(Barrier, ChildrenOnOldSparseFactorsAgreeWithNewSolvers) {
  Sketch s;
  steer(s, 1600);
  Boxed boxed(s.model, false);
  ASSERT_EQ(boxed.solve().status, NlpStatus::optimal);
  const auto root = boxed.grg.warm_start();
  for (const int control : {0, 900, 30, 3000}) {
    Boxed fresh(s.model, false);
    fresh.lower[control] = 1;
    boxed.lower = fresh.lower;
    const NlpResult child = boxed.solve({.start = root});
    ASSERT_EQ(child.status, NlpStatus::optimal) << control;
    EXPECT_LT(child.iterations, 10);
    EXPECT_NEAR(child.objective, fresh.solve().objective, 1e-6);
  }
}

TEST(Barrier, LeavesTheProofOfInfeasibilityToThePath) {
  Sketch s;
  plan_production(s, 600);
  s.at_least(Formula(s.model.graph, s.model.graph.variable(1)), 26);
  EXPECT_EQ(Boxed(s.model).solve().status, NlpStatus::infeasible);
}

TEST(Barrier, ObeysTheStopRuleAndTheIterationLimit) {
  Sketch s;
  plan_production(s, 600);
  Boxed boxed(s.model);
  const std::atomic<bool> cancelled = true;
  EXPECT_EQ(boxed.solve({}, {.cancelled = &cancelled}).status, NlpStatus::stopped);
  const NlpResult limited = boxed.solve({.iteration_limit = 5});
  EXPECT_EQ(limited.status, NlpStatus::iteration_limit);
  EXPECT_EQ(limited.iterations, 5);
  EXPECT_EQ(boxed.solve().status, NlpStatus::optimal);
}

}  // namespace
}  // namespace minlp::test

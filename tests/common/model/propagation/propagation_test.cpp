#include "common/model/propagation.hpp"

#include <gtest/gtest.h>

#include "tests/support/formulas.hpp"

namespace minlp::test {
namespace {

class Propagation : public testing::Test {
 protected:
  bool propagate(double cutoff = infinity) {
    lower.clear();
    upper.clear();
    for (const Variable& variable : sketch.model.variables) {
      lower.push_back(variable.lower);
      upper.push_back(variable.upper);
    }
    return Propagator(sketch.model).propagate_all(lower, upper, cutoff);
  }

  Sketch sketch;
  std::vector<double> lower;
  std::vector<double> upper;
};

TEST_F(Propagation, FollowsABranchThroughLinearRows) {
  const Formula b = sketch.binary();
  const Formula x = sketch.real(0, 10);
  const Formula n = sketch.integer(0, 9);
  sketch.at_most(x - 10 * b, 0);
  sketch.at_least(x + 2 * n, 5);
  ASSERT_TRUE(propagate());
  Propagator propagator(sketch.model);
  upper[0] = 0;
  ASSERT_TRUE(propagator.propagate(lower, upper, std::vector{0}));
  EXPECT_EQ(upper[1], 0);
  EXPECT_EQ(lower[2], 3);
  EXPECT_EQ(propagator.tightened().size(), 2);
}

TEST_F(Propagation, InvertsFunctions) {
  const Formula m = sketch.integer(-100, 100);
  const Formula n = sketch.integer(-100, 100);
  sketch.at_most(m * m - 6 * m + exp(n), 7.5);
  ASSERT_TRUE(propagate());
  EXPECT_EQ(lower[0], -1);
  EXPECT_EQ(upper[0], 7);
  EXPECT_EQ(upper[1], 2);
}

TEST_F(Propagation, UsesTheCutoff) {
  const Formula n = sketch.integer(0, 100);
  sketch.minimise(square(n - 4.5));
  ASSERT_TRUE(propagate(3));
  EXPECT_EQ(lower[0], 3);
  EXPECT_EQ(upper[0], 6);
  EXPECT_FALSE(propagate(0.2));
}

TEST_F(Propagation, EndsOnMembersOfAFiniteSet) {
  const Formula s = sketch.real(1, 8, Domain::finite_set);
  sketch.model.variables[0].values = {1, 2.5, 4, 8};
  sketch.between(2.2, 2 * s, 15);
  ASSERT_TRUE(propagate());
  EXPECT_EQ(lower[0], 2.5);
  EXPECT_EQ(upper[0], 4);
}

TEST_F(Propagation, ZeroesWhatAnOrderedSetExcludes) {
  for (const double least : {0.0, 0.0, 1.0, 0.0}) sketch.real(least, 5);
  sketch.model.ordered_sets.push_back({2, {0, 1, 2, 3}, {1, 2, 3, 4}});
  ASSERT_TRUE(propagate());
  EXPECT_EQ(upper, (std::vector<double>{0, 5, 5, 5}));
}

TEST_F(Propagation, KeepsAValueThatIsFeasibleWithinTheTolerance) {
  const Formula n = sketch.integer(0, 3);
  sketch.at_least(0.3333333 * n, 1);
  EXPECT_TRUE(propagate());
}

TEST_F(Propagation, FixesExactlyThroughAnEquality) {
  const Formula x = sketch.real();
  const Formula b = sketch.integer(1, 1);
  sketch.equal(x - 24 * b, 1);
  ASSERT_TRUE(propagate());
  EXPECT_EQ(lower[0], 25);
  EXPECT_EQ(upper[0], 25);
}

TEST(RandomPropagation, NeverLosesAFeasiblePoint) {
  constexpr int seeds = 4000;
  int tightenings = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    Dice dice(seed);
    Sketch sketch;
    std::vector<Formula> leaves = dice.variables(sketch, 3);
    leaves.push_back(sketch.integer(-4, 4));
    leaves.push_back(sketch.real());
    const std::vector<double> point = dice.point(sketch.model);
    for (int i = 0; i < 4; ++i) {
      const Formula body = dice.formula(leaves, dice.between(1, 3));
      const double value = sketch.value(body, point);
      if (!(std::abs(value) < 1e6)) continue;
      const double below = dice.pick<double>({0, 0.1, infinity});
      sketch.between(value - below, body, value + dice.pick<double>({0, 0.1, infinity}));
    }
    std::vector<double> lower;
    std::vector<double> upper;
    for (const Variable& variable : sketch.model.variables) {
      lower.push_back(variable.lower);
      upper.push_back(variable.upper);
    }
    Propagator propagator(sketch.model, 1e-3);
    ASSERT_TRUE(propagator.propagate_all(lower, upper)) << "seed " << seed;
    tightenings += static_cast<int>(propagator.tightened().size());
    for (std::size_t j = 0; j < point.size(); ++j) {
      ASSERT_GE(point[j], lower[j] - 1e-9) << "seed " << seed;
      ASSERT_LE(point[j], upper[j] + 1e-9) << "seed " << seed;
    }
  }
  EXPECT_GT(tightenings, seeds);
}

class Unboundedness : public testing::Test {
 protected:
  bool proved_along(std::vector<double> ray) { return proves_unbounded(sketch.model, std::vector{1.0, 1.0}, ray); }

  Sketch sketch;
  Formula x = sketch.real(1, infinity);
  Formula n = sketch.integer(0, infinity);
};

TEST_F(Unboundedness, IsProvedAcrossAKinkOnlyIfTheRowHoldsBeyondIt) {
  sketch.minimise(-x);
  sketch.at_least(max(x, 5) + n, 2);
  EXPECT_TRUE(proved_along({1, 0}));
  sketch.at_most(abs(x - 5) + n, 6);
  EXPECT_FALSE(proved_along({1, 0}));
}

TEST_F(Unboundedness, IsProvedAlongARayThatKeepsTheRows) {
  sketch.at_most(square(x - 2 * n), 4);
  sketch.minimise(-x);
  EXPECT_TRUE(proved_along({1, 0.5}));
  EXPECT_FALSE(proved_along({1, 0.4}));
  EXPECT_FALSE(proved_along({-1, -0.5}));
}

TEST_F(Unboundedness, NeedsAnEndlessFall) {
  sketch.minimise(-log(x));
  EXPECT_TRUE(proved_along({1, 0}));
  sketch.minimise(1 / x);
  EXPECT_FALSE(proved_along({1, 0}));
  sketch.minimise(1e-30 * square(x) - x);
  EXPECT_FALSE(proved_along({1, 0}));
}

TEST_F(Unboundedness, IsNotProvedPastAFarRow) {
  sketch.minimise(-x);
  sketch.at_most(log(x), 100);
  EXPECT_FALSE(proved_along({1, 0}));
}

}  // namespace
}  // namespace minlp::test

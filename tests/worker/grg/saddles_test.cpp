#include <gtest/gtest.h>

#include "tests/worker/grg/solving.hpp"

// Every model starts at zero, where its derivatives say nothing.
namespace minlp::test {
namespace {

void expect_local_optimum(const Sketch& sketch, double optimum, bool convex = false) {
  const NlpResult result = Boxed(sketch.model, convex).solve();
  EXPECT_EQ(result.status, NlpStatus::optimal);
  EXPECT_NEAR(result.objective, optimum, 1e-5 * std::abs(optimum));
}

TEST(Saddles, AreNoOptimaOfUnboundedModels) {
  for (int kind = 0; kind < 5; ++kind) {
    Sketch s;
    const Formula x = s.real(), y = s.real();
    s.minimise(std::vector{-square(x), x * y, pow(x, 3), -pow(x, 3), 1000 * square(x) - square(y)}[kind]);
    EXPECT_EQ(Boxed(s.model, false).solve().status, NlpStatus::unbounded) << kind;
  }
}

TEST(Saddles, AreLeftInAnyUnitsOfTheObjective) {
  for (const double unit : {1e-9, 1.0, 1e9}) {
    Sketch s;
    s.minimise(unit * s.real(-1, 1) * s.real(-2, 2) * s.real(-3, 3));
    expect_local_optimum(s, -6 * unit);
  }
}

TEST(Saddles, AnInflectionIsPassedFromEitherSide) {
  for (const double start : {-0.5, 0.0, 1.0}) {
    Sketch s;
    s.minimise(pow(s.real(-2, 2), 3));
    s.model.variables[0].initial = start;
    expect_local_optimum(s, -8);
  }
}

TEST(Saddles, AreLeftAlongACurvedRow) {
  Sketch s;
  const Formula x = s.real(), y = s.real();
  s.equal(square(x) + square(y), 1);
  s.minimise(x);
  s.model.variables[0].initial = 1;
  expect_local_optimum(s, -1);
}

TEST(Saddles, ARootOfAProductIsLeft) {
  Sketch s;
  const Formula x = s.real(0), y = s.real(0);
  s.at_most(x + y, 10);
  s.minimise(-sqrt(x * y));
  expect_local_optimum(s, -5);
}

TEST(Saddles, AProductOfPowersIsLeft) {
  Sketch s;
  const Formula x = s.real(0), y = s.real(0);
  s.at_most(x + y, 9);
  s.minimise(-pow(x, 0.3) * pow(y, 0.6));
  expect_local_optimum(s, -std::pow(3, 0.3) * std::pow(6, 0.6));
}

TEST(Saddles, AFlatRowIsLeft) {
  Sketch s;
  const Formula x = s.real(0), y = s.real(0), area = s.real();
  s.at_most(x + y, 10);
  s.at_most(area - x * y, 0);
  s.minimise(-area);
  expect_local_optimum(s, -25);
}

TEST(Saddles, AKinkOnABoundIsLeft) {
  for (const double side : {-3.0, 3.0}) {
    Sketch s;
    s.minimise(-abs(s.real(std::min(side, 0.0), std::max(side, 0.0))));
    expect_local_optimum(s, -3);
  }
}

TEST(Saddles, ALargeModelLeavesItsCentreOfSymmetry) {
  constexpr int size = 1200;
  Sketch s;
  std::vector<Formula> costs;
  for (int j = 0; j < size; ++j) costs.push_back(square(square(s.real()) - 1));
  s.minimise(call(Op::sum, costs) + 1);
  expect_local_optimum(s, 1);
}

TEST(Saddles, ATinySlopeIsFollowedToAFarOptimum) {
  Sketch s;
  s.minimise(square(1e-11 * s.real(0, 1e13) - 3) + s.real(0, 3));
  const NlpResult result = Boxed(s.model).solve();
  ASSERT_EQ(result.status, NlpStatus::optimal);
  EXPECT_NEAR(result.objective, 0, 1e-6);
}

TEST(Saddles, AFlatMinimumKeepsItsPoint) {
  Sketch s;
  s.minimise(pow(s.real(), 4) + square(s.real() * s.real()));
  Boxed boxed(s.model, false);
  EXPECT_EQ(boxed.solve().status, NlpStatus::optimal);
  for (const double value : boxed.grg.x()) EXPECT_EQ(value, 0);
}

}  // namespace
}  // namespace minlp::test

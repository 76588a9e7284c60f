#include <gtest/gtest.h>

#include <algorithm>

#include "tests/common/presolve/presolved.hpp"

namespace minlp::test {
namespace {

class Normalise : public testing::Test {
 protected:
  Problem run() { return presolved(sketch.model, options); }

  Sketch sketch;
  Options options{.method = Method::dak};
};

TEST_F(Normalise, MinimisesAndRoundsDiscreteBounds) {
  const Formula n = sketch.integer(0.2, 6.9999999999);
  sketch.minimise(3 * n - square(n) + 1);
  sketch.model.sense = Sense::maximise;
  const Problem problem = run();
  EXPECT_TRUE(problem.convex);
  EXPECT_EQ(problem.model.variables[0].lower, 1);
  EXPECT_EQ(problem.model.variables[0].upper, 7);
  EXPECT_EQ(check_point(problem.model, std::vector{2.0}).objective, -3);
  EXPECT_EQ(problem.verify(std::vector{2.0000001}).value().objective, -3);
}

TEST_F(Normalise, RelaxDropsTheDomainsBeforeRounding) {
  sketch.integer(0.2, 0.8);
  EXPECT_TRUE(run().infeasible);
  options.relax = true;
  EXPECT_TRUE(run().verify(std::vector{0.5}));
}

TEST_F(Normalise, VerifyRefusesAPointThatLeaksThroughABigM) {
  const Formula x = sketch.real(0, infinity);
  sketch.at_most(x - 1e8 * sketch.binary(), 0);
  EXPECT_FALSE(run().verify(std::vector{10.0, 1e-7}));
}

TEST_F(Normalise, SubstitutesAnObjectiveThatEqualitiesDefine) {
  const Formula x = sketch.real(-5, 5);
  const Formula t = sketch.real();
  const Formula total = sketch.real();
  sketch.equal(square(x - 1) - 2 * t, -4);
  sketch.equal(total - t - x, 0);
  sketch.minimise(total);
  const Problem problem = run();
  EXPECT_TRUE(problem.convex);
  EXPECT_EQ(problem.model.row_count(), 0);
  EXPECT_EQ(problem.original_point(std::vector{3.0}), (std::vector<double>{3, 4, 7}));
}

TEST_F(Normalise, SeesTheConvexityOfAVarianceThatIsWrittenWithItsGradient) {
  const Formula a = sketch.real(0, 1);
  const Formula b = sketch.real(0, 1);
  const Formula risk_of_a = sketch.real();
  const Formula risk_of_b = sketch.real(-infinity, 2);
  sketch.equal(risk_of_a - 2 * a + b, 0);
  sketch.equal(2 * (3 * b - a - risk_of_b), 0);
  sketch.minimise(a * risk_of_a + b * risk_of_b);
  const Problem problem = run();
  EXPECT_TRUE(problem.convex);
  EXPECT_EQ(problem.original_point(std::vector{1.0, 0.5}), (std::vector<double>{1, 0.5, 1.5, 0.5}));
  EXPECT_EQ(check_point(problem.model, std::vector{1.0, 0.5}).objective, 1.75);
  EXPECT_FALSE(check_point(problem.model, std::vector{0.0, 1.0}).feasible);
}

TEST_F(Normalise, KeepsTheFactorsOfAFormThatIsNotConvex) {
  const Formula a = sketch.real(0, 1);
  const Formula b = sketch.real(0, 1);
  const Formula factor = sketch.real();
  sketch.equal(factor - a - 3 * b, 0);
  sketch.minimise(a * factor + square(b));
  const Problem problem = run();
  EXPECT_FALSE(problem.convex);
  EXPECT_EQ(problem.model.variable_count(), 3);
}

TEST_F(Normalise, TurnsTheEpigraphOfAQuadraticIntoAQuadraticObjective) {
  const Formula x = sketch.real(-5, 5);
  const Formula y = sketch.real(-5, 5);
  const Formula t = sketch.real(0, infinity);
  sketch.at_most(x * x - x * y + y * y - t, 0);
  sketch.minimise(t);
  EXPECT_EQ(run().model.row_count(), 0);
  sketch.model.variables[2].lower = 1;
  EXPECT_EQ(run().model.row_count(), 1);
}

TEST_F(Normalise, RelaxesAnEqualityThatIsPushedAgainstItsConvexSide) {
  const Formula x = sketch.real(-5, 5);
  const Formula t = sketch.real(0, 20);
  sketch.equal(square(x) - t, 0);
  sketch.at_most(exp(t) + x, 100);
  sketch.minimise(t - x);
  const Problem problem = run();
  EXPECT_TRUE(problem.convex);
  EXPECT_EQ(problem.original_point(std::vector{1.0, 3.0}), (std::vector<double>{1, 1}));
}

TEST_F(Normalise, KeepsAnEqualityThatSomethingPullsTheOtherWay) {
  const Formula x = sketch.real(-5, 5);
  const Formula t = sketch.real();
  sketch.equal(square(x) - t, 0);
  sketch.at_least(t + x, 3);
  sketch.minimise(t);
  PresolveReport report;
  EXPECT_FALSE(presolve(sketch.model, options, {}, report).convex);
  EXPECT_EQ(report.first_nonconvex, "r0");
}

TEST_F(Normalise, DropsTheBoundOfADefinedObjectiveOnlyOnTheUsersWord) {
  const Formula x = sketch.real();
  const Formula t = sketch.real(0.5, infinity);
  sketch.equal(exp(x) + exp(-x) - t, 0);
  sketch.minimise(t);
  EXPECT_FALSE(run().convex);
  options.assume_convex = true;
  EXPECT_EQ(run().model.row_count(), 0);
}

TEST_F(Normalise, RemovesOnlyTheKinksThatArePushedDown) {
  const Formula x = sketch.real(-5, 5);
  sketch.minimise(abs(x - 1) - abs(x + 1));
  const Problem problem = run();
  EXPECT_EQ(problem.model.variable_count(), 2);
  EXPECT_EQ(problem.model.row_count(), 2);
  EXPECT_FALSE(problem.convex);
}

TEST_F(Normalise, BoundsTheArgumentOfALogarithmUnlessAConditionGuardsIt) {
  const Formula x = sketch.real();
  const Formula y = sketch.real();
  sketch.minimise(-log(4 - 2 * x) + call(Op::if_then_else, {call(Op::less, {0, y}), sqrt(y), 0}));
  const Problem problem = run();
  EXPECT_EQ(problem.model.variables[0].upper, 2);
  EXPECT_EQ(problem.model.variables[1].lower, -infinity);
}

TEST_F(Normalise, FindsTheSignThatConvexityNeedsInTheRows) {
  const Formula x = sketch.real();
  const Formula y = sketch.real(1, 3);
  sketch.at_least(x - y, 0);
  sketch.minimise(1 / x + pow(x, 3));
  EXPECT_TRUE(run().convex);
}

TEST(Cones, AreRecognisedAndKeepTheirPoints) {
  for (int form = 0; form < 7; ++form) {
    Sketch sketch;
    const Formula x = sketch.real(-4, 4);
    const Formula y = sketch.real(-4, 4);
    const Formula u = sketch.real(0, 5);
    const Formula v = sketch.real(0, 5);
    const std::vector<Formula> bodies{x * x + y * y - u * u,
                                      square(x - 1) + 2 - 3 * square(u + v),
                                      x * x - u * v,
                                      x * x + y * y - (u + 1) * v,
                                      2 - u * v,
                                      6 - u * v * (x + 4),
                                      (x + y) / (u + 1) - 0.5};
    sketch.at_most(bodies[form], 0);
    const Problem problem = presolved(sketch.model, {.method = Method::dak});
    EXPECT_TRUE(problem.convex) << "form " << form;
    Dice dice(form);
    for (int trial = 0; trial < 200; ++trial) {
      const std::vector<double> point = dice.point(sketch.model);
      if (std::abs(sketch.value(bodies[form], point)) < 1e-3) continue;
      ASSERT_EQ(check_point(problem.model, point).feasible, check_point(sketch.model, point).feasible) << form;
    }
  }
}

TEST_F(Normalise, DoesNotTakeADoubleConeForConvex) {
  const Formula x = sketch.real(-4, 4);
  const Formula t = sketch.real(-4, 4);
  sketch.at_most(x * x - t * t, 0);
  EXPECT_FALSE(run().convex);
}

// The original's point in the variables of the problem. A variable that stands for a kink sits on its outermost piece.
std::vector<double> carried_over(const Problem& problem, std::span<const double> point) {
  const Model& model = problem.model;
  std::vector<double> x(model.variables.size());
  for (int j = 0; j < model.variable_count(); ++j) {
    const std::string& name = model.variables[j].name;
    if (name[0] == 'x') {
      x[j] = point[std::stoi(name.substr(1))];
      continue;
    }
    const double side = name == "min" ? -1 : 1;
    double outermost = -infinity;
    const std::vector<double> values = check_point(model, x).row_values;
    for (int i = 0; i < model.row_count(); ++i) {
      const Row& row = model.rows[i];
      if (!row.name.starts_with("a piece") || row.body.linear.empty() || row.body.linear.back().variable != j) continue;
      const std::vector<int> inside = variables_of(model.graph, row.body.nonlinear);
      if (inside.empty() || inside.back() < j) outermost = std::max(outermost, values[i] - row.upper);
    }
    x[j] = side * outermost;
  }
  return x;
}

// Two free variables, two that equalities define in turn, and rows and an objective over all four.
struct DefinedModel {
  explicit DefinedModel(Dice& dice) {
    std::vector<Formula> leaves = dice.variables(sketch, 2);
    for (int k = 0; k < 2; ++k) {
      definitions.push_back(dice.formula(leaves, 2));
      const double lower = dice.pick<double>({-infinity, -infinity, 0, -1});
      leaves.push_back(sketch.real(lower, dice.pick<double>({infinity, infinity, 5})));
      sketch.equal(dice.coefficient() * (definitions.back() - leaves.back()), 0);
      defined.push_back(leaves.back());
    }
    if (dice.one_in(2)) sketch.at_most(dice.formula(leaves, 2), 1);
    if (dice.one_in(3)) sketch.at_least(dice.formula(leaves, 2), 0.5);
    const Formula cost = dice.coefficient() * defined[1];
    sketch.minimise(dice.one_in(2) ? cost : cost + dice.formula(leaves, 2));
  }

  std::vector<double> point(Dice& dice) {
    std::vector<double> x = dice.point(sketch.model);
    // Strictly inside, since a rewritten row may be undefined on a bound that the tolerance alone made feasible.
    for (const int j : {0, 1}) x[j] = dice.uniform(sketch.model.variables[j].lower, sketch.model.variables[j].upper);
    for (const int k : {0, 1}) x[2 + k] = sketch.value(definitions[k], x);
    return x;
  }

  Sketch sketch;
  std::vector<Formula> definitions;
  std::vector<Formula> defined;
};

bool is_strictly_feasible(const Model& model, std::span<const double> x, const PointCheck& check) {
  const auto is_moderate = [](double value) { return std::abs(value) < 1e4; };
  return check.feasible && check.violation < 1e-12 && std::ranges::all_of(x, is_moderate) &&
         std::ranges::all_of(evaluate_graph(model.graph, x), [](double v) { return !(std::abs(v) > 1e6); });
}

TEST(RandomNormalisation, LosesNoPointAndInventsNone) {
  constexpr int seeds = 1000;
  int forward = 0;
  int backward = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    Dice dice(seed);
    DefinedModel random(dice);
    const Model& model = random.sketch.model;
    const Problem problem = presolved(model, {.method = Method::dak});
    for (int trial = 0; trial < 15; ++trial) {
      const std::vector<double> point = random.point(dice);
      if (const PointCheck check = check_point(model, point); is_strictly_feasible(model, point, check)) {
        ++forward;
        ASSERT_FALSE(problem.infeasible) << "seed " << seed;
        const PointCheck carried = check_point(problem.model, carried_over(problem, point));
        ASSERT_TRUE(carried.feasible) << "seed " << seed;
        ASSERT_LE(carried.objective, check.objective + 1e-6) << "seed " << seed;
      }
      if (problem.infeasible) continue;
      const std::vector<double> x = dice.point(problem.model);
      if (std::ranges::any_of(problem.original_point(x), [](double v) { return std::abs(v) > 1e6; })) continue;
      if (const PointCheck check = check_point(problem.model, x); is_strictly_feasible(problem.model, x, check)) {
        ++backward;
        const std::optional<Solution> solution = problem.verify(x);
        ASSERT_TRUE(solution) << "seed " << seed;
        ASSERT_LE(solution->objective, check.objective + 1e-6) << "seed " << seed;
      }
    }
  }
  EXPECT_GT(forward, seeds);
  EXPECT_GT(backward, seeds);
}

}  // namespace
}  // namespace minlp::test

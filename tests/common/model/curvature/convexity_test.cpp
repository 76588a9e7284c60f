#include "common/model/convexity.hpp"

#include <gtest/gtest.h>

#include "common/model/algebra/quadratic_form.hpp"
#include "tests/support/formulas.hpp"

namespace minlp::test {
namespace {

// Looks for two points whose segment leaves the domain or passes below the function.
testing::AssertionResult meets_jensen(Sketch& sketch, Formula f, Dice& dice) {
  constexpr double too_large = 1e12;
  for (int trial = 0; trial < 60; ++trial) {
    const std::vector<double> a = dice.point(sketch.model);
    const std::vector<double> b = dice.point(sketch.model);
    const double at_a = sketch.value(f, a);
    const double at_b = sketch.value(f, b);
    if (const double size = std::abs(at_a) + std::abs(at_b); !(size < too_large && size > 1 / too_large)) continue;
    const double t = dice.uniform(0.05, 0.95);
    std::vector<double> middle;
    for (std::size_t j = 0; j < a.size(); ++j) middle.push_back(a[j] + t * (b[j] - a[j]));
    const double value = sketch.value(f, middle);
    if (value <= at_a + t * (at_b - at_a) + 1e-7 * (1 + std::abs(at_a) + std::abs(at_b))) continue;
    return testing::AssertionFailure() << value << " lies above the chord from " << at_a << " to " << at_b;
  }
  return testing::AssertionSuccess();
}

Curvature curvature(Sketch& sketch, Formula f) {
  const ExprId id = f.in(sketch.model.graph);
  return CurvatureAnalysis(sketch.model).of(id);
}

class Convexity : public testing::Test {
 protected:
  void expect_convex(const std::vector<Formula>& formulas) {
    for (std::size_t k = 0; k < formulas.size(); ++k) {
      EXPECT_EQ(curvature(sketch, formulas[k]), Curvature::convex) << "formula " << k;
      EXPECT_EQ(curvature(sketch, -formulas[k]), Curvature::concave) << "formula " << k;
      EXPECT_TRUE(meets_jensen(sketch, formulas[k], dice)) << "formula " << k;
    }
  }

  Sketch sketch;
  Dice dice{1};
  Formula x = sketch.real();
  Formula y = sketch.real();
  Formula p = sketch.real(0, 10);
  Formula q = sketch.real(0, 10);
  Formula r = sketch.real(0.5, 10);
  Formula b = sketch.binary();
};

TEST_F(Convexity, RecognisesQuadraticForms) {
  expect_convex({x * x - 2 * x * y + y * y, square(x - y + 1), (2 * x + 1) * (x - 3),
                 x * (4 * x + 3 * y) + y * (3 * x + 6 * y), 3 * square(x) + 3 * square(y) - square(x + y)});
}

TEST_F(Convexity, RecognisesNorms) {
  expect_convex({sqrt(square(x) + square(y) + 1e-4), sqrt(x * x + x * y + y * y), pow(pow(p, 3) + pow(q, 3), 1.0 / 3),
                 pow(square(x - 1) + square(y), 1.5), abs(x - y), max(square(x), exp(y)), sqrt(1 + exp(x))});
}

TEST_F(Convexity, RecognisesExponentialsAndLogarithms) {
  expect_convex({log(exp(x / 9) + 2 * exp(y / 9 - p)), log(1 + exp(x)), exp(square(p / 5)), -log(p + q + 1), p * log(p),
                 p * log(p / r), p * exp(p), pow(2, x), exp(p) * exp(q), -log(p * q), exp(p) / r});
}

TEST_F(Convexity, IsNotPiecedTogetherAcrossAKinkOrAPole) {
  // Bisection splits this range at 0, on either side of which each function is convex.
  const Formula t = sketch.real(-1, 1);
  for (const Formula& f : {t * t - abs(t), t * t - sqrt(t * t), pow(t, -2) + t * t * t, pow(t, 4) - pow(t * t, 0.25)}) {
    EXPECT_NE(curvature(sketch, f), Curvature::convex);
  }
}

TEST_F(Convexity, RecognisesMonomialsAndGeometricMeans) {
  expect_convex({-sqrt(p * q), -pow(p, 0.3) * pow(q, 0.7), 5 / (r * p), pow(p, -0.3) * pow(q, -2),
                 pow(p, 3) / square(r), -pow(p * q * r, 1.0 / 3), pow(p, 1.5), pow(x, 4), 40 / r});
}

TEST_F(Convexity, RecognisesQuotients) {
  expect_convex({square(x) / r, (square(x) + square(y - 1)) / (r + q), x * x / (b + 1e-6), -p / (p + 1),
                 (2 * p + 3) / (p + 1), p / (11 - p), (square(x) + 1) / r});
}

TEST_F(Convexity, RecognisesPerspectives) {
  const Formula t = 0.999 * b + 0.001;
  const Formula u = b + 1e-6;
  expect_convex({(p / t - 1.2 * log(q / t + 1)) * t, t * (square(p / t) - 35 * p / t + square(q / t) - 14 * q / t),
                 u * (square(p / u) - 35 * p / u + 306.25 * b + square(q / u) + 49 * b - 36 * b), r * exp(x / r),
                 t * (square(-p / t + 0.3) - 1), -u * log(1 + p / u), r * sqrt(1 + square(x / r))});
}

TEST_F(Convexity, RecognisesSumsInOneVariable) {
  expect_convex({pow(r, 3) - r * r, exp(p) - 0.4 * square(p), square(x) + call(Op::sin, {x})});
}

TEST_F(Convexity, RefusesNearMisses) {
  const std::vector<Formula> misses{x * y,
                                    x * x + y * y - 2.000001 * x * y,
                                    1e8 * square(x) - 1e-8 * square(y),
                                    pow(x, 3),
                                    1 / x,
                                    pow(x, -2),
                                    -pow(p, 0.6) * pow(q, 0.5),
                                    square(x) / y,
                                    square(x) / square(r),
                                    p / r,
                                    sqrt(square(x) - 1),
                                    sqrt(square(x) + p),
                                    square(square(x) - 1),
                                    log(exp(x) - 1),
                                    pow(square(x) - 1, 1.5),
                                    b * square(x),
                                    r * exp(x / q),
                                    q * log(p),
                                    min(square(x), 1)};
  for (std::size_t k = 0; k < misses.size(); ++k) {
    EXPECT_NE(curvature(sketch, misses[k]), Curvature::convex) << "formula " << k;
  }
}

TEST_F(Convexity, JudgesEachRowOnItsBoundedSides) {
  sketch.at_most(square(x), 4);
  sketch.at_least(log(r), 0);
  sketch.minimise(exp(y));
  EXPECT_EQ(first_nonconvex_function(sketch.model), std::nullopt);
  sketch.model.sense = Sense::maximise;
  EXPECT_EQ(first_nonconvex_function(sketch.model), 2);
  sketch.model.rows[1].upper = 2;
  EXPECT_EQ(first_nonconvex_function(sketch.model), 1);
}

TEST_F(Convexity, SplitsASumIntoConvexSummands) {
  const Formula f = -(x * x - x * y + y * y + exp(p) + 3 * square(q) + 7);
  CurvatureAnalysis analysis(sketch.model);
  const std::vector<WeightedTerm> summands = convex_summands(sketch.model, analysis, f.id, -1);
  ASSERT_EQ(summands.size(), 3);
  Formula total = 0;
  for (const WeightedTerm& summand : summands) {
    const Formula part = summand.weight * Formula(sketch.model.graph, summand.expression);
    EXPECT_TRUE(meets_jensen(sketch, part, dice));
    total = total + part;
  }
  const std::vector<double> point = dice.point(sketch.model);
  EXPECT_NEAR(sketch.value(total, point), -sketch.value(f, point), 1e-8);
}

TEST_F(Convexity, ExpandsOnlyWhatIsQuadratic) {
  const auto expands = [&](Formula f) {
    return expand_quadratic(sketch.model.graph, terms_of(sketch.model.graph, f.id).terms).has_value();
  };
  EXPECT_TRUE(expands(square(2 * x + 1) + y));
  EXPECT_FALSE(expands(square(1 / r)));
  EXPECT_FALSE(expands(square(x) + exp(x)));
}

TEST_F(Convexity, GivesUpOnDeepNestingWithoutOverflowingTheStack) {
  Formula f = x;
  for (int k = 0; k < 50'000; ++k) f = max(f, 1.0 * k) + y;
  EXPECT_EQ(curvature(sketch, f), Curvature::unknown);
}

TEST(RandomFormulas, MeetJensensInequalityWheneverConvexityIsClaimed) {
  constexpr int seeds = 4000;
  int claims = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    Dice dice(seed);
    Sketch sketch;
    std::vector<Formula> leaves = dice.variables(sketch, dice.between(1, 3));
    const Formula f = dice.formula(leaves, dice.between(2, 4));
    const Curvature verdict = curvature(sketch, f);
    if (verdict == Curvature::unknown) continue;
    ++claims;
    ASSERT_TRUE(meets_jensen(sketch, verdict == Curvature::concave ? -f : f, dice)) << "seed " << seed;
  }
  EXPECT_GT(claims, seeds / 4);
}

}  // namespace
}  // namespace minlp::test

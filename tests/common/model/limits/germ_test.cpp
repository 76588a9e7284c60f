#include <gtest/gtest.h>

#include "common/model/limits/path.hpp"
#include "tests/support/formulas.hpp"

namespace minlp::test {
namespace {

/// Compares what is claimed of random formulas with their values at two points far along the path.
void expect_true_germs(int sign, double order) {
  Dice dice(static_cast<std::uint64_t>(10 + sign + 3 * order));
  int limits = 0;
  for (int round = 0; round < 3000; ++round) {
    Sketch sketch;
    std::vector<Formula> leaves{sketch.real(), sketch.real()};
    const Formula formula = dice.formula(leaves, 2);
    const ExprId id = formula.in(sketch.model.graph);
    Path path(sketch.model, std::vector{0.0, 1.5});
    path.move(0, Germ::power_of_parameter(sign, order));
    path.evaluate();
    const Germ& germ = path[id];
    const double far = sketch.value(formula, std::vector{sign * std::pow(1e-7, order), 1.5});
    const double farther = sketch.value(formula, std::vector{sign * std::pow(1e-14, order), 1.5});
    // Doubles overflow and underflow on the way.
    if (!germ.is_defined || germ.limit == Germ::Limit::unknown || !std::isnormal(far) || !std::isnormal(farther))
      continue;
    SCOPED_TRACE(round);
    ++limits;
    EXPECT_GT(germ.sign * farther, 0);
    EXPECT_EQ(std::abs(farther) > std::abs(far), germ.limit == Germ::Limit::infinite);
    if (std::isfinite(germ.order)) {
      EXPECT_NEAR(std::log10(far / farther) / 7, germ.order, 0.2);
    }
  }
  EXPECT_GT(limits, 500);
}

TEST(Germs, TellTheTruthNearZero) {
  expect_true_germs(1, 1);
  expect_true_germs(-1, 1);
}

TEST(Germs, TellTheTruthNearInfinity) {
  expect_true_germs(1, -1);
  expect_true_germs(-1, -1);
}

}  // namespace
}  // namespace minlp::test

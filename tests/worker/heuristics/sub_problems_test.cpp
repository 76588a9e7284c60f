#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "common/model/point_check.hpp"
#include "tests/support/random_models.hpp"
#include "tests/worker/heuristics/rig.hpp"
#include "worker/heuristics/cover.hpp"
#include "worker/heuristics/tangent_model.hpp"

namespace minlp::test {
namespace {

constexpr double tolerance = 1e-4;

/// Products, a quotient and a logarithm in five variables.
Model tangle() {
  Builder b;
  std::vector<ExprId> x;
  for (int j = 0; j < 5; ++j) x.push_back(b.variable(1, 3));
  b.row(2, b.sum({b.product(x[0], b.sum({x[1], x[2]})), x[3]}), 9);
  b.row(0, b.model.graph.apply(Op::divide, {b.product(x[1], x[3]), x[4]}), 4);
  return b.minimise(b.sum({b.product(x[2], b.of(Op::log, x[4])), b.times(-2, x[0])}));
}

TEST(SubSearch, MatchesEnumerationWhenItIsLeftToFinish) {
  for (std::uint64_t seed = 0; seed < 64; ++seed) {
    const RandomModel random = random_convex_model(seed);
    Rig rig(random.model, true);
    const auto on_point = [&](std::span<const double> x) { EXPECT_TRUE(rig.offer(x)) << seed; };
    EXPECT_TRUE(make_sub_search(rig)->solve({.model = random.model, .work = 1e6, .on_point = on_point}).is_complete);
    ASSERT_EQ(rig.incumbent() != nullptr, random.optimum.has_value()) << seed;
    if (random.optimum) {
      EXPECT_NEAR(rig.best(), *random.optimum, 1e-3 * (1 + std::abs(*random.optimum))) << seed;
    }
  }
}

TEST(SubSearch, ReportsNoPointAtOrAboveItsCutoff) {
  for (std::uint64_t seed = 0; seed < 16; ++seed) {
    const RandomModel random = random_convex_model(seed);
    Rig rig(random.model, true);
    make_sub_search(rig)->solve({.model = random.model,
                                 .cutoff = random.optimum.value_or(infinity) - 0.01,
                                 .work = 1e6,
                                 .on_point = [&](std::span<const double>) { ADD_FAILURE() << seed; }});
  }
}

TEST(SubSearch, EndsWithItsBudgetAfterTheSameWorkEachTime) {
  // Jeroslow's parity row, which no tree without cuts refutes in less than millions of nodes.
  Builder b;
  std::vector<ExprId> terms;
  for (int k = 0; k < 41; ++k) terms.push_back(b.times(2, b.binary()));
  b.row(41, b.sum({b.sum(terms), b.variable(0, 0.5)}), 41);
  const Model model = b.minimise(terms[0]);
  const auto work = [&] {
    Rig rig(model, true);
    rig.settings.levers.cuts = rig.settings.levers.presolve = false;
    const SubResult result = make_sub_search(rig)->solve({.model = model, .work = 2000});
    EXPECT_FALSE(result.is_complete);
    return result.work;
  };
  EXPECT_NEAR(work(), 2000, 500);
  EXPECT_EQ(work(), work());
}

TEST(Cover, MakesTheTangentsExactAndTakesTurns) {
  const Model model = tangle();
  TangentModel tangents(model);
  Cover cover(model, tangents.expressions());
  Random random(1);
  std::vector<char> was_free(model.variable_count());
  for (int round = 0; round < 20; ++round) {
    std::vector<double> x(model.variable_count());
    for (double& value : x) value = random.uniform(1, 3);
    const Model likeness = tangents.at(x, infinity);
    const std::vector<char>& is_fixed = cover.next(random);
    for (int j = 0; j < model.variable_count(); ++j) {
      if (is_fixed[j] != 0) continue;
      x[j] = random.uniform(1, 3);
      was_free[j] = 1;
    }
    const PointCheck exact = check_point(model, x), linear = check_point(likeness, x);
    EXPECT_NEAR(linear.objective, exact.objective, 1e-12);
    for (int i = 0; i < model.row_count(); ++i) EXPECT_NEAR(linear.row_values[i], exact.row_values[i], 1e-12);
  }
  EXPECT_EQ(was_free, (std::vector<char>{1, 1, 1, 1, 0}));
}

TEST(TangentModel, LeavesOutARowThatIsUndefinedAndGivesEachOtherSideASlack) {
  Builder b;
  const ExprId x = b.variable(-infinity, infinity);
  b.row(1, b.of(Op::log, x), infinity);
  b.row(4, b.square(x), 4);
  const Model model = b.minimise(x);
  const Model likeness = TangentModel(model).at(std::vector<double>{0}, 10);
  EXPECT_EQ(likeness.row_count(), 1);
  ASSERT_EQ(likeness.variable_count(), 3);
  const PointCheck check = check_point(likeness, std::vector<double>{0, 0, 4});
  EXPECT_TRUE(check.feasible);
  EXPECT_EQ(check.objective, 40);
}

/// One of three units makes 4 from a feed x as yield × x², for a fixed cost and the feed. The second is best: 1 + 1.
Model choice_of_reactors() {
  Builder b;
  std::vector<ExprId> chosen, outputs, costs;
  for (const auto& [yield, fixed_cost] : {std::pair(1.0, 1.0), {4.0, 1.0}, {16.0, 3.0}}) {
    chosen.push_back(b.binary());
    const ExprId feed = b.variable(0, 5);
    b.row(-infinity, b.sum({feed, b.times(-5, chosen.back())}), 0);
    outputs.push_back(b.times(yield, b.square(feed)));
    costs.insert(costs.end(), {feed, b.times(fixed_cost, chosen.back())});
  }
  b.row(1, b.sum(chosen), 1);
  b.row(4, b.sum(outputs), 4);
  return b.minimise(b.sum(costs));
}

TEST(Linearisation, FindsTheBestUnitFromAStartWhereEverySlopeIsZero) {
  Rig rig(choice_of_reactors(), false);
  rig.run(make_linearisation, 30);
  EXPECT_NEAR(rig.best(), 2, tolerance);
}

TEST(Undercover, SolvesTheLinearRestOfAProduct) {
  // With the price fixed, the best amount n is the largest that the budget allows: 7 at a price of 1.
  Builder b;
  const ExprId price = b.variable(1, 3);
  const ExprId n = b.variable(0, 20, Domain::integer);
  b.row(-infinity, b.product(price, n), 7.5);
  Rig rig(b.minimise(b.times(-1, n)), false);
  ASSERT_TRUE(rig.offer(std::vector<double>{1, 2}));
  rig.run(make_undercover, 1);
  EXPECT_EQ(rig.best(), -7);
}

}  // namespace
}  // namespace minlp::test

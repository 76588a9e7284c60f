#include <gtest/gtest.h>

#include <array>
#include <map>
#include <utility>

#include "tests/support/formulas.hpp"
#include "tests/worker/relaxation/clp_twin.hpp"
#include "worker/relaxation/convex/tangents.hpp"
#include "worker/relaxation/cuts/cut_pool.hpp"
#include "worker/relaxation/cuts/separators.hpp"
#include "worker/relaxation/dual_proof.hpp"

namespace minlp::test {
namespace {

constexpr std::int64_t no_limit = 1'000'000;

/// Small whole coefficients and limits, so that ties, degeneracy and dependent rows are common.
LpRow random_row(Dice& dice, std::span<const double> inside) {
  LpRow row;
  for (int j = 0; j < std::ssize(inside); ++j) {
    if (dice.one_in(3)) row.terms.push_back({j, dice.coefficient()});
  }
  const double value = activity(row.terms, inside.data());
  const int kind = dice.between(0, 7);
  if (kind <= 4) row.upper = value + (kind == 0 ? 0 : dice.between(0, 2));
  if (kind == 0 || kind >= 4) row.lower = value - (kind == 0 ? 0 : dice.between(0, 2));
  return row;
}

LpStatus expect_same_answer(DualSimplex& simplex, ClpTwin& twin) {
  const LpResult result = simplex.solve(infinity, no_limit, {});
  const double minimum = twin.minimum();
  if (!std::isfinite(minimum)) {
    EXPECT_EQ(result.status, minimum > 0 ? LpStatus::infeasible : LpStatus::unbounded);
    EXPECT_EQ(result.bound, minimum);
    return result.status;
  }
  EXPECT_EQ(result.status, LpStatus::optimal);
  EXPECT_NEAR(result.objective, minimum, 1e-6 * (1 + std::abs(minimum)));
  EXPECT_NEAR(result.bound, minimum, 1e-5 * (1 + std::abs(minimum)));
  return result.status;
}

TEST(Violations, NameTheWorstThatAPlainScanFinds) {
  constexpr int size = 3000;
  Dice dice(5);
  Violations violations(size);
  std::vector<double> weights(size);
  std::vector<double> scores(size);
  const auto violate = [&](int i) {
    const double amount = dice.between(1, 40);
    weights[i] = dice.between(1, 4);
    scores[i] = amount * amount / weights[i];
    violations.set(i, amount, weights[i]);
  };
  for (int i = 0; i < size; ++i) violate(i);
  for (int worst = violations.worst(weights); worst >= 0; worst = violations.worst(weights)) {
    ASSERT_EQ(scores[worst], std::ranges::max(scores));
    violations.remove(worst);
    scores[worst] = 0;
    if (dice.one_in(2)) violate(dice.between(0, size - 1));
  }
  EXPECT_EQ(std::ranges::max(scores), 0);
}

TEST(DualSimplex, AgreesWithClpAsBoundsCutsAndBasesComeAndGo) {
  std::map<LpStatus, int> seen;
  for (int seed = 0; seed < 120; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    std::vector<double> inside(dice.between(1, 25));
    std::vector<double> cost;
    for (double& value : inside) {
      value = dice.between(-2, 2);
      cost.push_back(dice.one_in(3) ? 0 : dice.coefficient());
    }
    std::vector<LpRow> rows(dice.between(0, 25));
    for (LpRow& row : rows) row = random_row(dice, inside);
    DualSimplex simplex(cost, rows);
    if (seed % 2 == 1) simplex.set_pricing(Pricing::steepest_edge);
    std::vector<double> units(cost.size());
    for (double& unit : units) unit = std::ldexp(1.0, dice.between(-4, 4));
    if (seed % 3 == 0) simplex.set_units(units);
    ClpTwin twin(cost, rows);
    std::vector<std::shared_ptr<const LpBasis>> bases;
    for (int step = 0; step < 12; ++step) {
      for (int j = 0; j < std::ssize(cost); ++j) {
        if (step > 0 && !dice.one_in(4)) continue;
        const double lower = dice.one_in(8) ? -infinity : inside[j] - dice.between(dice.one_in(6) ? -1 : 0, 3);
        const double upper = dice.one_in(8) ? infinity : std::max(lower, inside[j] + dice.between(0, 3));
        simplex.set_bounds(j, lower, upper);
        twin.set_bounds(j, lower, upper);
      }
      if (dice.one_in(2)) {
        const LpRow cut = random_row(dice, inside);
        simplex.add_cut(scaled_row(cut));
        twin.add(cut);
      }
      if (!bases.empty() && dice.one_in(2)) simplex.load(dice.one_in(2) ? bases.back() : dice.pick(bases));
      ++seen[expect_same_answer(simplex, twin)];
      if (dice.one_in(2)) bases.push_back(simplex.save());
    }
  }
  for (const LpStatus status : {LpStatus::optimal, LpStatus::infeasible, LpStatus::unbounded}) {
    EXPECT_GT(seen[status], 20);
  }
}

TEST(DualSimplex, PrimalStepsFollowNewCostsToClpsOptimum) {
  for (int seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    std::vector<double> inside(dice.between(2, 20));
    for (double& value : inside) value = dice.between(-2, 2);
    std::vector<LpRow> rows(dice.between(1, 20));
    for (LpRow& row : rows) row = random_row(dice, inside);
    const std::vector<double> no_cost(inside.size());
    DualSimplex simplex(no_cost, rows);
    ClpTwin twin(no_cost, rows);
    for (int j = 0; j < std::ssize(inside); ++j) {
      simplex.set_bounds(j, inside[j] - 3, inside[j] + 4);
      twin.set_bounds(j, inside[j] - 3, inside[j] + 4);
    }
    ASSERT_EQ(simplex.solve(infinity, no_limit, {}).status, LpStatus::optimal);
    for (int j = 0; j < std::ssize(inside); ++j) {
      const LinearTerm target{j, dice.one_in(2) ? 1.0 : -1.0};
      simplex.set_cost({&target, 1});
      twin.clp.setObjectiveCoefficient(j, target.coefficient);
      EXPECT_NEAR(simplex.solve_primal(no_limit, {}).bound, twin.minimum(), 1e-6);
      twin.clp.setObjectiveCoefficient(j, 0);
    }
  }
}

TEST(DualSimplex, ALocalRowLeavesWithItsNode) {
  DualSimplex simplex({-1}, {});
  simplex.set_bounds(0, 0, 10);
  simplex.solve(infinity, no_limit, {});
  const auto parent = simplex.save();
  simplex.add_cut(scaled_row({{{0, 1}}, -infinity, 7, true}));
  EXPECT_EQ(simplex.solve(infinity, no_limit, {}).objective, -7);
  EXPECT_TRUE(simplex.rests_on_local_rows());
  const auto child = simplex.save();
  simplex.load(parent);
  EXPECT_EQ(simplex.solve(infinity, no_limit, {}).objective, -10);
  simplex.load(child);
  EXPECT_EQ(simplex.solve(infinity, no_limit, {}).objective, -7);
}

TEST(SafeBound, TakesALimitForTheBoundThatAColumnLacks) {
  // The multiplier of x >= 2 is too large by 1e-6, which leaves a slope towards larger x.
  const std::vector<LpRow> rows{{{{0, 1}}, 2, infinity}};
  const LinearProgram lp({1}, rows);
  const std::vector<LinearTerm> multipliers{{1, 1 + 1e-6}};
  const std::vector<double> values{2, 2};
  SafeBound bound;
  EXPECT_EQ(bound.compute(lp, multipliers, true, values), -infinity);
  bound.set_limits({{0, 100}});
  EXPECT_NEAR(bound.compute(lp, multipliers, true, values), 2 - 98e-6, 1e-12);
}

TEST(DualSimplex, ABasisBringsBackTheCutsThatItRestsOn) {
  DualSimplex simplex({-1}, {});
  simplex.set_bounds(0, 0, 10);
  const int loose = simplex.add_cut(scaled_row({{{0, 1}}, -infinity, 7}));
  EXPECT_EQ(simplex.solve(infinity, no_limit, {}).objective, -7);
  const auto basis = simplex.save();
  simplex.set_bounds(0, 0, 5);
  EXPECT_EQ(simplex.solve(infinity, no_limit, {}).objective, -5);
  simplex.remove_cuts({&loose, 1});
  simplex.set_bounds(0, 0, 10);
  simplex.load(basis);
  const LpResult result = simplex.solve(infinity, no_limit, {});
  EXPECT_EQ(result.objective, -7);
  EXPECT_EQ(result.iterations, 0);
}

TEST(DualSimplex, ATinyCostOnAColumnWithoutABoundIsNotTakenForNoise) {
  // The optimum is -1000, at x0 = 1e15.
  const std::vector<LpRow> rows{{{{0, 1}}, -infinity, 1e15}};
  DualSimplex simplex({-1e-12, 1e6}, rows);
  simplex.set_bounds(0, 0, infinity);
  simplex.set_bounds(1, 0, 1);
  EXPECT_LE(simplex.solve(infinity, no_limit, {}).bound, -1000);
}

/// Binaries, one integer and flows that the binaries switch on, with knapsacks and conflicts.
void build_mixed_integer_program(Sketch& sketch, Dice& dice) {
  std::vector<Formula> all;
  for (int j = 0; j < 5; ++j) all.push_back(j == 0 ? sketch.integer(-1, 2) : sketch.binary());
  for (int j = 1; j < 4; ++j) {
    all.push_back(sketch.real(0, 9));
    sketch.at_most(all.back() - dice.between(3, 9) * all[j], 0);
  }
  for (int j = 1; j < 4; ++j) {
    if (dice.one_in(2)) sketch.at_most(all[j] + all[j % 3 + 1], 1);
  }
  Formula objective = 0;
  for (int j = 0; j < 8; ++j) objective = objective + dice.uniform(j < 5 ? -6 : -3, j < 5 ? 3 : 0) * all[j];
  sketch.minimise(objective);
  for (int i = 0; i < 3; ++i) {
    Formula sum = all[i];
    for (const Formula& x : all) sum = dice.one_in(2) ? sum : sum + dice.between(-2, 7) * x;
    sketch.at_most(sum, dice.between(6, 24) / 2.0);
  }
}

/// The least of the twin's objective over the points of that program.
double mixed_integer_minimum(ClpTwin& twin) {
  double least = infinity;
  for (int code = 0; code < 64; ++code) {
    const int integer = code / 16 - 1;
    twin.set_bounds(0, integer, integer);
    for (int j = 1; j < 5; ++j) twin.set_bounds(j, code >> (j - 1) & 1, code >> (j - 1) & 1);
    twin.clp.dual();
    if (twin.clp.isProvenOptimal()) least = std::min(least, twin.clp.objectiveValue());
  }
  return least;
}

TEST(Cuts, CutOffTheVertexAndNoMixedIntegerPoint) {
  std::array<int, 4> counts{};
  for (int seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    Sketch sketch;
    build_mixed_integer_program(sketch, dice);
    const Formulation formulation = formulate(sketch.model, true);
    const ColumnBox box(sketch.model, sketch.model.variable_count());
    Implications implications(box.size());
    implications.probe(sketch.model, box, {});
    DualSimplex simplex(formulation.cost, formulation.rows);
    ClpTwin twin(formulation.cost, formulation.rows);
    for (int j = 0; j < box.size(); ++j) {
      simplex.set_bounds(j, box.lower[j], box.upper[j]);
      twin.set_bounds(j, box.lower[j], box.upper[j]);
    }
    RoundingCuts rounding(simplex.lp(), box, implications);
    for (int round = 0; round < 2 && simplex.solve(infinity, no_limit, {}).status == LpStatus::optimal; ++round) {
      std::array<std::vector<LpRow>, 4> cuts;
      rounding.set_point(simplex.values());
      separate_tableau_rows(simplex, box, rounding, cuts[0]);
      separate_paths(simplex, box, rounding, cuts[1]);
      separate_implied_bounds(simplex.values(), box, implications, cuts[2]);
      separate_cliques(simplex, box, implications, cuts[3]);
      for (int kind = 0; kind < 4; ++kind) {
        for (const LpRow& cut : cuts[kind]) {
          ++counts[kind];
          EXPECT_GT(efficacy(cut, simplex.values()), 0);
          for (int j = 0; j < box.size(); ++j) twin.clp.setObjectiveCoefficient(j, 0);
          for (const auto& [j, coefficient] : cut.terms) twin.clp.setObjectiveCoefficient(j, -coefficient);
          EXPECT_LE(-mixed_integer_minimum(twin), cut.upper + 1e-6) << "separator " << kind;
          simplex.add_cut(scaled_row(cut));
        }
      }
    }
  }
  for (const int count : counts) EXPECT_GT(count, 0);
}

TEST(CutPool, SelectsTheDeeperOfTwoParallelCutsAndForgetsSlackOnes) {
  CutPool pool(2);
  const LpRowPointer deep = scaled_row({{{0, 1}}, -infinity, 0});
  const LpRowPointer across = scaled_row({{{1, 1}}, -infinity, 0.9});
  for (const LpRowPointer& cut : {scaled_row({{{0, 2}}, -infinity, 1}), across, deep}) pool.add(cut);
  EXPECT_TRUE(std::ranges::equal(pool.select(std::array{1.0, 1.0}, 5, 3), std::array{deep, across}));
  for (int k = 0; k < 5; ++k) EXPECT_TRUE(pool.select(std::array{-1.0, -1.0}, 5, 3).empty());
  EXPECT_TRUE(pool.select(std::array{1.0, 1.0}, 5, 3).empty());
}

TEST(CutPool, SharesEachSelectedCutOnceAndKeepsALearnedOneWhileItIsSlack) {
  CutPool finder(2);
  for (const int j : {0, 1}) finder.add(scaled_row({{{j, 1}}, -infinity, 0}));
  std::vector<LpRow> shared;
  for (int k = 0; k < 2; ++k) {
    finder.select(std::array{-1.0, 1.0}, 5, 10);
    finder.share(shared);
  }
  ASSERT_EQ(shared.size(), 1);
  EXPECT_EQ(shared[0].terms[0].variable, 1);

  CutPool learner(2);
  learner.learn(scaled_row(shared[0]));
  for (int k = 0; k < 8; ++k) EXPECT_TRUE(learner.select(std::array{-1.0, -1.0}, 5, 10).empty());
  EXPECT_EQ(learner.select(std::array{1.0, 1.0}, 5, 10).size(), 1);
  learner.share(shared);
  EXPECT_EQ(shared.size(), 1);
}

TEST(DualProof, KeepsOnlyTheBoundsThatItNeeds) {
  Sketch sketch;
  for (int j = 0; j < 3; ++j) sketch.binary();
  sketch.integer(0, 5);
  const ColumnBox box(sketch.model, 4);
  LinearProgram lp({0, 0, 0, 0}, {});
  for (int j = 0; j < 4; ++j) lp.set_bounds(j, j == 1 ? 0 : 1, j == 1 ? 0 : 1);
  DualProof proof;
  const std::array costs{5.0, -4.0, 1.0, 1.0};
  Nogoods nogoods(4);
  EXPECT_TRUE(std::ranges::equal(proof.nogood(lp, box, costs, 2.5, nogoods), std::array{1, 2}));
  EXPECT_TRUE(std::ranges::equal(proof.nogood(lp, box, costs, 1.5, nogoods), std::array{1, 2, 7}));
  EXPECT_TRUE(std::ranges::equal(proof.nogood(lp, box, costs, 0.5, nogoods), std::array{1, 2, 7, 5}));
}

/// The LP of a model after tangents have been added for as long as any is violated.
double tangent_bound(const Model& model, bool perspective) {
  const Formulation formulation = formulate(model, true);
  const ColumnBox box(model, static_cast<int>(formulation.cost.size()));
  Implications implications(box.size());
  implications.probe(model, box, {});
  Tangents tangents(model, formulation, box);
  if (perspective) tangents.find_switches(implications);
  DualSimplex simplex(formulation.cost, formulation.rows);
  for (int j = 0; j < box.size(); ++j) simplex.set_bounds(j, box.lower[j], box.upper[j]);
  std::vector<LpRow> cuts;
  tangents.start(cuts);
  double bound = -infinity;
  for (int round = 0; round < 100 && !cuts.empty(); ++round) {
    for (const LpRow& cut : std::exchange(cuts, {})) simplex.add_cut(scaled_row(cut));
    bound = simplex.solve(infinity, no_limit, {}).bound + formulation.constant_cost;
    tangents.separate(simplex.values(), 1e-8, cuts);
  }
  return bound;
}

TEST(Tangents, PerspectiveCutsReachTheHullOfAnOnOffTerm) {
  Sketch sketch;
  const Formula x = sketch.real(0, 10);
  const Formula on = sketch.binary();
  sketch.at_most(x - 10 * on, 0);
  sketch.minimise(square(x) - 4 * x + 3 * on);
  // On, x = 2 gives -1. The plain relaxation has on = x / 10, and x² - 3.7 x is least at -1.85².
  EXPECT_NEAR(tangent_bound(sketch.model, true), -1, 1e-5);
  EXPECT_NEAR(tangent_bound(sketch.model, false), -1.85 * 1.85, 1e-5);
}

TEST(Tangents, ChordsReachTheBestIntegerOfAFunctionOfOneVariable) {
  Sketch sketch;
  const Formula n = sketch.integer(0, 20);
  sketch.minimise((3 * n + 1) * log(3 * n + 1) - 10 * n);
  EXPECT_NEAR(tangent_bound(sketch.model, false), 10 * std::log(10) - 30, 1e-7);
}

TEST(Tangents, StepInsideWhereTheFunctionIsUndefinedOrUpright) {
  Sketch sketch;
  const Formula x = sketch.real(0, 50);
  const Formula y = sketch.real(0, 50);
  sketch.minimise(x - log(x) + y - sqrt(y));
  EXPECT_NEAR(tangent_bound(sketch.model, false), 1 - 0.25, 1e-5);
}

}  // namespace
}  // namespace minlp::test

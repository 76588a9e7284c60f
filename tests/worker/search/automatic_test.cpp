#include <set>

#include "tests/app/cluster/against_enumeration.hpp"
#include "tests/support/disguise.hpp"
#include "tests/worker/search/structured_models.hpp"
#include "worker/branching/pseudocosts.hpp"
#include "worker/cutoff.hpp"
#include "worker/domain/node_domain.hpp"
#include "worker/domain/nogoods.hpp"
#include "worker/handlers/ordered_sets.hpp"

namespace minlp::test {
namespace {

/// Without them the tree itself has to find the optimum, so an invalid cut or fixing shows.
void switch_off_heuristics(Levers& levers) {
  levers.rounding = levers.diving = levers.pump = levers.neighbourhood = levers.local_search = false;
}

class Automatic : public testing::Test {
 protected:
  SearchResult solve(const Model& model, const Options& options = {.threads = 1}) {
    return search(*cluster_, model, options);
  }

  std::unique_ptr<Cluster> cluster_ = Cluster::local();
};

TEST_F(Automatic, MatchesEnumerationWithAnyOneLeverOff) {
  for (int seed = 0; seed < 16; ++seed) {
    for (const RandomModel& random : {structured_model(seed), random_convex_model(seed)}) {
      for (const LeverName& lever : lever_names) {
        SCOPED_TRACE(testing::Message() << "seed " << seed << " without " << lever.name);
        Options options{.threads = 1};
        options.levers.*lever.member = false;
        expect_optimum(solve(random.model, options), random);
      }
    }
  }
}

TEST_F(Automatic, MatchesEnumerationWithRandomLeversAndNoHeuristics) {
  Dice dice(1);
  for (int seed = 100; seed < 260; ++seed) {
    SCOPED_TRACE(seed);
    Options options{.threads = 1, .relative_gap = dice.one_in(3) ? 0 : 1e-4};
    for (const LeverName& lever : lever_names) options.levers.*lever.member = !dice.one_in(5);
    switch_off_heuristics(options.levers);
    const RandomModel random = structured_model(seed);
    expect_optimum(solve(random.model, options), random);
  }
}

TEST_F(Automatic, MatchesEnumerationInOtherUnitsAndAnotherOrder) {
  for (int seed = 0; seed < 90; ++seed) {
    SCOPED_TRACE(seed);
    Options options{.threads = 1};
    if (seed % 3 == 0) switch_off_heuristics(options.levers);
    for (const RandomModel& random : {structured_model(seed), random_convex_model(seed)}) {
      const Disguise disguise{.variable_decades = 3, .row_decades = 1, .shifts = true};
      expect_optimum(solve(disguised(random.model, seed, disguise), options), random);
    }
  }
}

TEST_F(Automatic, MatchesEnumerationWhenEveryNodeChangesThread) {
  for (int seed = 300; seed < 332; ++seed) {
    SCOPED_TRACE(seed);
    Options options{.threads = 3, .grain = 1};
    switch_off_heuristics(options.levers);
    const RandomModel random = structured_model(seed);
    expect_optimum(solve(random.model, options), random);
  }
}

TEST_F(Automatic, MatchesEnumerationWithThePapersCriteriaAndFromColdStarts) {
  for (int seed = 400; seed < 420; ++seed) {
    SCOPED_TRACE(seed);
    const RandomModel random = structured_model(seed);
    const auto criterion = static_cast<Criterion>(1 + seed % 5);
    expect_optimum(solve(random.model, {.criterion = criterion, .threads = 1, .cold_start = seed % 3 == 0}), random);
  }
}

TEST_F(Automatic, BoundsSeparableModelsByLpAndDenseOnesByGrg) {
  const SearchResult separable = solve(scheduling_model(1).model);
  EXPECT_GT(separable.statistics.lp_iterations, separable.statistics.grg_iterations);

  Sketch sketch;
  Formula exponentials = 0;
  Formula gain = 0;
  for (int j = 0; j < 8; ++j) {
    const Formula x = sketch.integer(0, 9);
    exponentials = exponentials + exp(0.5 * x);
    gain = gain + (1 + 0.13 * j) * x;
  }
  sketch.minimise(square(log(exponentials)) - 0.35 * gain);
  const SearchResult dense = solve(sketch.model);
  EXPECT_EQ(dense.status, Status::optimal);
  EXPECT_GT(dense.statistics.grg_iterations, dense.statistics.lp_iterations);
}

TEST_F(Automatic, SolvesAModelWhoseCostsSpanTwentyTwoDigits) {
  Sketch sketch;
  const Formula large = sketch.real(0, infinity);
  const Formula small = sketch.real(0, infinity);
  const Formula n = sketch.integer(0, 30);
  sketch.at_least(1e-6 * large + 1e5 * small + n, 7);
  sketch.minimise(1e-12 * square(large) + 1e10 * square(small) + square(n));
  // n = 2, and the two others share the remaining 5 equally.
  expect_optimum(solve(sketch.model), {.optimum = 4 + 2 * 2.5 * 2.5});
}

TEST_F(Automatic, ABinaryWithinTheIntegralityToleranceOfZeroSwitchesNothingOn) {
  Sketch sketch;
  const Formula x = sketch.real(0, infinity);
  const Formula on = sketch.binary();
  sketch.at_most(x - 1e9 * on, 0);
  sketch.minimise(square(x - 3) + 5 * on);
  Options options{.threads = 1};
  options.levers.presolve = options.levers.propagation = options.levers.cuts = false;
  expect_optimum(solve(sketch.model, options), {.optimum = 5});
}

TEST_F(Automatic, ClaimsNoProofFromLocalOptima) {
  Sketch sketch;
  const Formula x = sketch.real(-9, 9);
  const Formula n = sketch.integer(0, 3);
  sketch.minimise(call(Op::sin, {3 * x + n}) * (x + 0.3 * n) + 0.2 * square(x));
  const SearchResult result = solve(sketch.model, {.global = GlobalEffort::off, .threads = 1});
  EXPECT_EQ(result.status, Status::locally_optimal);
  EXPECT_LT(result.bound, result.best.value().objective - 1e-3);
}

TEST(ObjectiveStep, IsTheCommonDivisorOfTheCostsOfIntegers) {
  Sketch sketch;
  const Formula a = sketch.integer(0, 9);
  const Formula b = sketch.binary();
  const Formula x = sketch.real(0, 1);
  const auto step_of = [&](Formula objective) {
    sketch.minimise(objective);
    return objective_step(sketch.model);
  };
  EXPECT_DOUBLE_EQ(step_of(0.75 * a - 1.25 * b + 0.1), 0.25);
  EXPECT_EQ(step_of(a + x), 1);
  sketch.at_least(4 * x - a, -2);
  EXPECT_EQ(step_of(a + x), 0.25);
  sketch.at_least(x + sketch.real(0, 1), 1);
  EXPECT_EQ(step_of(a + x), 0);
  EXPECT_EQ(step_of(a + std::sqrt(2.0) * b), 0);
  EXPECT_EQ(step_of(b + square(a - 0.3)), 0);
}

TEST(NodeDomain, KeepsANodeWhoseBoundCrossesTheRootsByRoundingAlone) {
  Sketch sketch;
  sketch.real(0, 0.3);
  NodeDomain domain(sketch.model);
  EXPECT_TRUE(domain.enter({.branch = {0, 0.1 + 0.2, infinity}}, 1));
  EXPECT_FALSE(domain.enter({.branch = {0, 0.31, infinity}}, 1));
}

TEST(NodeDomain, KeepsItsBoundsClearOfUnderflow) {
  Sketch sketch;
  sketch.real(-1, 1);
  NodeDomain domain(sketch.model);
  ASSERT_TRUE(domain.tighten(0, {7e-319, 1e-318}));
  EXPECT_EQ(domain.box().lower[0], 0);
  EXPECT_GT(domain.box().upper[0], 1e-100);
}

TEST(OrderedSets, MayZeroAMemberWhoseBoundOnlyRoundingLifts) {
  Sketch sketch;
  sketch.real(-1, 1);
  sketch.real(0, 1);
  sketch.model.ordered_sets.push_back({1, {0, 1}, {1, 2}});
  const std::vector x{0.5, 1.0};
  const std::vector upper{1.0, 1.0};
  for (const auto& [lower, count] : {std::pair(0.1 + 0.2 - 0.3, 2), std::pair(1e-3, 1)}) {
    std::vector<Subproblem> children;
    branch_on_ordered_set(sketch.model, x, std::vector{lower, 0.0}, upper, 0, {}, children);
    EXPECT_EQ(std::ssize(children), count);
  }
}

TEST_F(Automatic, KeepsAMemberOfAnOrderedSetOnATinyDeclaredBound) {
  for (const double lower : {1e-12, 1e-10}) {
    Sketch sketch;
    const Formula x = sketch.real(lower, 1);
    const Formula y = sketch.real(0, 1);
    sketch.model.ordered_sets.push_back({1, {0, 1}, {1, 2}});
    sketch.minimise(square(x - 0.5) + square(y - 1));
    for (const Method method : {Method::dak, Method::bbb, Method::automatic}) {
      const SearchResult result = solve(sketch.model, {.method = method, .threads = 1, .node_limit = 100});
      EXPECT_EQ(result.status, Status::optimal);
      EXPECT_NEAR(result.best.value().objective, 1, 1e-4);
    }
  }
}

TEST(Nogoods, ForceWhatAPlainScanForcesInAnyOrderOfBoxes) {
  constexpr int variables = 10;
  Dice dice(3);
  Nogoods nogoods(variables);
  std::vector<std::vector<int>> all;
  int forced = 0;
  for (int step = 0; step < 600; ++step) {
    if (step % 40 == 0) {
      std::vector<int>& literals = all.emplace_back();
      for (int j = dice.between(0, 3); j < variables; j += dice.between(1, 4))
        literals.push_back(2 * j + dice.between(0, 1));
      nogoods.add(literals);
    }
    std::vector<double> lower(variables, 0);
    std::vector<double> upper(variables, 1);
    for (int j = 0; j < variables; ++j) {
      if (!dice.one_in(3)) lower[j] = upper[j] = dice.between(0, 1);
    }
    bool holds_one = false;
    std::multiset<int> expected;
    for (std::vector<int> open : all) {
      std::erase_if(
          open, [&](int literal) { return lower[literal / 2] == literal % 2 && upper[literal / 2] == literal % 2; });
      holds_one = holds_one || open.empty();
      if (open.size() == 1 && lower[open[0] / 2] < upper[open[0] / 2]) expected.insert(open[0] ^ 1);
    }
    std::vector<BoundChange> changes;
    ASSERT_EQ(nogoods.propagate(lower, upper, changes), !holds_one);
    if (holds_one) continue;
    std::multiset<int> found;
    for (const BoundChange& change : changes) found.insert(2 * change.variable + (change.lower == 1 ? 1 : 0));
    EXPECT_EQ(found, expected);
    forced += static_cast<int>(found.size());
  }
  EXPECT_GT(forced, 50);
}

TEST(Pseudocosts, AreTheSameOnAWorkerThatIsToldOfThem) {
  Pseudocosts own(3);
  Pseudocosts other(3);
  own.record(1, +1, 2);
  own.record(1, +1, 6);
  own.record(2, -1, 1);
  for (const PseudocostSample& sample : own.take_samples()) other.add(sample);
  EXPECT_TRUE(own.take_samples().empty());
  EXPECT_EQ(other.unit_rise(1, +1), 4);
  EXPECT_EQ(other.unit_rise(0, -1), 3);
}

}  // namespace
}  // namespace minlp::test

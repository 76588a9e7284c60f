// Rules that use a model's structure, on models small enough for paper or for enumeration.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "common/model/point_check.hpp"
#include "common/presolve/presolve.hpp"
#include "common/search/known_point.hpp"
#include "problems/mod/mod_reader.hpp"
#include "tests/truth/known_answer.hpp"

namespace minlp::truth {
namespace {

Model model_of(const std::string& text) { return parse_mod({{"typed.mod", text}}); }

long count_of(std::string_view rewrite, const std::string& text, const Options& options = {}) {
  PresolveReport report;
  presolve(model_of(text), options, {}, report);
  const auto found = std::ranges::find(report.reductions, rewrite, &PresolveReport::Count::what);
  return found == report.reductions.end() ? 0 : found->count;
}

/// Calls visit(x) at each point whose coordinates are among 0, 1, ..., values - 1.
template <class Visit>
void for_each_grid_point(int size, int values, Visit visit) {
  std::vector<double> x(size);
  for (int j = 0; j < size;) {
    visit(x);
    for (j = 0; j < size && ++x[j] == values; ++j) x[j] = 0;
  }
}

/// No feasible point of the grid may be lost in presolve, and the search must end at the best.
void expect_to_match_enumeration(const std::string& text, int values) {
  SCOPED_TRACE(text);
  const Model model = model_of(text);
  double optimum = infinity;
  for_each_grid_point(model.variable_count(), values, [&](const std::vector<double>& x) {
    const PointCheck check = check_point(model, x);
    if (!check.feasible) return;
    optimum = std::min(optimum, check.objective);
    const Options options{.known_point = std::make_shared<KnownPoint>(x, check.objective)};
    PresolveReport report;
    presolve(model, options, {}, report);
    EXPECT_EQ(options.known_point->culprit(), "");
  });
  expect_proof({text, optimum});
}

TEST(IdleVariables, GoWithTheirRowsAndGetAValueThatMeetsThem) {
  const std::string text =
      "var x >= 1 <= 4; var n integer >= 0 <= 5; var top >= 2; var low; minimize f: (x - 2.5)^2 + (n - 1.4)^2;"
      "s.t. a: top >= 3*x + n; s.t. b: 2*top - low >= 30 - x; s.t. c: low + n <= x; s.t. d: x + n <= 3;";
  EXPECT_GE(count_of("idle variables", text), 1);
  expect_proof({text, 0.25 + 0.16});
}

TEST(ParallelColumns, BecomeTheirSumWhichIsSharedOutWithinTheirBounds) {
  const std::string text =
      "var x {1..3} integer >= 0 <= 2; var y integer >= 0 <= 2; var z integer >= 0 <= 2;"
      "minimize f: -5*sum {i in 1..3} x[i] - 7*y + (z - 1)^2;"
      "s.t. a: 3*sum {i in 1..3} x[i] + 5*y + z <= 21; s.t. b: sum {i in 1..3} x[i] - 2*y + 3*z >= 2;";
  EXPECT_EQ(count_of("parallel columns", text), 2);
  expect_to_match_enumeration(text, 3);
}

/// One choice sets the capacities of 12 knapsacks, which nothing else ties together.
TEST(Components, ThatABranchingPartsAreSearchedOneByOne) {
  const Outcome outcome = solve_text(
      "param w {k in 1..12, j in 1..12} := 100 + (37*k*j + 11*j*j + 5*k) mod 83;"
      "var big binary; var x {1..12, 1..12} binary;"
      "maximize f: sum {k in 1..12, j in 1..12} (w[k, j] + (k + 3*j) mod 7)*x[k, j] - 3700*big;"
      "s.t. c {k in 1..12}: sum {j in 1..12} w[k, j]*x[k, j] <= 600 + 301*big;",
      {.node_limit = 200'000});
  double optimum = -infinity;
  for (const int big : {0, 1}) {
    double total = -3700 * big;
    for (int k = 1; k <= 12; ++k) {
      std::vector<double> best(601 + 301 * big);
      for (int j = 1; j <= 12; ++j) {
        const int weight = 100 + (37 * k * j + 11 * j * j + 5 * k) % 83;
        for (auto room = std::ssize(best) - 1; room >= weight; --room) {
          best[room] = std::max(best[room], best[room - weight] + weight + (k + 3 * j) % 7);
        }
      }
      total += best.back();
    }
    optimum = std::max(optimum, total);
  }
  EXPECT_EQ(outcome.search.status, Status::optimal);
  EXPECT_EQ(outcome.objective, optimum);
  EXPECT_GT(outcome.search.profile.at("engine/components, at nodes").successes, 0);
}

TEST(Symmetry, KeepsAnImageOfEveryPoint) {
  const std::string machines =
      "var x {1..3, 1..3} binary; minimize f: sum {m in 1..3} sqrt(1 + sum {j in 1..3} (j + 1)*x[j, m]) "
      "+ sum {m in 1..3} x[1, m]*x[3, m]; s.t. once {j in 1..3}: sum {m in 1..3} x[j, m] = 1;";
  const std::string ring =
      "var x {0..4} integer >= 0 <= 2; minimize f: sum {i in 0..4} sin(x[i] + 2*x[(i + 1) mod 5]^2);";
  const std::string pairs =
      "var x {1..2} integer >= 0 <= 3; var y {1..2} integer >= 0 <= 3; minimize f: sum {i in 1..2} cos(x[i] - 2*y[i])"
      " - (x[1] - x[2])^2 - (y[2] - y[1])^2; s.t. c: sum {i in 1..2} (x[i] + 2*y[i]) <= 8;";
  for (const auto& [text, values] : {std::pair(machines, 2), std::pair(ring, 3), std::pair(pairs, 4)}) {
    EXPECT_GT(count_of("symmetries broken", text), 0) << text;
    expect_to_match_enumeration(text, values);
  }
}

TEST(Symmetry, IsNotSeenWhereOneNumberOrTheOrderOfOperandsDiffers) {
  const std::string variables = "var x >= 1 <= 3; var y >= 1 <= 3; s.t. c: x + y <= 5; minimize f: ";
  EXPECT_EQ(count_of("symmetries broken", variables + "sin(x*y) + cos(x) + cos(y);"), 1);
  for (const char* objective : {"sin(x*y) + cos(x) + 1.0000001*cos(y);", "sin(x/y);", "sin(x^y);", "sin(x - y);"}) {
    EXPECT_EQ(count_of("symmetries broken", variables + objective), 0) << objective;
  }
}

TEST(Symmetry, LeavesTheUsersStartFeasible) {
  const Outcome outcome = solve_text(
      "var x >= 0 <= 3 := 0.2; var y >= 0 <= 3 := 2.5; s.t. c: x + y <= 3; minimize f: -(x - y)^4 + sin(x*y);");
  EXPECT_NEAR(outcome.x.at(1), 3, 1e-6);
}

TEST(BoxVertices, AreWhereAConcaveQuadraticIsBest) {
  const std::string text =
      "var x {1..4} >= 0 <= 2; minimize f: 3*x[1]*x[2] - x[1]^2 - 2*x[2]*x[3] + x[3]*x[4] - (x[4] - x[1])^2 + x[2];";
  EXPECT_EQ(count_of("variables held at a bound", text), 4);
  EXPECT_EQ(count_of("variables held at a bound", text, {.global = GlobalEffort::off}), 0);
  expect_to_match_enumeration(text, 3);
}

TEST(BoxVertices, SpareAVariableThatARowOrAConvexTermHolds) {
  expect_proof({"var x >= 0 <= 2; var y >= 0 <= 2; maximize f: x*y; s.t. c: x + 2*y <= 2;", 0.5});
  expect_proof({"var x >= 0 <= 2; var y >= 0 <= 1; minimize f: x^2 - 3*x*y + y;", -1.25});
  expect_proof({"var x >= 0 <= 2; var y >= 0 <= 1; minimize f: x^4 - 4*x*y;", -3});
}

TEST(Squares, OfManyDifferencesAreProvedInFewNodes) {
  const Outcome outcome = solve_text(
      "var x {1..9} >= 0 <= 1; maximize f: sum {i in 1..9, j in 1..i - 1} (x[i] - x[j])^2;"
      "s.t. c: sum {i in 1..9} i*x[i] <= 40;",
      {.global = GlobalEffort::on, .levers = {.quadratic_cuts = false}, .node_limit = 3000});
  EXPECT_EQ(outcome.search.status, Status::optimal);
  EXPECT_NEAR(outcome.objective.value_or(0), 20, 1e-3);
}

TEST(Cones, OfManyLegsKeepTheirOptimum) {
  expect_proof(
      {"var x {1..9}; var n integer >= 1 <= 7; minimize f: sqrt(sum {i in 1..9} x[i]^2) - n/2 + (n - 4)^2;"
       "s.t. c: sum {i in 1..9} x[i] >= 3*n;",
       2});
}

TEST(Cones, WithABinaryAxisAreConvex) {
  const std::string text =
      "var x {1..2} >= 0 <= 3; var t {1..2} >= 0; var on {1..2} binary; minimize f: t[1] + 2*t[2] + on[1] + on[2];"
      "s.t. cone {i in 1..2}: x[i]^2 <= t[i]*on[i]; s.t. demand: x[1] + x[2] = 3;";
  PresolveReport report;
  EXPECT_TRUE(presolve(model_of(text), {}, {}, report).convex);
  expect_proof({text, 8});
}

TEST(InitialValues, OfTheDiscreteVariablesAreCompleted) {
  Options options{.node_limit = 1};
  options.levers = {.presolve = false, .rounding = false, .diving = false, .pump = false, .neighbourhood = false};
  options.levers.local_search = options.levers.cuts = false;
  const std::string rest =
      "var x {1..6}; minimize f: sum {i in 1..6} (x[i] - 0.5)^2; s.t. c {i in 1..6}: x[i] = n[i];"
      "s.t. d: sum {i in 1..6} i*n[i] <= 10.5;";
  const Outcome outcome = solve_text("var n {i in 1..6} integer >= -9 <= 9 := 3 - i;" + rest, options);
  EXPECT_LE(outcome.objective.value_or(infinity), 23.5 + 1e-6);
}

}  // namespace
}  // namespace minlp::truth

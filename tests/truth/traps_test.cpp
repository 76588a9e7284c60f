// The kinds of false proofs and silent errors that typed models have led to.
#include <fmt/format.h>

#include "app/explain/duals.hpp"
#include "common/search/known_point.hpp"
#include "problems/mod/mod_reader.hpp"
#include "tests/truth/known_answer.hpp"

namespace minlp::truth {
namespace {

void expect_by_every_method(const KnownAnswer& known) {
  for (const auto& [name, method] : methods) {
    SCOPED_TRACE(name);
    Options options;
    options.method = method;
    const Outcome outcome = solve_text(known.text, options);
    EXPECT_NEAR(outcome.objective.value_or(NAN), known.optimum, 2e-4 * std::abs(known.optimum) + 1e-5) << known.text;
  }
  expect_proof(known);
}

std::string warnings_of(const std::string& text) {
  std::string warnings;
  SolveControl control;
  control.hooks.on_warning = [&](const std::string& warning) { warnings += warning; };
  solve(parse_mod({{"typed.mod", text}}), {.threads = 1}, *Cluster::local(), control);
  return warnings;
}

std::vector<double> duals_of(const std::string& text) { return find_duals(solve_text(text), {}); }

TEST(Functions, ThatAreDefinedAtNoFeasiblePointMakeTheModelInfeasible) {
  for (const char* text :
       {"var x {1..2} >= 0 <= 1; maximize f: sum {i in 1..2, j in 1..2} log(x[i] - x[j]);",
        "var x >= 1; maximize f: x + sqrt(0.5 - x^2);", "var x >= 0; maximize f: sqrt(1 - 3/x) + sqrt(2 - x^2);",
        "var x >= 0 <= 1; var y; minimize f: y^2; s.t. c: log(y^2) + sqrt(min(x, -2)) <= 1;"}) {
    expect_proof({text, 0, Status::infeasible});
  }
}

TEST(Functions, KeepTheirValueWhereAFixedVariableMakesAPartOverflow) {
  expect_proof({"var x; var y >= 1; minimize f: y + log(1 + exp(x)); s.t. c: x = 800;", 801});
}

TEST(ConvexModels, ThatGrgCannotFinishAreSearchedGlobally) {
  // The optimum is the norm's apex, and then the start is far from the root's domain.
  expect_proof({"var x >= -5 <= 5; var y >= -5 <= 5; minimize f: 2*sqrt((x - 1.7)^2 + y^2) + x;", 1.7});
  expect_proof({"var x; var y >= 2; minimize f: y; s.t. c: sqrt(1 - (x/300 + 10)^2) + y >= 1;", 2});
}

TEST(Units, OfAVariableWithoutBoundsChangeNoAnswer) {
  for (const double unit : {3e-9, 7e12, 1e18}) {
    expect_proof({fmt::format("var x >= 0; var n integer >= 1 <= 3; minimize f: (x/{} - 2)^2 + n;", unit), 1});
  }
}

TEST(Presolve, IsAbandonedAtTheMemoryLimit) {
  const std::string text = "var x >= 0; var y >= 2 <= 2; minimize f: x^2 + y; s.t. c: x >= y;";
  const Outcome stopped = solve_text(text, {.memory_limit_mb = 1});
  EXPECT_TRUE(stopped.presolve.abandoned);
  EXPECT_EQ(stopped.problem.model.variable_count(), 2);
  const Outcome finished = solve_text(text, {.memory_limit_mb = 1e6});
  EXPECT_FALSE(finished.presolve.abandoned);
  EXPECT_EQ(finished.objective, 6);
}

TEST(Kinks, AtTheStartAreNoOptima) {
  expect_by_every_method({"var x >= 0; var y >= 0; maximize u: sqrt(x*y); s.t. c: x + y <= 10;", 5});
  expect_by_every_method({"var x >= 0; var y >= 0; maximize u: x^0.25*y^0.5; s.t. c: x + 2*y <= 48;", 8});
  expect_by_every_method({"var x >= 0 <= 7; maximize u: abs(x);", 7});
  expect_by_every_method({"var x >= 0 <= 7; maximize u: log(1 + sqrt(x^2));", std::log(8)});
}

TEST(Units, OfAVariableChangeNoAnswer) {
  for (const double unit : {1e-6, 1.0, 1e6, 1e9, 1e12}) {
    expect_by_every_method({fmt::format("var x >= 0 <= 9*{0}; minimize f: (x/{0} - 4)^2 + 1;", unit), 1});
    expect_proof({fmt::format("var x >= 0 <= 3*{0}; var n integer >= 0 <= 3; maximize f: 5000*n + 100*x/{0};"
                              "s.t. c: n + 0.25*x/{0} <= 2.5;",
                              unit),
                  10200});
  }
}

TEST(Overflow, IsNoEdgeOfADomain) {
  expect_proof({"var n integer >= 0 <= 30; minimize f: log(1 + exp(40*n))/40 + (n - 25)^2;", 25});
}

TEST(Rounding, IsNoFactorToDivideBy) {
  expect_proof(
      {"var a >= 0.7 <= 0.7; var b >= 0.1 <= 0.1; var x >= -4 <= 4; minimize f: -x^2 + x;"
       "s.t. c: (0.8 - a - b)*x >= 0;",
       -20});
}

TEST(Rounding, OfAQuotientCarriesNoBoundAcrossAJump) {
  expect_proof({"var x; maximize f: floor(x); s.t. c: 0.1*x <= 0.3;", 3});
  expect_proof({"var x; maximize f: floor(x); s.t. c: 0.1*x = 0.3;", 3});
  expect_proof({"var x >= 0; minimize f: ceil(x); s.t. c: 0.7*x >= 2.1;", 3});
}

TEST(Rounding, LeftOfCancelledConstantsExcludesNoPoint) {
  expect_proof(
      {"var on binary; var x >= -5 <= 0; var y >= 0 <= 9; minimize f: -y + x^2;"
       "s.t. c: 0.1*(if x > 2 then 0.3*y else -1) + 5*on = 4.9;",
       -9});
  // Both rows give x = 2.
  expect_proof(
      {"var n integer >= 6 <= 6; var x >= 1 <= 9; var y >= 0 <= 1; maximize f: y*x;"
       "s.t. a: 170000.3*n - 0.1/x^3 = 1020001.7875; s.t. b: x*2^x = 8;",
       2});
}

TEST(Rounding, KeepsTheSmallValueOfATermThatABinaryMakesHuge) {
  expect_proof({"var x >= 0 <= 10; var b binary; minimize f: x; s.t. a: x + exp(100 - 99*b) = 5;", 5 - std::exp(1)});
  expect_proof({"var x >= 0 <= 10; var b binary; minimize f: x; s.t. a: x + exp(1 + 99*b) = 5;", 5 - std::exp(1)});
  expect_proof({"var x >= 1 <= 10; var b binary; minimize f: x + exp(100 - 99*b);", 1 + std::exp(1)});
}

TEST(Rounding, OfACutWhoseTermsCancelFixesNoBinary) {
  expect_proof(
      {"var n integer >= 0 <= 3; maximize f: sqrt(n) - sqrt(n + 0.1) + 0.3*n;"
       "s.t. a: 5*n - 1.7*(n*n)^1.5 >= -0.3;",
       1.3 - std::sqrt(1.1)});
}

TEST(Rounding, LosesNoPointAtTheBottomOfAFlatValley) {
  expect_proof(
      {"var x >= 0 <= 10; var n binary; maximize f: sqrt(5 - (n + 3)*log(n + 3)) + x*n^0.3;"
       "s.t. a: (x - 1)^4 <= 1000*n; s.t. b: (x - 1)^4 >= 10 - 1000*(1 - n);",
       std::sqrt(5 - 3 * std::log(3))});
}

TEST(Shares, ThatAddUpToOneOnlyNearlyLeaveTheirTotalFree) {
  for (const char* last : {"0.333333333333336", "0.33333333333", "0.3333333333"}) {
    expect_proof({fmt::format("var x {{1..3}} >= 0; var total >= 0; var made; minimize f: total;"
                              "s.t. a: x[1] = 0.333333333333333*total; s.t. b: x[2] = 0.333333333333333*total;"
                              "s.t. c: x[3] = {}*total; s.t. all: x[1] + x[2] + x[3] = total;"
                              "s.t. use: made^3 <= total; s.t. demand: made >= 2;",
                              last),
                  8});
  }
}

TEST(Slopes, ThatAreOnlyRoundingHoldNothingUp) {
  for (const char* row : {"abs(x/(-5*x)) <= 0.2", "1e4*abs(x/(-5*x)) = 2000", "(7*x)/(3*x) >= 7/3"}) {
    expect_proof({fmt::format("var x >= 0 <= 10; maximize f: 2.7*x; s.t. c: {};", row), 27});
  }
}

TEST(Slopes, AreFollowedAlongAValley) {
  expect_proof(
      {"var x <= 0.097; var y >= 0; var t >= 0; minimize f: -2000*x; s.t. a: t >= -1000*x;"
       "s.t. c: 5e-6*(1000*x + 1.7)^2/(y/1e6) + 3e-6*t <= 3e-6;",
       -194});
  const Outcome far = solve_text("var x >= 0 <= 1e11; var y; minimize f: (x - y)^2 - 1e-11*y;", {});
  EXPECT_NEAR(far.objective.value_or(NAN), -1, 1e-4);
}

TEST(Slopes, OfALogarithmCountBesideTermsThatCancel) {
  for (const std::uint64_t seed : {1, 2, 3, 4, 5}) {
    Options options{.node_limit = 500};
    options.seed = seed;
    const Outcome outcome = solve_text(
        "var x; var y >= -5 <= 10; minimize f: 1e9*(-1e4*x - 3*log(1000*x + y + 10) + 10*sqrt((5*y + 1000*x)^2 + y^2));"
        "s.t. c: 500*sqrt(y*sqrt(2*y + 1000*x)) + 3e6*x >= -27900;",
        options);
    EXPECT_FALSE(outcome.bound) << seed;
    // The run must have got somewhere: with y = 0 the objective falls like -3e9 log x, and x = 1 gives -2e10.
    EXPECT_TRUE(outcome.search.status == Status::unbounded || outcome.objective.value_or(0) < -2e10) << seed;
  }
}

TEST(LargeSides, DoNotSwallowARow) {
  expect_proof({"var a binary; var b binary; maximize f: 3*a + 2*b; s.t. c: 4000001*a + 4000001*b <= 8000000;", 3});
  expect_proof(
      {"var a integer >= 0; var b integer >= 0; minimize f: a; s.t. c: 6*a + 4*b = 7000001;", 0, Status::infeasible});
  expect_proof(
      {"var x >= 50 <= 900; var on binary; minimize f: sqrt(x) + on; s.t. off: x <= 1e10*on;"
       "s.t. least: x >= 400 - 1e10*(1 - on);",
       21});
}

TEST(Warnings, NameTheBigMThatTheBoundsAllow) {
  const std::string model = "var x >= 0 <= 900; var on binary; maximize f: x - on; s.t. off: x <= {}*on;";
  const std::string warning = warnings_of(fmt::format(fmt::runtime(model), 1e10));
  EXPECT_NE(warning.find("row 'off'"), std::string::npos) << warning;
  EXPECT_NE(warning.find("allow 900"), std::string::npos) << warning;
  EXPECT_EQ(warnings_of(fmt::format(fmt::runtime(model), 1000)), "");
}

TEST(Warnings, TellWhenTheAbsoluteGapAloneEndsTheSearch) {
  const std::string model = "var n integer >= 0 <= 9; var x >= 0 <= 9; minimize f: {}*(sin(3*x*n) + cos(x + n));";
  EXPECT_NE(warnings_of(fmt::format(fmt::runtime(model), 1e-9)).find("absolute gap"), std::string::npos);
  EXPECT_EQ(warnings_of("var x; minimize f: (x - 1)^2;"), "");
}

TEST(Duals, AtAKinkAreTheOptimumsSlopes) {
  const std::vector<double> of_abs = duals_of("var x; var y; minimize f: 3*abs(x) + y^2; s.t. c: x + y = 1;");
  ASSERT_EQ(of_abs.size(), 1);
  EXPECT_NEAR(of_abs[0], 2, 1e-5);
  const std::vector<double> of_max = duals_of("var x; var y; maximize f: -max(x, 3*y); s.t. c: x + y >= 4;");
  ASSERT_EQ(of_max.size(), 1);
  EXPECT_NEAR(of_max[0], -0.75, 1e-5);
}

TEST(Duals, AreLeftOutAtAJump) {
  EXPECT_TRUE(duals_of("var x >= 0 <= 9; minimize f: 5*ceil(x) - x; s.t. c: x >= 2;").empty());
}

// The point is said to be better than it is, so every correct proof must lose it.
TEST(KnownPointCheck, NamesTheStepThatLosesThePoint) {
  for (const auto& [name, method] : methods) {
    Options options;
    options.method = method;
    options.known_point = std::make_shared<KnownPoint>(std::vector{5.0, 5.0}, -10);
    solve_text("var x >= 0 <= 9; var n integer >= 0 <= 9; minimize f: -x - n; s.t. c: x^2 + n^2 <= 10;", options);
    EXPECT_NE(options.known_point->culprit(), "") << name;
  }
}

}  // namespace
}  // namespace minlp::truth

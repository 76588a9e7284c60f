// Tiny nonconvex models, from their text to their proof.
#include <numbers>

#include "common/model/point_check.hpp"
#include "problems/mod/mod_reader.hpp"
#include "tests/truth/known_answer.hpp"

namespace minlp::truth {
namespace {

using std::numbers::pi;

void expect_proofs(std::initializer_list<KnownAnswer> answers) {
  for (const KnownAnswer& known : answers) expect_proof(known);
}

void expect_status(Status status, std::initializer_list<std::string> texts) {
  for (const std::string& text : texts) expect_proof({text, 0, status});
}

TEST(Nonconvex, SmoothModelsAreProved) {
  expect_proofs({
      {"var x >= -1 <= 2; var y >= -3 <= 1; minimize f: x*y;", -6},
      {"var x >= 0 <= 20; minimize f: sin(x) - x/100;", -std::sqrt(0.9999) - (5.5 * pi + std::asin(0.01)) / 100},
      {"var x >= -9 <= 9; var y >= -9 <= 9; minimize f: x + y; s.t. c: x^2 + y^2 = 8;", -4},
      {"var x >= 0 <= 9; var y >= 0 <= 9; minimize f: (x - 2)^2 + (y - 3)^2; s.t. c: x*y = 0;", 4},
      {"var x{1..3} >= 0 <= 9; maximize f: x[1]*x[2]*x[3]; s.t. c: sum{i in 1..3} x[i] = 6;", 8},
      {"var n integer >= 1 <= 10; minimize f: (-1)^n*n;", -9},
      {"var x >= -1 <= 1; var y >= -1 <= 1; maximize f: atan2(y + 2, x);", 0.75 * pi},
  });
}

TEST(Nonconvex, PolesInTheBoxAreSearchedOnBothSides) {
  expect_proofs({
      {"var x >= -5 <= 5; minimize f: (x + 0.1)^2; s.t. c: 1/x >= 2;", 0.01},
      {"var x >= -4 <= 0.5; minimize f: 1/x^2 + x^2;", 2},
      {"var x >= 0 <= 9; maximize f: x; s.t. c: tan(x) = 1;", 2.25 * pi},
      {"var x >= -3 <= 3; var y >= 1 <= 2; minimize f: x; s.t. c: y/x <= -4;", -0.5},
  });
}

TEST(Nonconvex, JumpsAreProved) {
  expect_proofs({
      {"var x >= 0 <= 99; minimize f: x; s.t. c: floor(x/7) = 11;", 77},
      {"var x >= 0 <= 40; var y >= 0 <= 40; minimize f: 5*ceil(x/3) + 8*ceil(y/5); s.t. c: x + y >= 16;", 26},
      {"var n integer >= 1 <= 999; minimize f: n; s.t. a: n mod 5 = 2; s.t. b: n mod 9 = 4; s.t. c: n mod 7 = 0;", 112},
      {"var x >= 0 <= 9; minimize f: if x > 6 then x - 7 else (x - 1)^2;", -1},
      {"var x >= 0 <= 5; maximize f: x - floor(x);", 1},
      {"var x >= 0 <= 2; var y >= 0 <= 2; maximize f: x + y - 3*floor(x + y);", 1},
  });
}

TEST(Nonconvex, ACurveKeepsEveryValueOfAnInteger) {
  expect_proofs({
      {"var n integer >= -1 <= 4; minimize f: sin(n + 0.1);", std::sin(4.1)},
      {"var n integer >= 0 <= 5; var x >= 0 <= 1; minimize f: acosh(2*n) + sin(4*x);", std::acosh(2.0) + std::sin(4.0)},
      {"var n integer >= 1 <= 5; var x >= 1 <= 2; minimize f: (n - n)^2/(n + x) + sin(n*x);", -1},
  });
}

TEST(Nonconvex, ARootOfARoundingErrorRefutesNothing) {
  expect_proof(
      {"var x >= 0 <= 5; var n integer >= 0 <= 3; var k integer >= -5 <= 5; var b binary; minimize f: x + b;"
       "s.t. c: 0.1*b*x*(k - n) + (n - x + 1)^0.5 - x = -4; s.t. off: b + 1e10*(1 - b) >= 5;",
       4});
}

TEST(Nonconvex, CutsHoldOnColumnsInLargeUnits) {
  const double best = 50 - 0.1 * (std::sqrt(31.0) + 1 / std::sqrt(0.7 * 2.9));
  expect_proof(
      {"var x >= 0 <= 1e7; var y >= 1e9 <= 3e9; s.t. c: -(6*y/1e9)*(x/1e6) <= 3;"
       "maximize f: 5*round(x/1e6) - 0.1*(round(3*x/1e6 + y/1e9 + 0.1)^0.5 + 1/sqrt(0.7*y/1e9));",
       best});
}

TEST(Nonconvex, AConstantInDisguiseMakesNoEntropy) {
  const Outcome outcome = solve_text("var x <= 12; minimize f: (x - x - 10)*log((x - x - 10)/x) + x^2;");
  EXPECT_NE(outcome.search.status, Status::optimal);
}

TEST(Nonconvex, NoPointRestsOnDigitsThatAreLost) {
  const Model model = parse_mod({{"typed.mod", "var a; var b; maximize f: a; s.t. c: a*b = 5*(a + b);"}});
  EXPECT_TRUE(check_point(model, std::vector{30.0, 6.0}).feasible);
  EXPECT_FALSE(check_point(model, std::vector{1e26, 5.0}).feasible);
}

TEST(Nonconvex, AnUnusedBranchMayBecomeUndefinedInPresolve) {
  const Outcome outcome = solve_text(
      "var x <= 0.012; var u >= 0; var m integer >= 2; var v >= -1; var n integer <= 10; var y >= -1;"
      "minimize f: 0.3*(if 1000*x <= 1 then m else y^0.5) - 0.3*trunc(abs(n));"
      "s.t. c: y = -1; s.t. d: 1700*x + u*v - 5*n <= -6.81;");
  EXPECT_EQ(outcome.search.status, Status::unbounded);
}

TEST(Nonconvex, ARowWithRoomOnlyInItsLastDigitsIsFeasible) {
  expect_proof(
      {"var x >= -5 <= 0; var n integer >= -3 <= 97; maximize f: n^0.3*n^0.7;"
       "s.t. c: log(1.7 + exp(x - n + 1)) <= 0.5306282510621704;",
       97});
}

// 49 × (1/49) is less than 1 in doubles.
TEST(Nonconvex, AStepIsWhereTheModelAsTypedHasIt) {
  expect_proofs({
      {"var n integer >= 0 <= 49; var x >= 0 <= 1; maximize f: floor(n/49)*(1 + x) - x^2;", 1.25},
      {"var n integer >= 0 <= 7; var k integer >= 0 <= 7; var x >= 0 <= 1; maximize f: floor(n/49*k*1) + sin(4*x);", 2},
  });
}

TEST(Nonconvex, VariablesWithoutBoundsAreProved) {
  expect_proofs({
      {"var x; minimize f: x^4 - 8*x^2;", -16},
      {"var x; minimize f: x^2/10 - cos(x);", -1},
      {"var a integer >= 2; var b integer >= 2; minimize f: a; s.t. c: a*b = 391;", 17},
      {"var x >= 0; var y >= 0; minimize f: x + 4*y; s.t. c: x*y = 9;", 12},
  });
}

TEST(Nonconvex, InfeasibilityIsProved) {
  expect_status(Status::infeasible, {"var x >= 0 <= 9; var y >= 0 <= 9; s.t. a: x*y = 5; s.t. b: x + y <= 4;",
                                     "var x >= -9 <= 9; s.t. a: sin(x) + cos(x) >= 1.5;",
                                     "var x; var y; s.t. a: x^2 + y^2 = 1; s.t. b: x*y >= 0.6;",
                                     "var a integer >= 0 <= 50; var b integer >= 0 <= 50; s.t. c: a^2 - b^2 = 6;"});
}

TEST(Nonconvex, AnObjectiveThatRunsOffIsUnbounded) {
  expect_status(Status::unbounded, {"var x >= 0; var y >= 0; maximize f: x; s.t. c: x^2 <= y;",
                                    "var x; var n integer >= 0; minimize f: x; s.t. c: x^4 <= 2*n;",
                                    "var x >= 0; var b binary; maximize f: x*b - 5*b;", "var x; minimize f: x^3;",
                                    "var x >= 0 <= 1; minimize f: log(x);",
                                    "var x >= 0 <= 3; var y >= 1 <= 2; minimize f: y/(x^2 - 2); s.t. c: x + y <= 4;",
                                    "var x >= 0 <= 3; maximize f: tan(x);"});
}

TEST(Nonconvex, APoleThatIsCancelledOrOutOfReachIsNoProofOfUnboundedness) {
  for (const char* text :
       {"var x >= 0 <= 1; minimize f: log(x) + 1/x;", "var x >= 0 <= 1; minimize f: x*log(x);",
        "var x >= 0 <= 1; maximize f: sin(x)/x;", "var x >= 0 <= 99; minimize f: log(1 - tanh(x));",
        "var x >= 0 <= 2; var y >= 0 <= 1; minimize f: log(x); s.t. c: x*y >= 1e-3;",
        "var x >= 0 <= 1; var y >= 0 <= 1; var b binary; minimize f: y*log(x) + b; s.t. c: y*(1 + b) <= 0;",
        "var x >= 0; var y >= 0; maximize f: x; s.t. c: x^2 <= y; s.t. d: y <= 9*x;"}) {
    EXPECT_NE(solve_text(text, {.node_limit = 200}).search.status, Status::unbounded) << text;
  }
}

}  // namespace
}  // namespace minlp::truth

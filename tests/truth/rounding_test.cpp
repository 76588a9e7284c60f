// Models whose answers a rewrite in floating point, or a tolerance relative to a side, would change.
#include <fmt/format.h>

#include "common/model/algebra/rounded.hpp"
#include "common/model/point_check.hpp"
#include "common/model/polish.hpp"
#include "problems/mod/mod_reader.hpp"
#include "tests/truth/known_answer.hpp"

namespace minlp::truth {
namespace {

Model parsed(const std::string& text) { return parse_mod({{"typed.mod", text}}); }

int times_reduced(const Outcome& outcome, const std::string& what) {
  const auto found = std::ranges::find(outcome.presolve.reductions, what, &PresolveReport::Count::what);
  return found == outcome.presolve.reductions.end() ? 0 : found->count;
}

TEST(RoundedNumbers, ThatCancelAreTheDecimalWhichTheyMatch) {
  EXPECT_EQ(settled(Rounded::datum(4.07 - 1e7) + Rounded::datum(1e7)), 4.07);
  EXPECT_EQ(settled(Rounded::datum(0.3) - Rounded::datum(0.1) - Rounded::datum(0.2)), 0.0);
}

TEST(RoundedNumbers, ThatCancelAndMatchNoDecimalGiveTheirErrorAway) {
  const Rounded third = Rounded::datum(1.0 / 3 - 1e9) + Rounded::datum(1e9);
  EXPECT_FALSE(settled(third));
  EXPECT_LT(at_most(third), 1.0 / 3);
  EXPECT_GT(at_least(third), 1.0 / 3);
  EXPECT_LT(at_least(third) - at_most(third), 1e-5);
}

TEST(PointCheck, IsWidenedByNeitherAFarOriginNorABigM) {
  const Model far = parsed("var a; var b; minimize f: a; s.t. c: a + b >= 3e9 + 5;");
  EXPECT_TRUE(check_point(far, std::vector{1.5e9, 1.5e9 + 5}).is_strictly_feasible());
  EXPECT_TRUE(check_point(far, std::vector{1.5e9, 1.5e9 + 4.999}).is_refuted);
  const Model switched = parsed("var x; var off binary; minimize f: x; s.t. c: x <= 1e13*(1 - off);");
  EXPECT_TRUE(check_point(switched, std::vector{5e-7, 1.0}).feasible);
  EXPECT_FALSE(check_point(switched, std::vector{5e-6, 1.0}).feasible);
}

TEST(PointCheck, NamesARowInHugeUnitsThatPolishingThenMends) {
  const Model model = parsed("var x; minimize f: x; s.t. a: x >= 0; s.t. c: 1e8*x^2 = 2e8;");
  const std::vector x{std::sqrt(2.0) + 1e-8};
  const PointCheck check = check_point(model, x);
  ASSERT_TRUE(check.feasible && check.missed);
  EXPECT_EQ(model.rows[check.missed->row].name, "c");
  EXPECT_NEAR(check.missed->miss, 2 * std::sqrt(2.0), 1e-3);
  EXPECT_NEAR(polish(model, x, 1e-6).value()[0], std::sqrt(2.0), 1e-14);
}

TEST(Tolerance, OfTheUserReplacesTheDefault) {
  const std::string text = "var x; var y; minimize f: x^2 + y^2; s.t. a: x + y >= 1; s.t. b: x + y <= 0.9985;";
  expect_proof({text, 0, Status::infeasible});
  Options options;
  options.feasibility_tolerance = 1e-3;
  const Outcome wide = solve_text(text, options);
  ASSERT_EQ(wide.search.status, Status::optimal);
  EXPECT_NEAR(wide.x[0] + wide.x[1], 0.99925, 2.6e-4);
  options.feasibility_tolerance = 1e-9;
  const std::string near = "var x >= 0 <= 1; minimize f: x; s.t. a: x >= 1 + 1e-7;";
  expect_proof({near, 1});
  expect_proof({near, 0, Status::infeasible}, options);
}

TEST(BigMRows, ThatAskForExactlyADecimalBoundCanBeMet) {
  for (const double big : {1e5, 1e7, 1e9}) {
    for (const double top : {0.07, 3.33, 14.19, 27.6}) {
      expect_proof(
          {fmt::format("var v >= 0 <= {0}; var b binary; maximize f: 40*b - v; s.t. c: v >= {0} - {1}*(1 - b);", top,
                       big),
           40 - top});
    }
  }
}

TEST(BigMRows, OfAnySizeLeaveNoNodeUnsolved) {
  const std::string rows =
      "var u >= 0; var v >= 0; var p binary; var q binary; s.t. a: u <= 1e13*(1 - p); s.t. b: v <= 1e13*(1 - q);";
  expect_proof({rows + "minimize f: 30*(1 - p) + 31*(1 - q) + 1e4*u^2 + 2e4*v^2; s.t. d: u + v >= 0.05;", 55});
  expect_proof({rows + "minimize f: 3*(1 - p) + 9*(1 - q) + (u - 2)^2 + (v - 2)^2;", 7});
}

TEST(BigMRows, WhoseRoundingIsWorthMoreThanTheGapAreMetAsTheyStandAndProveOnlyABound) {
  const Outcome outcome = solve_text(
      "var x >= 0.001; var b binary; minimize f: 50*b + 3*x; s.t. c: x >= 12.5 - 1e13*(1 - b); s.t. d: x <= 1e13*b;");
  EXPECT_NEAR(outcome.objective.value_or(NAN), 87.5, 1e-6);
  EXPECT_EQ(outcome.search.status, Status::locally_optimal);
  EXPECT_NEAR(outcome.bound.value_or(NAN), 87.48, 0.02);
}

TEST(FarOrigins, LeaveRoomInTheGapForMeetingTheRowsAsTheyStand) {
  const Outcome outcome = solve_text(
      "var a >= 1000000008.61 <= 1000000028.5; var b >= 999999996.68 <= 1000000018.31;"
      "var c >= 1000000010.5 <= 1000000020.4; var m integer >= 1e9 <= 1000000006; var n integer >= -1 <= 2;"
      "minimize f: -10560000000 - m + 4.5*n + 7.57*a - 5*b + 8.99*c;"
      "s.t. p: -470000000 - 5.4*m + 5.87*a = 79.717; s.t. q: 13700000000 - 9*b - 4.7*c = -92.48;"
      "s.t. r: 4400000000 - 6.3*m + 3.07*n + a + 2.9*b - 2*c <= -43.471;"
      "s.t. s: 15880000000 - 6.6*n - 7.9*a - 7.98*b = -171.1358;");
  EXPECT_EQ(outcome.search.status, Status::optimal);
  EXPECT_NEAR(outcome.objective.value_or(NAN), 1325363.0 / 4700, 1e-3);
  EXPECT_LE(outcome.gap().value_or(NAN), Options{}.relative_gap);
}

TEST(EdgesOfDomains, ThatRoundingPutsOutsideAreStillReached) {
  expect_proof(
      {"var x >= 0; minimize f: 7.7*x; s.t. c: log(10 - (4*x - 5)^3) + sqrt(0.1 - abs(5*x - 0.5)) >= 0;", 0.616});
  const Model model = parsed("var x; var y; minimize f: sqrt(x - 3*y) + asin(x);");
  const std::vector outside{1 + 1e-12, 1.0 / 3 + 1e-9};
  EXPECT_TRUE(check_point(model, polish(model, outside, 1e-6).value_or(outside)).feasible);
  EXPECT_FALSE(polish(model, std::vector{1.1, 0.0}, 1e-6));
}

TEST(RowsThatDriveEachOtherUp, AreInfeasibleButALargeValueIsNot) {
  expect_proof({"var x; var y; minimize f: 0; s.t. a: y = x^4 + 1.5; s.t. b: x = y^2 + 1;", 0, Status::infeasible});
  expect_proof({"var x; var y; var z; minimize f: y; s.t. a: y >= 30; s.t. b: x = y^2; s.t. c: z = x^2 + x*y;", 30});
}

TEST(NarrowBands, KeepTheirIntegerPoints) {
  expect_proof(
      {"var a integer >= 0; var b integer >= 0; minimize f: a + b;"
       "s.t. l: 3*a + b >= 9e6 - 3e-6; s.t. u: 3*a + b <= 9e6 + 3e-6;",
       3e6});
}

// Each row is 0 >= -0.3, spelt so that rounding leaves it a slope of 1e-16.
TEST(CancellingParts, OfARowBoundNothing) {
  for (const char* row : {"0.1*x^0.3*x^0.7 - 0.1*x", "7*x^0.1*x^0.9 - 7*x", "3*(x^0.3)^(1/0.3) - 3*x"}) {
    const std::string rest = fmt::format("; maximize f: x; s.t. c: {} >= -0.3;", row);
    EXPECT_FALSE(solve_text("var x >= 0" + rest).bound) << row;
    EXPECT_GE(solve_text("var x >= 0 <= 1e16" + rest).bound.value_or(infinity), 1e16) << row;
  }
}

// GRG overshoots to 1e16, where the tangent's value at the origin is all rounding.
TEST(FarIterates, ProveNoBoundByTheirRounding) {
  expect_proof({"var x <= 0; var y >= 0; minimize f: 0.3*y + 5*sqrt((y - 0.3)^2 + (x + x)^2);", 0.09});
  expect_proof(
      {"var x <= 3; var y >= 0;"
       "minimize f: 5*sqrt(y^2 + (x - y + 0.1)^2) + 0.01*y + 0.1 + 0.5*log(0.5 + exp((y + 5)^3));",
       62.6});
}

TEST(FarOrigins, ChangeNoAnswer) {
  for (const char* origin : {"0", "1e6", "1712345678", "-1e9"}) {
    expect_proof({fmt::format("param o := {}; var s >= o; var t >= o; var a binary; var b binary;"
                              "minimize f: 9*a + 14*b + 0.02*(s - o) + 0.01*(t - o); s.t. p: s <= o + 500*a;"
                              "s.t. q: t <= o + 500*b; s.t. d: s + t >= 2*o + 70.5;",
                              origin),
                  10.41});
    expect_proof({fmt::format("param o := {}; var n integer >= o <= o + 9; var x >= o <= o + 9;"
                              "minimize f: (n - o - 2.4)^2 + exp(x - o); s.t. c: x >= n - 1;",
                              origin),
                  0.16 + std::exp(1.0)});
  }
  expect_proof(
      {"var x >= 1e6 <= 1e6 + 9 integer; var y >= 1e6 <= 1e6 + 9 integer; minimize f: x + y - 2e6;"
       "s.t. c: x*y - 1e6*x - 1e6*y >= 13 - 1e12;",
       8});
}

TEST(Recognisers, AreNotFooledByWhatMultiplyingOutLoses) {
  // With t = 0 the row allows x up to 1e8 + 1, where the root of its left side would be undefined short of that.
  expect_proof({"var x; var t >= 0 <= 5; minimize f: (x - 1e8)^2 + t; s.t. c: (x - 1e8)^2 - 1 <= t^2;", 0});
}

TEST(Integers, WithoutACommonPointAreInfeasible) {
  for (const char* rows : {"s.t. r: 0.35*a - 0.21*b = 0.1;", "s.t. r: 1.1 <= a/3 + 2*b/3 <= 1.3;",
                           "s.t. r: a + 2*b = 3*c; s.t. s: 2*a + b = 3*d + 1;",
                           "s.t. r: x = 0.5*a + 0.5*b - c; s.t. s: 2*x + a - b = 2*d + 1;"}) {
    expect_proof(
        {fmt::format("var a integer; var b integer; var c integer; var d integer; var x; minimize f: 0; {}", rows), 0,
         Status::infeasible});
  }
  expect_proof(
      {"var a integer >= 0; var b integer >= 0; var c integer; var d integer; minimize f: a + b;"
       "s.t. r: a + 2*b = 3*c + 1; s.t. s: 2*a + b = 3*d + 2;",
       1});
}

TEST(Integers, ThatMissALargeProductByOneAreRefuted) {
  expect_proof({"var a integer >= 0 <= 1e8; var b integer >= 0; minimize f: a + 9*b; s.t. c: a*b >= 3.6e9;", 360000});
}

TEST(Integers, AlongWhichNothingChangesDoNotKeepTheSearchGoing) {
  expect_proof(
      {"var a integer; var b integer; var c integer; minimize f: (4*a + 6*b - 3)^2 + (2*a + 3*b + 3*c - 0.4)^2;",
       1.36});
}

TEST(Unbounded, IsProvedAlongIntegerRaysAndOverPeriods) {
  for (const char* text :
       {"var a integer; var b integer >= 0; var s; minimize f: -7*a - 3*b + 2*s; s.t. p: -1.37*a + 1.1*b - 5.3*s <= -9;"
        "s.t. q: 4.71*a - b - 4.9*s <= 11; s.t. r: 2.03*a - 5.5*b + 0.7*s <= 3;",
        "var x; var y >= 0; maximize f: x; s.t. c: x*y >= 3;", "var x; maximize f: x; s.t. c: cos(2*x + 1) <= -0.9;"}) {
    expect_proof({text, 0, Status::unbounded});
  }
}

TEST(Unbounded, IsNotProvedByAFactorThatOnlyRoundingKeepsFromZero) {
  const std::string text = "var y integer >= -3 <= -2; var z >= 0; minimize f: (1.1*y + 3.3)*z + y;";
  for (const Method method : {Method::automatic, Method::dak}) {
    EXPECT_NEAR(solve_text(text, {.method = method}).objective.value_or(NAN), -3, 1e-6);
  }
  expect_proof(
      {"var x >= 1e-3; var n integer >= 10000 <= 10003; var z <= 300; minimize f: 9740*x + 0.09*z;"
       "s.t. a: -200000*(n - 10000)*x + 1.1*(n - 10000)*z >= 130;"
       "s.t. b: 2000000*(n - 10000)*x - 11*(n - 10000)*z >= -1300;"
       "s.t. c: -3150000*x + 1340*(n - 10000)^2 <= -1810;",
       9.74 + 27});
}

TEST(SharedSums, GetAVariableOnlyIfTheModelStaysConvex) {
  const std::string model =
      "var x{i in 1..30} >= (i mod 2)*3, <= 1 + (i mod 2)*3; var m = sum{i in 1..30} x[i]/30; minimize f: sum{i in "
      "1..30} ";
  for (const auto& [term, named] : {std::pair("(x[i] - m)^2;", 1), std::pair("x[i]*(x[i] - m);", 0)}) {
    const Outcome outcome = solve_text(model + term);
    EXPECT_NEAR(outcome.objective.value_or(NAN), 30, 3e-3);
    EXPECT_EQ(times_reduced(outcome, "shared sums named"), named);
  }
}

TEST(Cliques, ReplaceTheRowsOfTheirPairs) {
  const Outcome outcome = solve_text(
      "var x{1..6} binary; maximize f: sum{i in 1..6} (10 + i)*x[i];"
      "s.t. c{i in 1..6, j in 1..6: i < j}: x[i] + x[j] <= 1;");
  EXPECT_EQ(outcome.objective, 16);
  EXPECT_EQ(times_reduced(outcome, "rows merged into cliques"), 14);
}

TEST(DominatedColumns, AreFixedOnlyWhereTheBetterOneHasRoom) {
  const std::string model =
      "var a >= 0 {}; var b >= 0; var c >= 0; minimize f: 2*a + 3*b + c;"
      "s.t. p: 2*a + b + c >= 10; s.t. q: a + b - c >= 4;";
  const Outcome roomy = solve_text(fmt::format(fmt::runtime(model), ""));
  EXPECT_NEAR(roomy.objective.value_or(NAN), 10, 1e-6);
  EXPECT_EQ(times_reduced(roomy, "dominated columns"), 1);
  expect_proof({fmt::format(fmt::runtime(model), "<= 1"), 2 + 3 * 5.5 + 2.5});
}

}  // namespace
}  // namespace minlp::truth

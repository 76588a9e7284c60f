#include <cmath>
#include <filesystem>
#include <fstream>
#include <numbers>

#include "tests/problems/mod/reading.hpp"

namespace minlp::test {
namespace {

TEST(Expressions, FollowAmplsPrecedence) {
  const std::pair<const char*, double> cases[] = {
      {"-2^2", -4},
      {"2^3^2", 512},
      {"2**-1*4", 2},
      {"12/3*2", 8},
      {"10 - 3 - 2", 5},
      {"7 div 2 + 7 mod 4", 6},
      {"3 less 5 + 1", 1},
      {"sum {i in 1..3} i*2 + 1", 13},
      {"2 * sum {i in 1..3} -i / 2", -6},
      {"prod {i in 1..4} i - 1", 23},
      {"max {i in 1..3} -i + min {i in 2..5} i", 1},
      {"1 + if 1 > 2 then 5", 1},
      {"if 1 < 2 then 5 else 6 + 7", 5},
      {"if 0 then 1 else if 0 then 2 else 3", 3},
      {"if not 1 = 2 and 0 or 1 then 1", 1},
      {"if exists {i in 1..3} i = 2 and i > 1 then 1", 1},
      {"if forall {i in 1..3} i < 3 then 1", 0},
      {"if 1 <= 2 <= 1 then 1", 0},
      {"1.e1 + .5 + 1d-1 + 2E+1", 30.6},
  };
  for (const auto& [expression, value] : cases) EXPECT_DOUBLE_EQ(value_of(expression), value) << expression;
}

TEST(Expressions, HaveTheUsualFunctions) {
  const std::pair<const char*, double> cases[] = {
      {"4*atan(1)", std::numbers::pi},
      {"atan2(1, 0)", std::numbers::pi / 2},
      {"log(exp(2)) + log10(1000) + sqrt(abs(-16))", 9},
      {"floor(-1.5) + 10*ceil(1.5)", 18},
      {"round(2.5) + round(-2.5) + trunc(-1.7)", -1},
      {"round(3.14159, 2)", 3.14},
      {"round(1250, -2)", 1200},
      {"round(2.5) + 10*round(3.5, 0) + 100*round(-0.5)", 42},
      {"round(2.675, 2)", 2.67},
      {"trunc(0.29, 2)", 0.29},
      {"trunc(-0.299, 2)", -0.29},
      {"trunc(1299, -2)", 1200},
      {"card {1..4} + card {i in 1..9: i > 7} + card {'a', 'b', 'c'}", 9},
      {"count {i in 1..6} (5*i > 12) + count {i in 0..2} (7*i)", 6},
      {"precision(1234.5, 2)", 1200},
      {"max(1, {i in 2..4} i^2, 3) + min(5, Infinity)", 21},
      {"length('it''s' & 12)", 6},
      {"num(substr('ab125', 3, 2))", 12},
      {"sum {i in 1..0} 5 + prod {i in {}} 5", 1},
      {"<<1, 3; 2, 5, 7>> 4", 2 + 10 + 7},
      {"<<{k in 1..1} 0; -1, 1>> (5, 2)", 3},
  };
  for (const auto& [expression, value] : cases) EXPECT_DOUBLE_EQ(value_of(expression), value) << expression;
}

TEST(Expressions, MeanTheSameWithVariablesAsWithConstants) {
  for (const std::string expression :
       {"a*b/(1 + a) - b^3", "a less b", "b less a", "a div b + a mod b", "round(a) + trunc(b) + round(b, 1)",
        "max(a, b, 0)", "min {i in 1..3} (a - i)^2", "prod {i in 1..3} (a + i)", "if a > b then a else 2*b",
        "if a <= b or b != 0 then 3", "if exists {i in 1..3} a >= i and not b = 0 then 1 else 2",
        "<<-1, 2; 1, 3, 4>> a", "0*a + 1*b + a^1 + b^0"}) {
    const Model model = read_text("var a; var b; minimize f: " + expression + ";");
    const double expected = value_of(expression, "param a := 2.75; param b := -1.26;");
    EXPECT_NEAR(check_point(model, std::vector{2.75, -1.26}).objective, expected, 1e-12) << expression;
  }
}

TEST(Expressions, RoundAVariableAtItsTiesAsAConstant) {
  for (const std::string expression :
       {"round(a)", "round(a, -1)", "trunc(a/100, 2)", "trunc(a, -1)", "round(a/4, 1)"}) {
    const Model model = read_text("var a; minimize f: " + expression + ";");
    for (double a = -60; a <= 60; a += 0.5) {
      EXPECT_DOUBLE_EQ(check_point(model, std::vector{a}).objective,
                       value_of(expression, "param a := " + std::to_string(a) + ";"))
          << expression << " at " << a;
    }
  }
}

TEST(Expressions, LoseTermsWhoseCoefficientIsZero) {
  const Model model = read_text("var x {1..2}; minimize f: sum {i in 1..2} (i - 1)*x[i]^(3 - i);");
  EXPECT_TRUE(model.objective.is_linear());
  EXPECT_EQ(model.objective.linear.size(), 1U);
}

TEST(Expressions, DrawRandomNumbersOnceAndWithTheRightMoments) {
  const std::string draws = "set I := 1..4000; param u {I} := Uniform(1, 3); param g {I} := Normal(5, 4);";
  EXPECT_EQ(value_of("u[1] - u[1]", draws), 0);
  EXPECT_NEAR(value_of("sum {i in I} u[i] / 4000", draws), 2, 0.05);
  EXPECT_NEAR(value_of("sum {i in I} (g[i] - 5)^2 / 4000", draws), 4, 0.4);
}

TEST(Sets, KeepTheirOrderThroughEveryOperation) {
  const std::pair<const char*, const char*> cases[] = {
      {"5..1 by -2", "[5][3][1]"},
      {"0..0.75 by 0.25", "[0][0.25][0.5][0.75]"},
      {"{'b', \"a\", 3}", "['b']['a'][3]"},
      {"{3, 1} union 1..2", "[3][1][2]"},
      {"1..5 diff {2, 4} inter {4, 9}", "[1][2][3][5]"},
      {"{1, 2} symdiff {2, 3}", "[1][3]"},
      {"1..2 cross {'a', 'b'}", "[1,'a'][1,'b'][2,'a'][2,'b']"},
      {"i in 1..3, j in i+1..3", "[1,2][1,3][2,3]"},
      {"i in 1..6: i mod 2 = 0 and i not in {4}", "[2][6]"},
      {"setof {i in -1..1} (i^2, 'k' & abs(i))", "[1,'k1'][0,'k0']"},
      {"union {i in 1..2} {i, 10*i}", "[1][10][2][20]"},
      {"inter {i in 1..2} i..3", "[2][3]"},
      {"(if {1} within 1..2 then {7} else {})", "[7]"},
      {"1..9 inter interval(2, 4]", "[3][4]"},
      {"'a', 'b'", "['a']['b']"},
  };
  for (const auto& [set, members] : cases) EXPECT_EQ(members_of(set), members) << set;
}

TEST(Sets, AreSlicedByBoundDummiesAndConstants) {
  const std::string arcs = "set A := {(1,2), (1,3), (2,3), (3,1)};";
  EXPECT_EQ(members_of("i in {3, 1}, (i,j) in A", arcs), "[3,1][1,2][1,3]");
  EXPECT_EQ(members_of("(i,3) in A", arcs), "[1][2]");
  EXPECT_EQ(members_of("k in {3}, (i,j) in A: j = k and i > 1", arcs), "[3,2,3]");
  EXPECT_EQ(members_of("(i,j) in A: (j,i) in A", arcs), "[1,3][3,1]");
  EXPECT_EQ(members_of("i in 1..3, j in 2..5: i = j", arcs), "[2,2][3,3]");
  EXPECT_EQ(members_of("OUT[1]", arcs + "set OUT {i in 1..3} := {(i,j) in A};"), "[2][3]");
}

TEST(Sets, HaveNeighboursWhenOrdered) {
  const std::string sets = "set W ordered := {'mon', 'wed', 'fri'}; set C circular := 1..4;";
  EXPECT_EQ(members_of("first(W), last(W), member(2, W)", sets), "['mon']['fri']['wed']");
  EXPECT_EQ(members_of("setof {d in W: ord(d) > 1} (prev(d), nextw(d))", sets), "['mon','fri']['wed','mon']");
  EXPECT_EQ(members_of("next(4, C), prev(1, C, 2), ord0('sun', W)", sets), "[1][3][0]");
  EXPECT_EQ(members_of("S", sets + "set S ordered by reversed W;", "set S := mon fri;"), "['fri']['mon']");
  EXPECT_EQ(members_of("S", "set S ordered by Reals := {3, -1, 2};"), "[-1][2][3]");
}

TEST(Parameters, MayBeRecursiveToAnyDepthInEitherDirection) {
  EXPECT_EQ(value_of("f[30]", "param f {i in 1..30} := if i <= 2 then 1 else f[i-1] + f[i-2];"), 832040);
  EXPECT_EQ(value_of("left[1]", "param left {i in 1..5000} := if i = 5000 then 0 else left[i+1] + 1;"), 4999);
}

TEST(Parameters, CostNothingForMembersThatAreNotUsed) {
  EXPECT_EQ(value_of("a[5,7] + a[1e9,1]", "param a {1..1e9, 1..1e9} default 2;", "param a := 5 7 1;"), 3);
}

TEST(Data, GiveTheSameMatrixInEveryLayout) {
  const std::string declared = "set I := {'a', 'b'}; param p {I, 1..2} default 4;";
  const std::string digits = "1000*p['a',1] + 100*p['a',2] + 10*p['b',1] + p['b',2]";
  for (const char* data : {
           "param p := a 1 1  a 2 2  b 1 3;",
           "param p := a,1,1, a,2,2, b,1,3;",
           "param p := ['a',1] 1 [a,2] 2 [b,1] 3;",
           "param p := [a,*] 1 1 2 2 [*,1] b 3;",
           "param p: 1 2 := a 1 2  b 3 .;",
           "param p: 1 := a 1  b 3 : 2 := a 2;",
           "param p (tr): a b := 1 1 3  2 2 .;",
           "param p default 1 := [*,*]: 2 1 := a 2 .  b 4 3;",
           "data; param: p := a 1 1  a 2 2  b 1 3  b 2 .; end; not read",
           "let p['a',1] := 1; param p := a 2 2  b 1 3;",
       }) {
    EXPECT_EQ(value_of(digits, declared, data), 1234) << data;
  }
}

TEST(Data, GiveTheSameSetInEveryLayout) {
  for (const char* data :
       {"set S := (1,a) (1,b) (2,b);", "set S := 1 a, 1 b, 2 b;", "set S := (1,*) a b (2,*) b;",
        "set S: a b := 1 + +  2 - +;", "set S (tr): 1 2 := a + -  b + +;", "param: S: w := 1 a 0  1 b 0  2 b 0;"}) {
    EXPECT_EQ(members_of("S", "set S dimen 2; param w {S};", data), "[1,'a'][1,'b'][2,'b']") << data;
  }
  EXPECT_EQ(members_of("S[2]", "set S {1..2};", "set S[1] := ; set S[2] := 3rd-floor 'New York' '7' 7 Zürich;"),
            "['3rd-floor']['New York']['7'][7]['Zürich']");
}

TEST(Data, FillThreeDimensionsBySlicesOrLongHeadings) {
  for (const char* data :
       {"param p := [*,*,1]: 1 2 := 1 111 121  [*,*,2] (tr): 1 := 1 112  2 122;",
        "param p: 1 2 := 1 1 111 112  1 2 121 122;", "param p: 1 1 2 2 : 1 2 1 2 := 1 111 112 121 122;"}) {
    EXPECT_EQ(
        value_of("sum {j in 1..2, k in 1..2} abs(p[1,j,k] - 100 - 10*j - k)", "param p {1..1, 1..2, 1..2};", data), 0)
        << data;
  }
}

TEST(Variables, TakeBoundsStartsAndDomainsFromTheirDeclaration) {
  const Model model = read_text(R"(
    set SIZES := {2, 0.5, 1.25, 9};
    var a {i in 2..2} >= -i <= 3*i := i + 1;
    var b binary;
    var c integer, >= 1, default 4;
    var d in SIZES, <= 5;
    var e in 3..7;
    var f in interval[0, 2];
    var g <= a[2].ub;
    suffix priority IN; let c.priority := 5;)");
  const std::vector<Variable>& v = model.variables;
  const auto summary = [](const Variable& x) { return std::tuple(x.lower, x.upper, x.domain, x.initial.value_or(-1)); };
  EXPECT_EQ(summary(v[0]), std::tuple(-2, 6, Domain::continuous, 3));
  EXPECT_EQ(summary(v[1]), std::tuple(0, 1, Domain::integer, -1));
  EXPECT_EQ(summary(v[2]), std::tuple(1, infinity, Domain::integer, 4));
  EXPECT_EQ(summary(v[3]), std::tuple(0.5, 2, Domain::finite_set, -1));
  EXPECT_EQ(summary(v[4]), std::tuple(3, 7, Domain::integer, -1));
  EXPECT_EQ(summary(v[5]), std::tuple(0, 2, Domain::continuous, -1));
  EXPECT_EQ(v[6].upper, 6);
  EXPECT_EQ(v[3].values, (std::vector{0.5, 1.25, 2.0}));
  EXPECT_EQ(v[2].priority, 5);
}

TEST(Variables, ThatAreDefinedAreSubstituted) {
  const Model model = read_text(R"(
    var x := 3;
    var y {t in 0..2000} = if t = 0 then x^2 else y[t-1] + 1;
    var capped = 2*x, <= 8;
    var z;
    minimize f: y[2000];
    let z := y[1];)");
  ASSERT_EQ(model.variable_count(), 2);
  EXPECT_EQ(model.variables[1].initial, 10);
  EXPECT_EQ(check_point(model, std::vector{4.0, 0.0}).objective, 2016);
  EXPECT_FALSE(check_point(model, std::vector{4.5, 0.0}).feasible);
}

TEST(Constraints, BecomeNamedRowsWithTheirConstantsInTheBounds) {
  const Model model = read_text(R"(
    var x; var y;
    subject to a {p in {'it''s'}, k in 3..3}: x + 1 <= 2*y + k;
    s.t. b: 4 >= x - 1;
    subj to c: 9 >= x + y + 2 >= -1;
    d 'an alias': x*y == 6;
    subject to absent {if 1 > 2}: x = 0;
    maximize profit: x;
    minimize second: y;)");
  ASSERT_EQ(model.row_count(), 4);
  const auto summary = [&](int i) { return std::tuple(model.rows[i].name, model.rows[i].lower, model.rows[i].upper); };
  EXPECT_EQ(summary(0), std::tuple("a['it''s',3]", -infinity, 2));
  EXPECT_EQ(summary(1), std::tuple("b", -infinity, 5));
  EXPECT_EQ(summary(2), std::tuple("c", -3, 7));
  EXPECT_EQ(summary(3), std::tuple("d", 6, 6));
  EXPECT_EQ(check_point(model, std::vector{2.0, 5.0}).row_values, (std::vector{-8.0, 2.0, 7.0, 10.0}));
  EXPECT_EQ(model.objective_name, "profit");
  EXPECT_EQ(model.sense, Sense::maximise);
}

TEST(Commands, RecomputeWhatDependsOnAChange) {
  const std::string declared = "param n default 2; set I := 1..n; param total := sum {i in I} i; param before;";
  EXPECT_EQ(value_of("100*before + total", declared + "let before := total; let n := 4;"), 310);
  EXPECT_EQ(value_of("w[1]", "param w {i in 1..3} default i; let {i in 1..3} w[4-i] := w[4-i] / sum {j in 1..3} w[j];"),
            1.0 / 6);
}

TEST(Commands, LoopAndBranch) {
  EXPECT_EQ(members_of("PRIMES", R"(
    set PRIMES default {};
    for {n in 2..100} {
      if exists {p in PRIMES} n mod p = 0 then continue;
      else if n > 12 then { break }
      let PRIMES := PRIMES union {n};
    })"),
            "[2][3][5][7][11]");
  EXPECT_EQ(
      value_of("k", "param k default 1; repeat while k < 50 { let k := 2*k; } repeat { let k := k + 1 } until k > 0;"),
      65);
}

TEST(Commands, FixDropAndChooseTheObjective) {
  const Model model = read_text(R"(
    var x {1..3} integer := 7;
    minimize f {k in 1..2}: k*x[1];
    subject to c {i in 1..3}: x[i] >= 0;
    fix x; unfix x[1]; fix x[3] := 2;
    drop {i in 1..2} c[i]; restore c[1];
    objective f[2];
    option relax_integrality 1;)");
  EXPECT_EQ(model.variables[0].upper, infinity);
  EXPECT_FALSE(model.variables[0].is_discrete());
  EXPECT_EQ(model.variables[1].lower, 7);
  EXPECT_EQ(model.variables[2].upper, 2);
  ASSERT_EQ(model.row_count(), 2);
  EXPECT_EQ(model.rows[1].name, "c[3]");
  EXPECT_EQ(model.objective_name, "f[2]");
}

TEST(Commands, ThatOnlyReportAreSkipped) {
  const Model model = read_text(R"(
    reset; option solver minos; option minos_options $minos_options" a;b";
    param p; var x; minimize f: (x - p)^2;
    printf "%d; # not a comment\n", 1 > out.txt;
    solve;
    var gap = x - p; param error; let error := abs(gap) + f;
    if solve_result = "solved" then { display x.rc; } else print _nvars;
    for {i in 1..3: x > 0} printf {j in 1..i} "*";
    display x)",
                                "param p := 3; var x := 5;");
  EXPECT_EQ(check_point(model, model.initial_point()).objective, 4);
}

TEST(Files, AreIncludedFromBesideTheModelAndDataAreReadOnce) {
  const std::filesystem::path folder =
      std::filesystem::path(testing::TempDir()) / ("included_" + std::to_string(getpid()));
  std::filesystem::create_directory(folder);
  std::ofstream(folder / "main.run") << "model core.mod; data 'its data.dat';\ninclude start.txt\nsolve;";
  std::ofstream(folder / "core.mod") << "param p; var x >= p;";
  std::ofstream(folder / "its data.dat") << "param p := 3;";
  std::ofstream(folder / "start.txt") << "let x := 2*p;";
  std::ofstream(folder / "loop.mod") << "include loop.mod;";
  EXPECT_EQ(read_mod_files({folder / "main.run", folder / "its data.dat"}).variables.at(0).initial, 6);
  EXPECT_THROW(read_mod_files({folder / "loop.mod"}), ModelError);
  std::filesystem::remove_all(folder);
}

}  // namespace
}  // namespace minlp::test

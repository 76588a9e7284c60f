// What other people's AMPL and GLPK files hold, and the text that must never be dropped in silence.
#include <cmath>

#include "tests/problems/mod/reading.hpp"
#include "tests/problems/nl/nl_files.hpp"

namespace minlp::test {
namespace {

std::string warnings_of(const std::string& text) {
  Reading reading{.wants_definitions = true};
  parse_mod({{"m.mod", text}}, reading);
  std::string all;
  for (const std::string& warning : reading.warnings) all += warning + "\n";
  return all;
}

TEST(Dialects, AreRead) {
  const Variable bracketed = read_text("var t in [1, 4];").variables[0];
  EXPECT_EQ(std::pair(bracketed.lower, bracketed.upper), std::pair(1.0, 4.0));
  EXPECT_EQ(members_of("S", "set S dimen 2;", "set S := (a,*) := b c (d,*) := b;"), "['a','b']['a','c']['d','b']");
  const std::string mode = "set M := {'a', 'bc'}; param m symbolic within M;";
  EXPECT_EQ(value_of("length(m)", mode, "param m := bc;"), 2);
  EXPECT_TRUE(mentions(refusal(mode + "var x;", "param m := z;"), "a set that does not have it"));
  EXPECT_EQ(read_text("var a {1..2}; solve; for {k in 1..2}: { printf \"%g\", a[k]; }").variable_count(), 2);
  EXPECT_EQ(value_of("count + card", "param count := 1; param card := 2;"), 3);
}

// The values of GMPL are those that glpsol 5.0 prints.
TEST(Dialects, DifferInTheirArithmetic) {
  for (const auto& [expression, in_ampl, in_gmpl] :
       std::vector<std::tuple<std::string, double, double>>{{"-7 mod 3", -1, 2},
                                                            {"7 mod -3", 1, -2},
                                                            {"round(2.5)", 2, 3},
                                                            {"round(1250, -2)", 1200, 1300},
                                                            {"trunc(0.29, 2)", 0.29, 0.28},
                                                            {"card(0..0.3 by 0.1)", 4, 3}}) {
    const std::string text = "var x;\nminimize f: " + expression + ";";
    for (const auto& [dialect, value] : {std::pair{Dialect::ampl, in_ampl}, {Dialect::gmpl, in_gmpl}}) {
      Reading reading{.dialect = dialect};
      EXPECT_EQ(parse_mod({{"m.mod", text + "end;"}}, reading).objective.constant, value) << expression;
      EXPECT_TRUE(reading.warnings.empty());
    }
    EXPECT_TRUE(mentions(warnings_of(text), "m.mod:2: "));
  }
  EXPECT_EQ(read_text("var x; minimize f: Normal(0, 3); end;").objective.constant, value_of("Normal(0, 9)"));
}

TEST(Dialects, FollowWhatAFileShowsAndWarnIfItShowsNeither) {
  for (const auto& [rest, value, warns] : std::vector<std::tuple<std::string, double, bool>>{
           {"", -1, true},
           {"end;", 2, true},
           {"solve; data; end;", 2, false},
           {"solve; for {i in 1..2}: display i;", 2, false},
           {"option solver a; end;", -1, false},
           {"let x := 1; end;", -1, false},
           {"s.t. c: x*x <= 1; end;", -1, false},
           {"s.t. c: 2*x/3 <= 1; solve; param p := x*x; data; end;", 2, false}}) {
    const std::string text = "var x; minimize f: sum {i in 7..7} (-i mod 3); " + rest;
    EXPECT_EQ(read_text(text).objective.constant, value) << rest;
    EXPECT_EQ(warnings_of(text).find("is -1 in AMPL and 2 in GMPL") != std::string::npos, warns) << rest;
  }
  EXPECT_EQ(warnings_of("var x {0..1 by 0.25}; minimize f: 7 mod 3 + round(2.4) + Normal01(); end;"), "");
}

TEST(Dialects, GmplHasMembersAsFactorsAndAnArcTangentOfTwo) {
  EXPECT_EQ(members_of("(r,z) in {R,1}", "set R := {'a','b'};"), "['a',1]['b',1]");
  EXPECT_EQ(value_of("atan(1, -2)"), std::atan2(1, -2));
}

TEST(Dialects, GmplHasCalendarTimes) {
  EXPECT_EQ(value_of("str2time('1971-02-03 04:05', '%Y-%m-%d %H:%M')"), ((365 + 33) * 24 + 4) * 3600 + 300);
  EXPECT_EQ(members_of("{time2str(86400 * 31, '%a %d %B')}"), "['Sun 01 February']");
  EXPECT_TRUE(mentions(refusal("var x >= str2time('soon', '%Y');"), "'soon' does not fit the format '%Y'"));
}

TEST(Dialects, GmplReadsTablesInCsv) {
  const NlFolder folder;
  const std::string model = folder.write("m.mod", R"(set A dimen 2; param c {A}; param name {1..2} symbolic;
      table arcs IN "CSV" "a.csv": A <- [from, to], c ~ cost;
      table names IN "CSV" "a.csv": [RECNO], name ~ from;
      var x {(i,j) in A} >= c[i,j]; var y {{name[2]}}; solve; table result {(i,j) in A} OUT "CSV" "r.csv": i, x[i,j] ~ x;)");
  folder.write("a.csv", "cost,from,to\r\n2.5,\"a, \"\"b\"\"\",7\r\n-1,c,\"7\"\r\n");
  std::string read;
  for (const Variable& variable : read_mod_files({model}).variables)
    read += fmt::format("{}>={} ", variable.name, variable.lower);
  EXPECT_EQ(read, "x['a, \"b\"',7]>=2.5 x['c','7']>=-1 y['c']>=-inf ");
  for (const char* bad :
       {"cost;from;to\n", "cost,from,to\n1,a\n", "cost,from,to\n1,a,b\n2,a,b\n", "cost,from,to\n1,\"a,b\n"}) {
    folder.write("a.csv", bad);
    EXPECT_THROW(read_mod_files({model}), ModelError) << bad;
  }
}

TEST(AGrowingSet, CostsOnlyWhatIsAdded) {
  const Model model = read_text(
      "set S {1..2} default {}; for {i in 1..5000} let S[i mod 2 + 1] := S[i mod 2 + 1] union {i}; var x {S[1]};", "",
      {.steps = 500'000});
  EXPECT_EQ(model.variable_count(), 2500);
}

TEST(AShrinkingSet, CostsOnlyWhatIsRemoved) {
  const Model model =
      read_text("set S default 1..5000; for {i in 1..4000} let S := S diff {7*i mod 5000 + 1}; var x {S};", "",
                {.steps = 500'000});
  EXPECT_EQ(model.variable_count(), 1000);
}

TEST(AShrinkingSet, KeepsTheOrderThatACopyAtEachStepHas) {
  const std::string loop =
      "set S ordered default 1..40; set T ordered default 1..40; param wrong default 0; for {i in 1..300} {"
      " let S := S diff {i*i mod 53, 11*i mod 47} union {7*i mod 59};"
      " let T := {t in T: t != i*i mod 53 and t != 11*i mod 47} union {7*i mod 59};"
      " let wrong := wrong + abs(card(S) - card(T)) + sum {t in T} (abs(ord(t, S) - ord(t, T)) +"
      " abs(member(ord(t, T), S) - t)); }";
  EXPECT_EQ(members_of("S", loop), members_of("T", loop));
  EXPECT_EQ(members_of("{wrong}", loop), "[0]");
}

TEST(AGrowingSet, LeavesItsCopiesAloneAndUpdatesWhatDependsOnIt) {
  const std::string loop =
      "set S default {}; set Old; set Same = S; param n = card(S); for {i in 1..3} { let Old := Same; let S := S union "
      "{10*n} union S; }";
  EXPECT_EQ(members_of("S", loop), "[0][10][20]");
  EXPECT_EQ(members_of("Old", loop), "[0][10]");
}

TEST(Bands, HaveTheMembersThatTheWholeFilterHas) {
  for (const std::string test :
       {"j != i and max(1, i-2) <= j and j <= min(50, i+2)", "abs(i - j) < 2.5", "3 >= abs(j + j - i)", "j = i + 1",
        "i - 1 < j < i + 3", "-j >= 7 - i", "i > 1 and j <= a[i-1]", "j - i less 3 <= 0", "j <= Infinity",
        "abs(i - j) >= 48", "j + i = 20.5", "j <= j*i - 40"}) {
    const std::string declared = "param a {k in 1..50} := k/2;";
    EXPECT_EQ(members_of("i in 1..50, j in -3..50: " + test, declared),
              members_of("i in 1..50, j in -3..50: (" + test + ") or 0", declared))
        << test;
  }
}

TEST(Bands, CostOnlyTheirMembers) {
  const Model model = read_text("var x {i in 1..2000, j in 1..2000: abs(i - j) <= 1};", "", {.steps = 400'000});
  EXPECT_EQ(model.variable_count(), 3 * 2000 - 2);
}

TEST(Unions, AllowTheirPiecesAndNothingBetween) {
  const Model model = read_text("var x <= 9, in interval[7, 20] union {0, 3} union [2, 5];");
  ASSERT_EQ(model.variable_count(), 3);
  for (double x = -1; x <= 10; x += 0.5) {
    bool is_allowed = false;
    for (const auto& [a, b] : {std::pair{0.0, 0.0}, {0.0, 1.0}, {1.0, 0.0}, {1.0, 1.0}}) {
      is_allowed = is_allowed || check_point(model, std::vector{x, a, b}).feasible;
    }
    EXPECT_EQ(is_allowed, x == 0 || (x >= 2 && x <= 5) || (x >= 7 && x <= 9)) << x;
  }
  EXPECT_EQ(read_text("var x >= 1, in {0} union interval[2, 5];").variable_count(), 1);
}

TEST(Rows, MayBeNamedLikeAReport) {
  for (const std::string name : {"print", "expand", "display", "printf", "write", "close", "show", "option"}) {
    EXPECT_EQ(read_text("var x {1..2};" + name + ": x[1] >= 1;").row_count(), 1) << name;
    EXPECT_EQ(read_text("var x {1..2};" + name + " {i in 1..2: i >= 1}: x[i] = max(1, i);").row_count(), 2) << name;
  }
  for (const std::string report : {"print {i in 1..2}: x[i];", "print {i in 1..2}: if x[i] >= 1 then 1 else 2;",
                                   "printf {i in 1..2}: 'a = %g', x[i] >> out;", "display {i in 1..2: i >= 2} x[i];"}) {
    EXPECT_EQ(read_text("var x {1..2};" + report).row_count(), 0) << report;
  }
}

TEST(RelaxIntegrality, IsFoundInAnySpelling) {
  const auto is_relaxed = [](const std::string& options) {
    return !read_text("var n integer; option " + options + ";").variables[0].is_discrete();
  };
  for (const char* options : {"solver ./a-b/c, relax_integrality 1", "relax_integrality '1'", "'relax_integrality' 1",
                              "relax_integrality \"1\", presolve 0", "relax_integrality (1.0)"}) {
    EXPECT_TRUE(is_relaxed(options)) << options;
  }
  for (const char* options : {"relax_integrality", "relax_integrality 1, relax_integrality '0'",
                              "cplex_options 'relax_integrality 1'", "old $relax_integrality"}) {
    EXPECT_FALSE(is_relaxed(options)) << options;
  }
}

TEST(Warnings, NameWhatIsReadButHasNoEffect) {
  EXPECT_TRUE(mentions(warnings_of("var x;\ncheck: x <= 5;"), "m.mod:2: 'check' tests the starting values only"));
  EXPECT_TRUE(mentions(warnings_of("var x; end;\n\n s.t. c: x >= 1;"), "m.mod:3: this is not read"));
  EXPECT_TRUE(mentions(warnings_of("var x; minimize a: x; maximize b: x;"), "only the first objective, 'a'"));
  EXPECT_TRUE(mentions(warnings_of("var x; option minlp_mpi_options 'relax';"), "this option is skipped"));
  EXPECT_EQ(warnings_of("var x; param p := 1; check p > 0; minimize a: x; maximize b: x; objective b; end;\nThanks"),
            "");
}

TEST(DefinedVariables, AreKeptApartFromTheModel) {
  const std::string text = "param p; var x; var lost = p*x; var y {i in 1..2} = exp(i*x); minimize f: x^2;";
  Reading reading{.wants_definitions = true};
  EXPECT_EQ(parse_mod({{"m.mod", text}}, reading).graph.size(), read_text(text).graph.size());
  ASSERT_EQ(reading.definitions.members.size(), 2U);
  const auto& [name, expression] = reading.definitions.members[1];
  EXPECT_EQ(name, "y[2]");
  EXPECT_DOUBLE_EQ(evaluate_graph(reading.definitions.graph, std::vector{1.5})[expression], std::exp(3));
  EXPECT_TRUE(mentions(warnings_of(text), "'lost' is left out of the results"));
}

}  // namespace
}  // namespace minlp::test

// What other people's AMPL and GLPK files hold, and the text that must never be dropped in silence.
#include <cmath>

#include "tests/problems/mod/reading.hpp"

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

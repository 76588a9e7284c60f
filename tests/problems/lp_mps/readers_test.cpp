#include "problems/text/file.hpp"
#include "problems/text/words.hpp"
#include "tests/problems/lp_mps/described.hpp"
#include "tests/problems/mod/reading.hpp"

namespace minlp::test {
namespace {

const std::string lp_sample = R"(\ a comment
Maximize
 obj: 3 x + 2y - z + [ 4 x^2 + 6 x * y ] / 2 + 5
Subject To
 a: x + y
    + x <= 4 \ another
 b: -2 <= x - z <= 8
 c: y + [ x * z - y ^ 2 ] = 1
Bounds
 -inf <= y <= 7
 z free
Generals
 y
SOS
 s: S2:: x:3 y:1
   z:2
End
)";

const std::string mps_sample = R"(* a comment
NAME sample
OBJSENSE
    MAX
ROWS
 N obj
 L a
 G b
 E c
COLUMNS
 x obj 3 a 2
 x b 1
 m 'MARKER' 'INTORG'
 y obj 2 a 1
 y c 1
 m 'MARKER' 'INTEND'
 z obj -1 b -1
RHS
 rhs obj -5 a 4
 rhs b -2 c 1
RANGES
 r b 10
BOUNDS
 MI bnd y
 UP bnd y 7
 FR bnd z
SOS
 S2 SOS s 1
 x 3
 y 1
 z 2
QUADOBJ
 x x 4
 x y 3
QCMATRIX c
 x z 0.5
 z x 0.5
 y y -1
ENDATA
)";

void expect_sample(const Loaded& loaded) {
  ASSERT_EQ(loaded.messages, "");
  EXPECT_EQ(lower_case(bounds_of(loaded.model)), "x[0,inf] y[-inf,7]i z[-inf,inf]");
  EXPECT_EQ(lower_case(values_at(loaded.model, {2, 3, 5})), "max 38 a:-inf<7<4 b:-2<-3<8 c:1<4<1");
  EXPECT_EQ(sets_of(loaded.model), "S2(1,2,0)");
}

std::string with_each(const std::string& text, char from, const std::string& to) {
  std::string result;
  for (const char c : text) result += c == from ? to : std::string(1, c);
  return result;
}

/// A file with the columns x and y, the row c, and these further lines.
Loaded mps_with(const std::string& lines, const std::string& type = "L") {
  return load("m.mps", "NAME\nROWS\n N obj\n " + type +
                           " c\nCOLUMNS\n x obj 1 c 1\n m 'MARKER' 'INTORG'\n y c 1\n m 'MARKER' 'INTEND'\n" + lines +
                           "\nENDATA");
}

Loaded lp_with(const std::string& lines) { return load("m.lp", "min\n x + y\nst\n" + lines + "\nend"); }

TEST(LpAndMps, ReadTheSameHoweverTheFileIsSaved) {
  for (const auto& [name, text] : {std::pair<std::string, std::string>{"m.lp", lp_sample}, {"m.mps", mps_sample}}) {
    std::string utf16 = "\xFF\xFE";
    for (const char c : text) utf16 += {c, '\0'};
    for (const std::string& saved : {text, with_each(text, '\n', "\r\n"), with_each(text, '\n', "\r"),
                                     with_each(text, ' ', "\t"), with_each(text, '\n', " \n\n"), lower_case(text),
                                     "\xEF\xBB\xBF" + text, utf16, text.substr(0, text.size() - 1)}) {
      expect_sample(load(name, saved));
    }
    expect_sample(load("no_extension", text));
    for (const std::string& packed : {name + ".gz", name + ".bz2"}) {
      const std::string archive = compressed_for(packed, text);
      expect_sample(load(packed, archive));
      EXPECT_EQ(load(packed, archive).model.name, "m");
      expect_sample(load(packed, compressed_for(packed, text.substr(0, 50)) + compressed_for(packed, text.substr(50))));
      EXPECT_TRUE(mentions(load(packed, archive.substr(0, archive.size() - 6)).messages, "data is cut short"));
    }
  }
}

TEST(LpAndMps, AFileCutAtAnyByteIsNeverReadInSilence) {
  for (std::size_t size = 0; size + 1 < lp_sample.size(); ++size)
    EXPECT_NE(load("m.lp", lp_sample.substr(0, size)).messages, "") << size;
  for (std::size_t size = 0; size + 1 < mps_sample.size(); ++size)
    EXPECT_TRUE(load("m.mps", mps_sample.substr(0, size)).messages.starts_with("error")) << size;
}

TEST(Mps, FixedLayoutHasBlanksInNamesAndNamesLeftOut) {
  const Loaded loaded = load("m.mps", R"(NAME          TWO WORDS
ROWS
 N  COST
 G  ROW 1
COLUMNS
    COL 1     COST               1.5
              ROW 1            2.0D0   $ a remark
    COL 2     ROW 1              -1.   COST                 4
RHS
              ROW 1                3
BOUNDS
 UP           COL 2                9
ENDATA
)");
  ASSERT_EQ(loaded.messages, "");
  EXPECT_EQ(bounds_of(loaded.model), "COL 1[0,inf] COL 2[0,9]");
  EXPECT_EQ(values_at(loaded.model, {2, 1}), "min 7 ROW 1:3<3<inf");
}

TEST(Mps, AFaultyFreeLineIsNoFixedName) {
  EXPECT_TRUE(mentions(load("m.mps", "ROWS\n N  f\nCOLUMNS\n    x f 1,5\nENDATA").messages,
                       "m.mps:4:9: expected a coefficient"));
}

TEST(Mps, BoundsFollowCplex) {
  for (const auto& [lines, bounds, warning] : std::vector<std::array<std::string, 3>>{
           {"", "x[0,inf] y[0,1]i", "m.mps:8: 'y': an integer column without any bound is binary"},
           {" LO b y 2", "x[0,inf] y[2,inf]i", ""},
           {" PL y\n UP x 4", "x[0,4] y[0,inf]i", ""},
           {" UP b x -1\n MI b y", "x[-inf,-1] y[-inf,inf]i", "'x': a column with a negative upper bound alone"},
           {" UP b x -1\n LO b x -3\n FX b y 2", "x[-3,-1] y[2,2]i", ""},
           {" BV b x 1\n UP b y 1e30", "x[0,1]i y[0,inf]i", ""},
           {" LI b x -2\n UI b x 3\n FR b y", "x[-2,3]i y[-inf,inf]i", ""},
           {" UP b y 5\n UP b y 7", "x[0,inf] y[0,5]i", "'y': a column has this bound already"},
           {" LO b x -1/4\n UP b y 15/3", "x[-0.25,inf] y[0,5]i", ""},
           {" UP b y 5\n UP other x 3", "x[0,inf] y[0,5]i", "'other': only the first set"}}) {
    const Loaded loaded = mps_with("BOUNDS\n" + lines);
    EXPECT_EQ(bounds_of(loaded.model), bounds) << lines;
    EXPECT_EQ(loaded.messages.empty(), warning.empty()) << loaded.messages;
    EXPECT_TRUE(mentions(loaded.messages, warning));
  }
}

TEST(Mps, ARangeExtendsTheSideByTheRowsType) {
  for (const auto& [type, range, sides] : std::vector<std::array<std::string, 3>>{
           {"L", "-3", "2<0<5"}, {"G", "-3", "5<0<8"}, {"E", "3", "5<0<8"}, {"E", "-3", "2<0<5"}}) {
    EXPECT_EQ(values_at(mps_with("RHS\n c 5\nRANGES\n r c " + range, type).model, {0, 0}), "min 0 c:" + sides);
  }
}

TEST(Mps, EachQuadraticSectionGivesTheSameObjective) {
  for (const char* lines : {"QUADOBJ\n x x 4\n y x 3", "QMATRIX\n x x 4\n x y 3\n y x 3", "QSECTION obj\n x x 4 y 3",
                            "QSECTION obj\n x x 4\n x y 3\n y x 3"}) {
    EXPECT_EQ(check_point(mps_with(lines).model, std::vector{2.0, 5.0}).objective, 2 + 8 + 30) << lines;
  }
  EXPECT_TRUE(mentions(mps_with("QMATRIX\n x y 3").messages, "takes both triangles"));
  EXPECT_TRUE(mentions(values_at(mps_with("CSECTION k 0 QUAD\n x\n y").model, {2, 5}), "k:-inf<21<0"));
}

TEST(Lp, ReadsWhatOtherProgramsWrite) {
  for (const auto& [lines, values] : std::vector<std::array<std::string, 2>>{
           {"end: x /* a\n remark */ >= 2", " end:2<2<inf"},
           {"c: 3/2 x - 260/10 y <= -1/4", " c:-inf<-75<-0.25"},
           {"x + y => 1 - x < -2", " R1:1<5<inf R2:-inf<-2<-2"},
           {"c-1[a]:\n+1e1x\n- -2 * y\n=< +inf", " c-1[a]:-inf<26<inf"},
           {"c: 3 >= x\n d : 0 >= -1\n e: = 0", " c:-inf<2<3 d:-1<0<inf e:0<0<0"},
           {"c: - [x^2 - 2 x*y] > .5\nLazy Constraints 2\n l: x <= 1\nUser Cuts\n u: y <= 1",
            " c:0.5<8<inf l:-inf<2<1"},
           {"General Constraints\n g: x = MAX ( y , 7 )", " g:0<5<0"}}) {
    const Loaded loaded = lp_with(lines);
    ASSERT_EQ(loaded.messages, "");
    EXPECT_EQ(values_at(loaded.model, {2, 3}), "min 5" + values);
  }
  EXPECT_EQ(
      bounds_of(
          load("m.lp",
               "max f[1,-2] + 2 bin + [ f[1,-2]^2]/2 st bin <= 4 bounds 1 <= bin general\n bin\nbinary f[1,-2] end")
              .model),
      "f[1,-2][0,1]i bin[1,inf]i");
  EXPECT_EQ(bounds_of(lp_with("bounds\n x = 0\n 5 >= y >= -Infinity\nbin\n x").model), "x[0,0]i y[-inf,5]");
  EXPECT_TRUE(mentions(lp_with("bounds\n x <= -1").messages, "its lower bound stays 0"));
}

TEST(Lp, AConstantAmongARowsTermsCountsAndDrawsAWarning) {
  const Loaded loaded = lp_with("c: x - 1 >= 2");
  EXPECT_EQ(values_at(loaded.model, {2, 3}), "min 5 c:3<2<inf");
  EXPECT_TRUE(mentions(loaded.messages, "m.lp:4: 'c:': a constant among a row's terms counts as written"));
}

TEST(Mps, TheObjectivesConstantMayStandInAnySet) {
  EXPECT_EQ(values_at(mps_with("RHS\n first c 5\n second obj 4").model, {0, 0}), "min -4 c:-inf<0<5");
}

TEST(LpAndMps, GeneralConstraintsHaveTheirFunctionsValues) {
  struct Case {
    std::string lp;
    std::string mps;
    double at_three;
  };
  for (const auto& [lp, mps, at_three] : std::vector<Case>{
           {"MIN ( y , -2 )", "MIN g\n x\n y\n -2", -2},
           {"NORM ( 2 ) ( y , x )", "NORM 2 g\n x\n y\n x", std::sqrt(13)},
           {"NORM ( Inf ) ( y , x )", "NORM INF g\n x\n y\n x", 3},
           {"POLY ( 2 y ^ 3 - y + 3 y ^ 0 )", "POLY g\n Options 0 0.01 0.001 -1\n y x\n 3 2\n 1 -1\n 0 3", 54},
           {"EXPA ( 2 ^ y )", "EXPA g\n y x\n 2", 8},
           {"POW ( y ^ 2 )", "POW g\n y x\n 2", 9},
           {"LOG_9 ( y )", "LOGA g\n y x\n 9", 0.5},
           {"LOGISTIC ( y )", "LOGISTIC g\n y x", 1 / (1 + std::exp(-3))},
           {"NL : ( MINUS , -1 , -1 ) ( SIN , -1 , 0 )\n ( VARIABLE , y , 1 ) ( CONSTANT , 4 , 0 )",
            "NL g\n x\n MINUS -1 -1\n SIN -1 0\n VARIABLE y 1\n CONSTANT 4 0", std::sin(3) - 4}}) {
    for (const Loaded& loaded :
         {lp_with("General Constraints\n g: x = " + lp), mps_with("BOUNDS\n PL y\nGENCONS\n " + mps)}) {
      ASSERT_EQ(loaded.messages, "");
      EXPECT_NEAR(check_point(loaded.model, std::vector{2.0, 3.0}).row_values.back(), at_three - 2, 1e-12) << lp;
    }
  }
}

TEST(LpAndMps, AnErrorGivesTheLineAndTheCause) {
  for (const auto& [lines, message] : std::vector<std::array<std::string, 2>>{
           {"c: x y <= 1", "m.lp:4:6: expected '+', '-', '<=', '>=' or '=', found 'y'"},
           {"c: x >= 2 y\n d: y <= 1", "m.lp:4:11: expected the end of the row"},
           {"c: x >= y", "m.lp:4:9: expected a number as the right side"},
           {"c: 1,5 x >= 1", "m.lp:4:4: expected a number with a decimal point"},
           {"c: [ x^3 ] >= 1", "m.lp:4:8: expected the exponent 2"},
           {"c: 1e999 x >= 1", "m.lp:4:1: a coefficient of this row is too large"},
           {"c: x = 1 -> y <= 1", "m.lp:4:1: 'x' switches a row, so it must be binary"},
           {"bounds\n x fre", "m.lp:5:4: expected '<=', '>=', '=' or 'free'"},
           {"sos\n s: S3:: x:1", "m.lp:5:5: expected S1 or S2"},
           {"PWLObj\n x: (1, 1) (0, 2)", "m.lp:5:2: a piecewise-linear function needs points whose x does not fall"},
           {"gencons\n x = NORM ( 0 ) ( y )", "m.lp:5:13: expected 1, 2 or INF"},
           {"gencons\n x = NL : ( SIN , -1 , -1 ) ( VARIABLE , y , 1 )",
            "m.lp:5:46: expected the number of an earlier"}}) {
    EXPECT_TRUE(mentions(lp_with(lines).messages, message));
  }
  EXPECT_TRUE(mentions(load("m.lp", "max: 3x + 2y;\n").messages, "lp_solve's LP format"));
  for (const auto& [lines, message] : std::vector<std::array<std::string, 2>>{
           {" z c 1,5", "m.mps:10:6: expected a coefficient, found '1,5'"},
           {" z c", "m.mps:10:5: expected a coefficient, found the end of the line"},
           {" z c 1/0", "m.mps:10:6: expected a coefficient"},
           {" z c nan", "m.mps:10:6: expected a coefficient"},
           {"BOUNDZ", "m.mps:10:1: 'BOUNDZ' is no section of an MPS file; did you mean 'bounds'?"},
           {"BOUNDS\n XX b x 1", "m.mps:11:2: expected a bound's type"},
           {"BOUNDS\n UP b x", "m.mps:11:8: expected a bound, found the end of the line"},
           {"INDICATORS\n IF c y 0\n IF c y 1", "m.mps:12:7: the row 'c' has an indicator already"},
           {"ROWS\n G c", "m.mps:11:4: the row 'c' is declared twice"},
           {"QCMATRIX d", "m.mps:10:10: ROWS does not declare the row 'd'"},
           {"RHS\n r c 1 d 1", "m.mps:11: 'd': ROWS does not declare this row"}}) {
    EXPECT_TRUE(mentions(mps_with(lines).messages, message));
  }
}

}  // namespace
}  // namespace minlp::test

#include <gtest/gtest.h>

#include "tests/truth/trial.hpp"

namespace minlp::truth {
namespace {

/// Returns the share of the bounded models that were proved.
double expect_no_false_proof(Method method, int first, int count) {
  Options options;
  options.method = method;
  options.node_limit = 100;
  int bounded = 0;
  int proved = 0;
  int refused = 0;
  for (int seed = first; seed < first + count; ++seed) {
    const TypedModel model = generate(seed);
    try {
      const Trial trial = run_trial(model, options);
      EXPECT_EQ(trial.fault + trial.culprit, "") << "seed " << seed << "\n" << model.text();
      bounded += model.is_bounded() ? 1 : 0;
      proved += model.is_bounded() && trial.is_proof() ? 1 : 0;
    } catch (const ModelError&) {
      ++refused;
    }
  }
  // The reader refuses a constant that is undefined, which few models have.
  EXPECT_LE(refused, count / 50) << "from seed " << first;
  return static_cast<double>(proved) / bounded;
}

TEST(GeneratedModels, ThatAreRestatedKeepTheirExactAnswers) {
  constexpr int count = 3000;
  int proved = 0;
  for (int seed = 0; seed < count; ++seed) {
    const ExactModel model = generate_structured(seed);
    try {
      const Restatement typed = restate(model, seed);
      const Trial trial = run_trial(typed, solve_exactly(model), {.node_limit = 1000});
      EXPECT_EQ(trial.fault, "") << "seed " << seed << "\n" << typed.text;
      proved += trial.is_proof() ? 1 : 0;
    } catch (const std::overflow_error&) {
      continue;  // The oracle's fractions grew too long. The model counts as unproved.
    }
  }
  EXPECT_GT(proved, 0.98 * count);
}

// The apex of a cone that is multiplied out, a decimal matched by chance, and errors that a small coefficient
// magnifies.
TEST(GeneratedModels, RareRestatementsKeepTheirExactAnswers) {
  for (const int seed :
       {5589,    9808,   109598, 202590, 206621, 207908,  229790,  230226,  231080,  241150,  246087,
        6094414, 304657, 320562, 329833, 336369, 1005543, 1006234, 1009875, 1034872, 2000822, 3013192}) {
    const ExactModel model = generate_structured(seed);
    const Trial trial = run_trial(restate(model, seed), solve_exactly(model), {.node_limit = 1000});
    EXPECT_EQ(trial.fault, "") << "seed " << seed;
    EXPECT_TRUE(trial.is_proof()) << "seed " << seed;
  }
}

std::string fault_of_structured(int seed) {
  const ExactModel model = generate_structured(seed);
  return run_trial(restate(model, seed), solve_exactly(model), {.node_limit = 60}).fault;
}

// Two terms in a free variable cancel, and far out their rounding is larger than the row's miss.
TEST(GeneratedModels, GetNoRayFromAPointThatOnlyRoundingMakesFeasible) { EXPECT_EQ(fault_of_structured(6061605), ""); }

// With its origin moved, a factor is 4e-16 where the stated one is 0.
TEST(GeneratedModels, GetNoPathFromAFactorThatOnlyRoundingKeepsFromZero) {
  EXPECT_EQ(fault_of_structured(7507990), "");
}

// Fixing variables cancels the digits of a side whose origin was moved, or of a coefficient.
TEST(GeneratedModels, LoseNoPointWhereDigitsCancel) {
  for (const int seed : {7708298, 7761033, 7921001, 7955359}) EXPECT_EQ(fault_of_structured(seed), "") << seed;
}

// A side less the body's constant, and a constant above 2^52.
TEST(GeneratedModels, TakeNoRoundedSumForAnExactWholeNumber) {
  for (const int seed : {7912802, 7944369}) EXPECT_EQ(fault_of_structured(seed), "") << seed;
}

TEST(GeneratedModels, AreJudgedFalseAgainstAnotherAnswer) {
  const ExactModel model{{{{0, 5}, true}}, {{{{{one, 0}, 2}}, {.lower = 3}}}, {{{one, 0}, 7}}};
  const ExactAnswer answer = solve_exactly(model);
  ASSERT_TRUE(answer.optimum == Rational(14));
  EXPECT_EQ(run_trial(restate(model, 1), answer, {}).fault, "");
  EXPECT_NE(run_trial(restate(model, 1), {.optimum = 13}, {}).fault, "");
  EXPECT_NE(run_trial(restate(model, 1), {.is_unbounded = true}, {}).fault, "");
}

TEST(GeneratedModels, AutoProvesMostAndNoneFalsely) {
  EXPECT_GT(expect_no_false_proof(Method::automatic, 0, 3000), 0.9);
}

// Each of them meets a rounding error that a root, a flat function or a large unit magnifies.
// A seed names the same model only while the generator stays as it is, which the hash of their texts watches.
TEST(GeneratedModels, RareTrapsGetNoFalseProof) {
  std::uint32_t hash = 0;
  for (const int seed :
       {12176,   216644,  222280,  354051,  356047,  404191,  425227,  437183,  464731,  529065,  538296,
        1014909, 1030878, 1041562, 1066921, 1114533, 1117576, 1123836, 1138580, 1178484, 2030070, 2059899,
        2079318, 3000602, 3012243, 3016734, 4128282, 5060692, 6060691, 6109758, 6158752, 6186706, 7165082,
        7180521, 7209927, 7279227, 7387457, 7419259, 7428027, 7607116, 8127758, 8158044, 9812399, 9977375}) {
    expect_no_false_proof(Method::automatic, seed, 1);
    for (const char letter : generate(seed).text()) hash = 31 * hash + static_cast<unsigned char>(letter);
  }
  EXPECT_EQ(hash, 2817895740U);
  expect_no_false_proof(Method::dak, 615000, 1);
}

TEST(GeneratedModels, DakProvesNoneFalsely) { EXPECT_GT(expect_no_false_proof(Method::dak, 3000, 1000), 0.3); }

TEST(GeneratedModels, BbbProvesNoneFalsely) { EXPECT_GT(expect_no_false_proof(Method::bbb, 4000, 1000), 0.3); }

}  // namespace
}  // namespace minlp::truth

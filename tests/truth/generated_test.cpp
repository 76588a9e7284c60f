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
  for (int seed = first; seed < first + count; ++seed) {
    const TypedModel model = generate(seed);
    try {
      const Trial trial = run_trial(model, options);
      EXPECT_EQ(trial.fault + trial.culprit, "") << "seed " << seed << "\n" << model.text();
      bounded += model.is_bounded() ? 1 : 0;
      proved += model.is_bounded() && trial.is_proof() ? 1 : 0;
    } catch (const ModelError&) {
      continue;  // The reader refuses a constant that is undefined.
    }
  }
  return static_cast<double>(proved) / bounded;
}

TEST(GeneratedModels, AutoProvesMostAndNoneFalsely) {
  EXPECT_GT(expect_no_false_proof(Method::automatic, 0, 3000), 0.9);
}

// Each of them meets a rounding error that a root, a flat function or a large unit magnifies.
TEST(GeneratedModels, RareTrapsGetNoFalseProof) {
  for (const int seed :
       {12176,   216644,  222280,  354051,  356047,  404191,  425227,  437183,  464731,  529065,  538296,
        1014909, 1030878, 1041562, 1066921, 1114533, 1117576, 1123836, 1138580, 1178484, 2030070, 2059899,
        2079318, 3000602, 3012243, 3016734, 4128282, 5060692, 6060691, 6109758, 6158752, 6186706, 7165082,
        7180521, 7209927, 7279227, 7387457, 7419259, 7428027, 7607116, 8127758, 8158044}) {
    expect_no_false_proof(Method::automatic, seed, 1);
  }
  expect_no_false_proof(Method::dak, 615000, 1);
}

TEST(GeneratedModels, DakProvesNoneFalsely) { EXPECT_GT(expect_no_false_proof(Method::dak, 3000, 1000), 0.3); }

TEST(GeneratedModels, BbbProvesNoneFalsely) { EXPECT_GT(expect_no_false_proof(Method::bbb, 4000, 1000), 0.3); }

}  // namespace
}  // namespace minlp::truth

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "common/model/evaluator.hpp"
#include "common/model/point_check.hpp"
#include "problems/nl/nl_reader.hpp"
#include "tests/problems/nl/nl_files.hpp"
#include "tests/support/asl/asl_model.hpp"

namespace minlp::test {
namespace {

/// The objective's value, gradient and full Hessian, end to end.
using Expansion = std::vector<double>;

Expansion expand_with_ours(const Model& model, const std::vector<double>& x) {
  const int n = model.variable_count();
  const Function& objective = model.objective;
  Evaluator evaluator(model.graph, n, {&objective.nonlinear, 1});
  Expansion result(1 + n + n * n);
  std::vector<double> slopes(n);
  result[0] = objective.constant + evaluator.value_and_gradient(0, x, slopes);
  for (int k = 0; const int j : evaluator.variables(0)) result[1 + j] = slopes[k++];
  for (const auto& [j, coefficient] : objective.linear) {
    result[0] += coefficient * x[j];
    result[1 + j] += coefficient;
  }
  evaluator.set_hessian(x, std::vector{1.0});
  for (int j = 0; j < n; ++j) {
    SparseVector unit(n);
    SparseVector column(n);
    unit.set(j, 1);
    evaluator.add_hessian_product(unit, column);
    for (int i = 0; i < n; ++i) result[1 + n + j * n + i] = column[i];
  }
  return result;
}

using enum AslModel::Derivatives;

/// Empty outside the domain.
Expansion expand_with_asl(AslModel& model, const std::vector<double>& x, AslModel::Derivatives derivatives) {
  const std::size_t n = x.size();
  Expansion result(1 + n + n * n);
  std::vector<double> entries(model.hessian_pattern.size());
  const std::vector<double> no_rows(model.rows.size());
  if (!model.objective(x.data(), result[0]) || !model.gradient(x.data(), &result[1]) ||
      (derivatives == second && !model.hessian(x.data(), 1, no_rows.data(), entries.data()))) {
    return {};
  }
  for (int k = 0; const auto& [i, j] : model.hessian_pattern) {
    result[1 + n + j * n + i] = result[1 + n + i * n + j] = entries[k++];
  }
  return result;
}

void expect_agreement(const std::string& contents, AslModel::Derivatives derivatives = second) {
  const NlFolder folder;
  const std::string path = folder.write("model.nl", contents);
  const Model model = read_nl_file(path);
  AslModel oracle(path, derivatives);
  std::mt19937 random(1);
  int compared = 0;
  for (int trial = 0; trial < 60; ++trial) {
    std::vector<double> x;
    for (int j = 0; j < model.variable_count(); ++j) x.push_back(std::uniform_real_distribution(-1.0, 2.0)(random));
    const Expansion ours = expand_with_ours(model, x);
    const Expansion theirs = expand_with_asl(oracle, x, derivatives);
    ASSERT_EQ(std::isfinite(ours[0]), !theirs.empty());
    ASSERT_EQ(std::isfinite(check_point(model, x).objective), !theirs.empty());
    if (theirs.empty()) continue;
    ++compared;
    ASSERT_NEAR(check_point(model, x).objective, theirs[0], 1e-11 * (1 + std::abs(theirs[0])));
    for (std::size_t k = 0; k < ours.size(); ++k) {
      ASSERT_NEAR(ours[k], theirs[k], 1e-9 * (1 + std::abs(theirs[k]))) << "entry " << k;
    }
  }
  EXPECT_GE(compared, 5);
}

/// Alone and inside a product, which take different paths through the evaluator.
void expect_agreement_on(const std::string& expression) {
  SCOPED_TRACE(expression);
  expect_agreement(nl_minimising(expression));
  expect_agreement(nl_minimising("o2 o41 v2 " + expression));
}

/// For the operators whose second derivatives ASL lacks. All are zero, and so is ASL's Hessian here.
void expect_agreement_on_flat(const std::string& expression) {
  SCOPED_TRACE(expression);
  expect_agreement(nl_minimising(expression), first);
}

const std::string affine_argument = "o1 o2 n0.75 v0 o2 n-0.5 v1";
const std::string curved_argument = "o2 v0 o44 o2 n0.25 v2";

TEST(AslAgreement, UnaryOperators) {
  for (const int code : {13, 14, 15, 16, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 49, 50, 51, 52, 53}) {
    for (const std::string& argument : {std::string("v1"), affine_argument, curved_argument}) {
      expect_agreement_on(fmt::format("o{} {}", code, argument));
    }
  }
}

TEST(AslAgreement, BinaryOperators) {
  for (const int code : {0, 1, 2, 3, 4, 5, 6, 48}) {
    expect_agreement_on(fmt::format("o{} v0 v1", code));
    expect_agreement_on(fmt::format("o{} {} {}", code, affine_argument, curved_argument));
    expect_agreement_on(fmt::format("o{} n1.75 {}", code, affine_argument));
    expect_agreement_on(fmt::format("o{} {} n1.75", code, curved_argument));
  }
}

TEST(AslAgreement, PowersOfEverySpecialKind) {
  for (const double exponent : {-2.0, -1.0, -0.5, 0.3, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0}) {
    expect_agreement_on(fmt::format("o5 v0 n{}", exponent));
    expect_agreement_on(fmt::format("o5 {} n{}", affine_argument, exponent));
  }
  expect_agreement_on("o5 v0 v0");
  expect_agreement_on("o2 v0 v0");
  expect_agreement_on("o2 v0 o0 n3 " + affine_argument);
}

TEST(AslAgreement, ListOperators) {
  for (const int code : {11, 12, 54}) {
    expect_agreement_on(fmt::format("o{} 4 {} {} n0.1 o5 v1 n2", code, affine_argument, curved_argument));
  }
}

TEST(AslAgreement, Rounding) {
  expect_agreement_on_flat("o55 v0 " + affine_argument);
  for (const char* digits : {"n0", "n1", "n2"}) {
    expect_agreement_on_flat(fmt::format("o57 {} {}", affine_argument, digits));
    expect_agreement_on_flat(fmt::format("o58 {} {}", affine_argument, digits));
  }
}

TEST(AslAgreement, RoundingAtTiesAndAtDecimals) {
  for (const char* operation : {"o57 v0 n0", "o57 v0 n-1", "o58 v0 n2", "o58 v0 n0", "o58 v0 n-1"}) {
    const std::string text = nl_minimising(operation);
    const NlFolder folder;
    AslModel oracle(folder.write("m.nl", text), first);
    const Model model = parse_nl(text, "m.nl");
    for (const double value : {0.29, -0.29, 0.57, 1.13, 0.5, 1.5, 2.5, -2.5, 15.0, 25.0, -35.0, 39.0}) {
      // Where no digit is left, Debian's library answers 10 for round(1.5, -1).
      if (std::string_view(operation).ends_with("-1") && std::abs(value) < 10) continue;
      const std::vector x{value, 0.0, 0.0};
      double expected = 0;
      ASSERT_TRUE(oracle.objective(x.data(), expected));
      EXPECT_DOUBLE_EQ(check_point(model, x).objective, expected) << operation << " at " << value;
    }
  }
}

TEST(AslAgreement, ComparisonsAndLogic) {
  const auto choosing_by = [](const std::string& condition) {
    expect_agreement_on(fmt::format("o35 {} {} o5 v1 n3", condition, curved_argument));
  };
  for (const int code : {22, 23, 24, 28, 29, 30}) choosing_by(fmt::format("o{} o13 v0 o13 v1", code));
  for (const int code : {20, 21, 73}) choosing_by(fmt::format("o{} o22 v0 v1 o29 v2 n0.5", code));
  for (const int code : {70, 71}) choosing_by(fmt::format("o{} 3 o22 v0 v1 o29 v2 n0 o29 v1 n0.5", code));
  choosing_by("o34 o22 v0 v1");
  // ASL's reader of second derivatives follows uninitialised memory on an implication.
  expect_agreement_on_flat("o35 o72 o22 v0 v1 o29 v2 n0 o29 v1 n0.5 n2 n3");
  expect_agreement_on_flat("o59 3 o22 v0 v1 o29 v2 n0 o29 v1 n0.5");
}

TEST(AslAgreement, OnlyTheChosenBranchNeedsToBeDefined) {
  expect_agreement_on("o35 o29 v0 n0 o2 v1 o43 v0 o39 o16 v0");
  expect_agreement_on("o35 o21 o29 v0 n0 o22 o43 v0 v1 o44 v1 v2");
}

TEST(AslAgreement, PiecewiseLinearTerms) {
  expect_agreement_on_flat("o64 3 n-2 n0 n1 n0.25 n-0.5 v1");
  // By hand, since this release of ASL misplaces the origin among negative breakpoints.
  const Model model = parse_nl(nl_minimising("o64 3 s-2 n-0.5 l1 n0.25 n3 v0"), "m.nl");
  for (const auto& [x, value] : {std::pair{-1.0, 0.5}, {0.0, 0.0}, {0.25, 0.25}, {1.0, 2.5}}) {
    EXPECT_EQ(check_point(model, std::vector{x, 0.0, 0.0}).objective, value);
  }
}

TEST(AslAgreement, NestedSumsAndDifferences) {
  expect_agreement_on("o1 o1 v0 o1 o44 v1 o54 3 v2 o1 n1 v0 o5 v2 n2 o0 o1 v1 o41 v0 o16 o1 v2 o46 v1");
}

TEST(AslAgreement, DefinedVariablesAndRows) {
  expect_agreement(nl_sample);
  const NlFolder folder;
  AslModel oracle(folder.write("sample.nl", nl_sample));
  const std::vector<double> x{0.5, -1, 2, 1, 3};
  std::vector<double> rows(4);
  ASSERT_TRUE(oracle.row_values(x.data(), rows.data()));
  const PointCheck check = check_point(parse_nl(nl_sample, "sample"), x);
  for (int i = 0; i < 4; ++i) EXPECT_DOUBLE_EQ(check.row_values[i], rows[i]);
}

}  // namespace
}  // namespace minlp::test

// Variables without bounds: what their growth proves, and what a slope that is lost in rounding must not.
#include "app/explain/assumptions.hpp"
#include "common/model/limits/growth.hpp"
#include "tests/truth/known_answer.hpp"

namespace minlp::truth {
namespace {

struct Sample {
  growth::Range range;
  long double value = 0;
};

long double law_at(growth::PowerLaw law, long double t) { return law.factor * std::pow(t, law.order); }

/// A value at t, between two random laws.
Sample sample_at(long double t, Dice& dice) {
  const auto law = [&] {
    const double factor = dice.one_of({-7.0, -1.0, -0.3, 0.0, 0.1, 1.0, 2.5});
    return growth::PowerLaw{factor, factor == 0 ? 0 : dice.one_of({-2.0, -0.5, 0.0, 0.0, 0.25, 1.0, 3.0})};
  };
  Sample sample{{law(), law()}};
  auto& [lower, upper] = sample.range;
  if (law_at(lower, t) > law_at(upper, t)) std::swap(lower, upper);
  sample.value = std::lerp(law_at(lower, t), law_at(upper, t), dice.one_of({0.0L, 0.3L, 1.0L}));
  if (dice.chance(0.15)) lower = {-infinity};
  if (dice.chance(0.15)) upper = {infinity};
  return sample;
}

TEST(GrowthRanges, HoldTheValuesOfTheirOperations) {
  Dice dice(1);
  for (int trial = 0; trial < 20'000; ++trial) {
    const long double t = dice.one_of({1.0L, 1.5L, 7.0L, 1e3L});
    const auto expect_within = [&](growth::Range range, long double value, const char* what) {
      if (!std::isfinite(value)) return;
      const long double slack = 1e-15L * std::abs(value) + 1e-17L;
      ASSERT_TRUE(law_at(range.lower, t) <= value + slack && value - slack <= law_at(range.upper, t) &&
                  t <= range.end() * 1.001)
          << what << " in trial " << trial;
    };
    const auto [a, x] = sample_at(t, dice);
    const auto [b, y] = sample_at(t, dice);
    const double exponent = dice.one_of({-3.0, -2.0, -0.3, 0.5, 1.7, 2.0, 3.0});
    expect_within(a + b, x + y, "sum");
    expect_within(a * b, x * y, "product");
    expect_within(inverse(a), 1 / x, "inverse");
    expect_within(larger(a, b), std::max(x, y), "max");
    expect_within(raised(a, exponent), std::pow(x, exponent), "power");
    expect_within(exponential(a), std::exp(x), "exp");
    expect_within(logarithm(a), std::log(x), "log");
    expect_within(cofactor(a * b, b), x, "cofactor");
    expect_within(with_size(size_of(a), a), x, "size");
    if (std::isfinite(std::pow(x, exponent))) expect_within(with_power(raised(a, exponent), a, exponent), x, "root");
  }
}

// Each cost rises with u from its least value on.
TEST(Tails, EndWhereAProductOutgrowsTheIncumbent) {
  const std::string head = "var u; var g >= 0; minimize f: 3*g*u^2 + g; s.t. least: u >= 2; s.t. law: g*sqrt(";
  expect_proof({head + "max(10*u, 1)) = 2;", 26 / std::sqrt(20.0)});
  expect_proof({head + "(10*u + 1 + sqrt((10*u - 1)^2 + 1e-10))/2) = 2;", 26 / std::sqrt(20.0)});
  expect_proof({head + "log(1 + exp(10*u))) = 2;", 26 / std::sqrt(20.0)});
}

TEST(Tails, EndTogetherWhereThePolynomialIsCoercive) {
  expect_proof({"var x; var y; minimize f: x^4 + y^4 - 3*x*y;", -9.0 / 8});
}

TEST(Tails, EndWhereTwoRowsDriveEachOtherOut) {
  expect_proof({"var p; var q; minimize f: 0; s.t. a: q = p^4 + 3; s.t. b: p = 2*q^2;", 0, Status::infeasible});
}

TEST(SlopesThatRoundingHides, GiveNoBound) {
  for (const std::string gain : {"x^0.1", "log(x)", "1e7 + 1e-3*log(log(x + 2))"}) {
    for (const std::string rest : {"; s.t. c: y >= x;", " + z^2; s.t. c: y >= x;", "; s.t. c: y >= x + sin(x*z)^2;"}) {
      const std::string text = "var x >= 1; var y >= 1; var z >= -1 <= 1; maximize f: " + gain + " + 3*x - 3*y" + rest;
      const Outcome outcome = solve_text(text, {.node_limit = 100});
      EXPECT_FALSE(outcome.bound) << text;
      EXPECT_NE(outcome.search.status, Status::optimal) << text;
    }
  }
}

TEST(AnOptimumFarTowardsAMissingBound, IsProved) {
  expect_proof({"var x >= 0; var y >= 0; var b binary; minimize f: x + y + b*y; s.t. c: x*y >= 2.25e26;", 3e13});
}

TEST(Assumptions, NameMissingBoundsOnlyWhereOneIsMissing) {
  using Names = std::vector<std::string>;
  const auto of = [](const std::string& text, const Options& options = {}) {
    return assumptions_of(solve_text(text, options));
  };
  EXPECT_EQ(of("var x >= 0 <= 3; minimize f: sin(x);"), Names{"rounding"});
  EXPECT_EQ(of("var x >= 0; minimize f: (x - 1)^2;"), (Names{"rounding", "missing_bounds"}));
  EXPECT_EQ(of("var x >= 0 <= 3; minimize f: x*sin(3*x);", {.global = GlobalEffort::off}), Names{});
  EXPECT_EQ(of("var x >= 0 <= 3; minimize f: max(x, floor(x));", {.assume_convex = true}),
            (Names{"rounding", "convexity"}));
}

}  // namespace
}  // namespace minlp::truth

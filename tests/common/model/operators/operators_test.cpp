// Each handler against samples, evaluated here in extended precision.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <array>
#include <random>

#include "common/model/intervals/outer_function.hpp"

namespace minlp {
namespace {

using Real = long double;

// NaN where undefined.
Real reference(Op op, Real a, Real b = 0, Real c = 0) {
  // clang-format off
  switch (op) {
    case Op::sum: return a + b;
    case Op::min: return std::min(a, b);
    case Op::max: return std::max(a, b);
    case Op::multiply: return a * b;
    case Op::divide: return b == 0 ? NAN : a / b;
    case Op::power: return a == 0 && b < 0 ? NAN : std::pow(a, b);
    case Op::atan2: return std::atan2(a + 0.0L, b + 0.0L);
    case Op::remainder: return std::fmod(a, b);
    case Op::negate: return -a;
    case Op::abs: return std::abs(a);
    case Op::sqrt: return std::sqrt(a);
    case Op::exp: return std::exp(a);
    case Op::log: return a > 0 ? std::log(a) : NAN;
    case Op::log10: return a > 0 ? std::log10(a) : NAN;
    case Op::sin: return std::sin(a);
    case Op::cos: return std::cos(a);
    case Op::tan: return std::tan(a);
    case Op::asin: return std::asin(a);
    case Op::acos: return std::acos(a);
    case Op::atan: return std::atan(a);
    case Op::sinh: return std::sinh(a);
    case Op::cosh: return std::cosh(a);
    case Op::tanh: return std::tanh(a);
    case Op::asinh: return std::asinh(a);
    case Op::acosh: return std::acosh(a);
    case Op::atanh: return std::abs(a) < 1 ? std::atanh(a) : NAN;
    case Op::floor: return std::floor(a);
    case Op::ceil: return std::ceil(a);
    case Op::less: return a < b;
    case Op::less_equal: return a <= b;
    case Op::equal: return a == b;
    case Op::logical_and: return a != 0 && b != 0;
    case Op::logical_or: return a != 0 || b != 0;
    case Op::logical_not: return a == 0;
    default: return a != 0 ? b : c;
  }
  // clang-format on
}

int operand_count(Op op) {
  if (op == Op::if_then_else) return 3;
  return (op >= Op::negate && op <= Op::ceil) || op == Op::logical_not ? 1 : 2;
}

std::vector<Op> all_operators() {
  std::vector<Op> ops;
  for (int k = static_cast<int>(Op::sum); k < static_cast<int>(Op::black_box); ++k) ops.push_back(static_cast<Op>(k));
  return ops;
}

class Sampler {
 public:
  double uniform(double low, double high) { return std::uniform_real_distribution(low, high)(random_); }

  double number() {
    const double sign = random_() % 3 == 0 ? -1 : 1;
    switch (random_() % 6) {
      case 0:
        return sign * static_cast<double>(random_() % 4);
      case 1:
        return sign * static_cast<double>(random_() % 9) / 2;
      case 2:
        return sign * std::pow(10, uniform(-9, 9));
      case 3:
        return sign * uniform(0, 1);
      default:
        return sign * uniform(0, 8);
    }
  }

  Interval around(double x) {
    const auto reach = [&] { return random_() % 3 == 0 ? 0 : random_() % 8 == 0 ? infinity : std::abs(number()); };
    return {x - reach(), x + reach()};
  }

 private:
  std::mt19937_64 random_{7};
};

bool holds(Interval range, Real value) { return range.lower <= value && value <= range.upper; }

TEST(Operators, ImagesAndPreimagesHoldEverySample) {
  Sampler sample;
  for (const Op op : all_operators()) {
    for (int trial = 0; trial < 20'000; ++trial) {
      const std::array x{sample.number(), sample.number(), sample.number()};
      const std::array all{sample.around(x[0]), sample.around(x[1]), sample.around(x[2])};
      const auto box = std::span(all).first(operand_count(op));
      const Real exact = reference(op, x[0], x[1], x[2]);
      const double value = apply_operator(op, std::span(x).first(box.size()));
      const auto where = [&] { return fmt::format("operator {} at {}, {}", static_cast<int>(op), x[0], x[1]); };
      ASSERT_EQ(std::isnan(value), std::isnan(exact)) << where();
      if (std::isnan(exact)) continue;
      ASSERT_TRUE(holds(image(op, box), exact) && holds(image(op, box), value)) << where();
      if (!std::isfinite(value) || (value == 0 && op == Op::power)) continue;
      const Interval result = widened(sample.around(value), 1e-15);
      for (int k = 0; k < std::ssize(box); ++k) ASSERT_TRUE(preimage(op, result, box, k).contains(x[k])) << where();
    }
  }
}

TEST(Operators, ImagesConvergeAsTheBoxShrinks) {
  Sampler sample;
  for (const Op op : all_operators()) {
    for (int trial = 0; trial < 500; ++trial) {
      const double scale = op >= Op::sin && op <= Op::cos && trial % 2 == 0 ? 1e7 : 3;
      std::vector<Interval> box;
      std::vector<double> x;
      for (int k = 0; k < operand_count(op); ++k) {
        x.push_back(sample.uniform(-scale, scale));
        box.push_back(widened(Interval::point(x.back()), 1e-13));
      }
      const double value = apply_operator(op, x);
      const Interval values = image(op, box);
      ASSERT_EQ(values.is_empty(), std::isnan(value)) << static_cast<int>(op);
      ASSERT_LE(values.upper - values.lower, std::isnan(value) ? 0 : 1e-5 * (1 + std::abs(value)))
          << static_cast<int>(op);
    }
  }
}

TEST(Operators, DerivativeRangesHoldDifferenceQuotients) {
  Sampler sample;
  for (const Op op : all_operators()) {
    const OperatorHandler& handler = handler_of(op);
    if (operand_count(op) != 1 || handler.shape != Shape::smooth || op == Op::negate) continue;
    ExpressionGraph graph;
    const auto outer = outer_function_of(graph, graph.apply(op, {graph.variable(0)}));
    ASSERT_TRUE(outer) << static_cast<int>(op);
    for (int trial = 0; trial < 2000; ++trial) {
      const double x = sample.uniform(-3, 3);
      const double h = 1.0 / (1 << (trial % 12));
      const Real below = reference(op, Real{x} - h);
      const Real above = reference(op, Real{x} + h);
      if (std::isnan(below + above)) continue;
      // By the mean value theorem, each quotient is a derivative somewhere in the interval.
      const auto [first, second] = outer->derivatives({x - h, x + h});
      const Interval noise{-1e-10, 1e-10};
      ASSERT_TRUE(holds(first + noise, (above - below) / (2 * h))) << static_cast<int>(op) << " at " << x;
      ASSERT_TRUE(holds(second + noise, (above + below - 2 * reference(op, x)) / (h * h))) << static_cast<int>(op);
      const UnaryResult exact = handler.unary(x);
      const auto at_point = outer->derivatives(Interval::point(x));
      ASSERT_NEAR(at_point.first.lower, exact.slope, 1e-9 * (1 + std::abs(exact.slope)));
      ASSERT_NEAR(at_point.second.upper, exact.curvature, 1e-9 * (1 + std::abs(exact.curvature)));
    }
  }
}

TEST(Operators, ANegativeBaseHasPowersAtWholeExponents) {
  const auto signs = [](Interval n) { return image(Op::power, std::array{Interval::point(-1), n}); };
  EXPECT_EQ(signs({0, 9}), (Interval{-1, 1}));
  EXPECT_EQ(signs({2.5, 3.5}), Interval::point(-1));
  EXPECT_TRUE(signs({2.2, 2.8}).is_empty());
}

TEST(Operators, OverflowAndUnderflowAreNotTheEdgeOfADomain) {
  const Interval huge = image(Op::sum, std::array{Interval::point(1), image(Op::exp, {800, 900})});
  EXPECT_TRUE(image(Op::log, huge).contains(850));
  EXPECT_TRUE(image(Op::log, image(Op::exp, {-900, -800})).contains(-850));
}

}  // namespace
}  // namespace minlp

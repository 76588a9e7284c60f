#include <gtest/gtest.h>

#include "tests/support/formulas.hpp"
#include "worker/linear_algebra/lu_factoriser.hpp"
#include "worker/linear_algebra/sparse_ldl.hpp"

namespace minlp::test {
namespace {

struct Symmetric {
  explicit Symmetric(int size) : order(size) {}

  void add(int i, int j, double value) {
    pattern.push_back({i, j});
    values.push_back(value);
  }
  /// Adds weight (a b' + b a').
  void add_product(double weight, std::span<const grg::Entry> a, std::span<const grg::Entry> b) {
    for (const auto [i, left] : a) {
      for (const auto [j, right] : b) add(i, j, (i == j ? 2 : 1) * weight * left * right);
    }
  }
  std::vector<double> times(const std::vector<double>& x) const {
    std::vector<double> product(order);
    for (int e = 0; const auto [i, j] : pattern) {
      product[i] += values[e] * x[j];
      if (i != j) product[j] += values[e] * x[i];
      ++e;
    }
    return product;
  }
  grg::SparseLdl plan() const { return grg::SparseLdl(*grg::plan_factorisation(order, pattern, {})); }

  int order;
  std::vector<grg::Position> pattern;
  std::vector<double> values;
};

// By Sylvester's law M' D M has the inertia of D, whose blocks are here numbers, or pairs with a zero diagonal.
TEST(SparseLdl, FindsAPlantedInertiaAndSolves) {
  for (int seed = 0; seed < 150; ++seed) {
    Dice dice(seed);
    const int order = dice.between(1, seed % 10 == 0 ? 400 : 30);
    const auto row_of_m = [&](int k) {
      std::vector<grg::Entry> row{{k, 1}};
      for (int count = dice.between(0, 2); count > 0; --count) {
        row.push_back({dice.between(0, order - 1), dice.uniform(-0.4, 0.4)});
      }
      return row;
    };
    Symmetric matrix(order);
    int negative = 0;
    for (int k = 0; k < order; ++k) {
      const std::vector<grg::Entry> row = row_of_m(k);
      const double weight = dice.coefficient();
      const bool is_pair = k + 1 < order && !dice.one_in(3);
      matrix.add_product(weight, row, is_pair ? row_of_m(++k) : row);
      negative += is_pair || weight < 0;
    }
    grg::SparseLdl ldl = matrix.plan();
    const std::optional<grg::Inertia> inertia = ldl.factorise(matrix.values, 0.01, {});
    ASSERT_TRUE(inertia) << seed;
    EXPECT_EQ(inertia->negative, negative) << seed;
    EXPECT_EQ(inertia->zero, 0) << seed;
    std::vector<double> solution(order);
    for (double& entry : solution) entry = dice.uniform(-1, 1);
    std::vector<double> v = matrix.times(solution);
    ldl.solve(v);
    for (int k = 0; k < order; ++k) ASSERT_NEAR(v[k], solution[k], 1e-9) << seed;
  }
}

TEST(SparseLdl, CountsARepeatedRowAsAZeroPivot) {
  Symmetric matrix(3);
  matrix.add(0, 0, 2);
  matrix.add(1, 0, 1);
  matrix.add(2, 0, 1);
  const std::optional<grg::Inertia> inertia = matrix.plan().factorise(matrix.values, 0.01, {});
  ASSERT_TRUE(inertia);
  EXPECT_EQ(inertia->negative, 1);
  EXPECT_EQ(inertia->zero, 1);
}

TEST(SparseLdl, GivesUpWhenStoppedOrGivenANumberThatIsNone) {
  Symmetric matrix(2);
  matrix.add(1, 0, 1);
  const std::atomic<bool> cancelled = true;
  EXPECT_FALSE(grg::plan_factorisation(2, matrix.pattern, {.cancelled = &cancelled}));
  EXPECT_FALSE(matrix.plan().factorise(matrix.values, 0.01, {.cancelled = &cancelled}));
  EXPECT_FALSE(matrix.plan().factorise(std::vector{std::nan("")}, 0.01, {}));
}

// Random columns fill the factors, whatever their order.
TEST(SparseLu, CompletesAStoppedFactorisationWithSlacks) {
  constexpr int order = 1500;
  Dice dice(1);
  grg::SparseLists matrix;
  grg::SparseLu lu;
  for (int j = 0; j < order; ++j) {
    for (int k = 0; k < 5; ++k) matrix.add((j + k * 300 + (k > 0 ? dice.between(0, 250) : 0)) % order, 1 + k);
    matrix.close();
    lu.head.push_back(j);
  }
  for (int i = 0; i < order; ++i) {
    matrix.add(i, -1);
    matrix.close();
  }
  const std::atomic<bool> cancelled = true;
  EXPECT_FALSE(grg::LuFactoriser(order).factorise(matrix, lu, {.cancelled = &cancelled}));
  ASSERT_EQ(lu.head.size(), order);
  EXPECT_GT(std::ranges::count_if(lu.head, [](int column) { return column >= order; }), 0);
  SparseVector v(order);
  for (const auto [i, value] : matrix[lu.head[700]]) v.set(lu.row_pivot[i], value);
  lu.ftran(v);
  for (int k = 0; k < order; ++k) EXPECT_NEAR(v[k], k == 700 ? 1 : 0, 1e-6);
}

}  // namespace
}  // namespace minlp::test

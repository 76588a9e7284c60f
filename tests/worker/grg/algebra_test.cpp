#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

#include "tests/support/formulas.hpp"
#include "worker/linear_algebra/cholesky.hpp"
#include "worker/linear_algebra/lu_factoriser.hpp"

namespace minlp::grg {
namespace {

using test::Dice;
using Dense = std::vector<std::vector<double>>;

void add_slacks(SparseLists& matrix, int rows) {
  for (int i = 0; i < rows; ++i) {
    matrix.add(i, -1);
    matrix.close();
  }
}

SparseLists random_matrix(Dice& dice, int rows, int columns) {
  SparseLists matrix;
  for (int j = 0; j < columns; ++j) {
    for (int i = 0; i < rows; ++i) {
      if (i == j % rows || dice.between(1, rows) <= 2) matrix.add(i, dice.uniform(0.5, 2) * (dice.one_in(2) ? 1 : -1));
    }
    matrix.close();
  }
  add_slacks(matrix, rows);
  return matrix;
}

// Multiplies both solutions back by the columns themselves.
void expect_solves(const SparseLists& matrix, const SparseLu& lu, Dice& dice) {
  const int rows = static_cast<int>(lu.head.size());
  std::vector<double> b(rows);
  SparseVector x(rows), y(rows);
  for (int i = 0; i < rows; ++i) {
    b[i] = dice.one_in(3) ? dice.uniform(-1, 1) : 0;
    x.set(lu.row_pivot[i], b[i]);
    y.set(i, b[i]);
  }
  lu.ftran(x);
  lu.btran(y);
  std::vector<double> product(rows);
  for (int k = 0; k < rows; ++k) {
    double dot = 0;
    for (const auto [i, value] : matrix[lu.head[k]]) {
      product[i] += value * x[k];
      dot += value * y[lu.row_pivot[i]];
    }
    EXPECT_NEAR(dot, b[k], 1e-8);
  }
  for (int i = 0; i < rows; ++i) EXPECT_NEAR(product[i], b[i], 1e-8);
}

TEST(SparseLu, SolvesBothWaysBeforeAndAfterUpdates) {
  for (int seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const int rows = dice.between(1, 90);
    const SparseLists matrix = random_matrix(dice, rows, 2 * rows);
    SparseLu lu;
    for (int i = 0; i < rows; ++i) lu.head.push_back(dice.one_in(4) ? 2 * rows + i : i);
    ASSERT_TRUE(LuFactoriser(rows).factorise(matrix, lu));
    expect_solves(matrix, lu, dice);
    for (int column = rows; column < rows + std::min(rows, 10); ++column) {
      SparseVector solved(rows);
      for (const auto [i, value] : matrix[column]) solved.set(lu.row_pivot[i], value);
      lu.ftran(solved);
      int position = 0;
      solved.for_each(
          [&](int k, double value) { position = std::abs(value) > std::abs(solved[position]) ? k : position; });
      lu.replace(position, column, solved);
      expect_solves(matrix, lu, dice);
    }
  }
}

TEST(SparseLu, ReplacesADependentColumnByASlack) {
  SparseLists matrix;
  for (const auto& column : Dense{{1, 2, 3}, {4, 5, 6}, {7, 8, 9}}) {
    for (int i = 0; i < 3; ++i) matrix.add(i, column[i] / 10);
    matrix.close();
  }
  add_slacks(matrix, 3);
  SparseLu lu{.head = {0, 1, 2}};
  EXPECT_FALSE(LuFactoriser(3).factorise(matrix, lu));
  EXPECT_EQ(std::ranges::count_if(lu.head, [](int column) { return column >= 3; }), 1);
  Dice dice(1);
  expect_solves(matrix, lu, dice);
}

TEST(SparseLu, MakesABasisOfTooFewOrTooManyColumns) {
  Dice dice(2);
  const SparseLists matrix = random_matrix(dice, 20, 40);
  for (const int count : {0, 7, 33, 60}) {
    SparseLu lu{.head = std::vector<int>(count)};
    std::iota(lu.head.begin(), lu.head.end(), 0);
    EXPECT_FALSE(LuFactoriser(20).factorise(matrix, lu));
    ASSERT_EQ(lu.head.size(), 20U);
    expect_solves(matrix, lu, dice);
  }
}

double dot(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// M is the Gram matrix of `vectors`. Returns the square of the new pivot.
double append(Cholesky& factor, Dense& vectors, const std::vector<double>& vector) {
  std::vector<double> column;
  for (const auto& other : vectors) column.push_back(dot(other, vector));
  vectors.push_back(vector);
  return dot(vector, vector) - factor.append(column);
}

TEST(Cholesky, FollowsTheMatrixThroughEveryKindOfUpdate) {
  constexpr int dimension = 30;
  Dice dice(3);
  Cholesky factor;
  Dense vectors;
  for (int round = 0; round < 600; ++round) {
    const int size = factor.size();
    if (size < 2 || (size < dimension / 2 && !dice.one_in(3))) {
      std::vector<double> vector(dimension);
      for (double& entry : vector) entry = dice.one_in(3) ? dice.uniform(-1, 1) : 0;
      vector[round % dimension] += 2;
      factor.set_last_pivot(std::sqrt(append(factor, vectors, vector)));
    } else {
      const int k = dice.between(0, size - 1);
      std::vector<double> normal(size);
      for (double& entry : normal) entry = dice.one_in(2) ? dice.uniform(-1, 1) : 0;
      normal[k] = 2;
      const bool eliminates = dice.one_in(2);
      eliminates ? factor.eliminate(k, normal) : factor.remove(k);
      for (int j = 0; j < size && eliminates; ++j) {
        for (int i = 0; i < dimension && j != k; ++i) vectors[j][i] -= normal[j] / normal[k] * vectors[k][i];
      }
      vectors.erase(vectors.begin() + k);
    }
    std::vector<double> x(vectors.size(), 1.0);
    factor.solve(x);
    for (const auto& row : vectors) {
      double product = 0;
      for (std::size_t j = 0; j < x.size(); ++j) product += dot(row, vectors[j]) * x[j];
      ASSERT_NEAR(product, 1, 1e-7) << "round " << round;
    }
  }
}

TEST(Cholesky, FindsTheDirectionWithoutCurvature) {
  Cholesky factor;
  Dense vectors;
  factor.set_last_pivot(std::sqrt(append(factor, vectors, {1, 1, 0})));
  factor.set_last_pivot(std::sqrt(append(factor, vectors, {0, 1, 1})));
  EXPECT_NEAR(append(factor, vectors, {2, -1, -3}), 0, 1e-12);
  std::vector<double> direction(3);
  factor.null_vector(direction);
  EXPECT_NEAR(direction[0], -2, 1e-12);
  EXPECT_NEAR(direction[1], 3, 1e-12);
  EXPECT_EQ(direction[2], 1);
}

}  // namespace
}  // namespace minlp::grg

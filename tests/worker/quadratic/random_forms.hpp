#pragma once

#include <array>
#include <numeric>

#include "tests/worker/quadratic/audit.hpp"

// Random models of the structures that the relaxators know.
namespace minlp::test {

enum class Shape { dense, whole, singular, badly_scaled };
inline constexpr std::array shapes{Shape::dense, Shape::whole, Shape::singular, Shape::badly_scaled};

inline Formula random_line(Dice& dice, const std::vector<Formula>& x) {
  std::vector<Formula> terms;
  for (const Formula& variable : x) terms.push_back(dice.between(-4, 4) * variable);
  return call(Op::sum, terms);
}

inline Formula random_form(Dice& dice, const std::vector<Formula>& x, Shape shape) {
  if (shape == Shape::singular) return square(random_line(dice, x) - 1) - 0.3 * square(random_line(dice, x)) + 7;
  std::vector<double> scales(x.size(), 1);
  for (double& scale : scales) scale = shape == Shape::badly_scaled ? std::pow(10, dice.uniform(-4, 4)) : 1;
  const auto coefficient = [&] { return shape == Shape::whole ? 3 * dice.between(-9, 9) : dice.uniform(-1, 1); };
  std::vector<Formula> terms{0.37};
  for (std::size_t i = 0; i < x.size(); ++i) {
    terms.push_back(scales[i] * coefficient() * x[i]);
    for (std::size_t j = 0; j <= i; ++j) terms.push_back(scales[i] * scales[j] * coefficient() * (x[i] * x[j]));
  }
  return call(Op::sum, terms);
}

inline std::vector<Formula> binaries(Sketch& sketch, int count) {
  std::vector<Formula> x;
  while (std::ssize(x) < count) x.push_back(sketch.binary());
  return x;
}

/// Runs the body with four seeds for each shape.
template <class Body>
void for_each_shape(Body body) {
  for (int seed = 0; seed < 16; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    Sketch sketch;
    body(dice, sketch, shapes[seed % shapes.size()]);
  }
}

/// Each row takes one column, and each column at most one row. Returns all such points.
inline std::vector<Sample> state_assignment(Dice& dice, Sketch& sketch, Shape shape, int rows, int columns) {
  const std::vector<Formula> x = binaries(sketch, rows * columns);
  for (int j = 0; j < columns; ++j) {
    Formula taken = 0;
    for (int i = 0; i < rows; ++i) taken = taken + x[i * columns + j];
    sketch.between(rows == columns ? 1 : -infinity, taken, 1);
  }
  for (int i = 0; i < rows; ++i)
    sketch.equal(-2 * call(Op::sum, {x.begin() + i * columns, x.begin() + (i + 1) * columns}), -2);
  sketch.model.variables[1].upper = 0;
  sketch.minimise(random_form(dice, x, shape));
  std::vector<Sample> samples;
  std::vector<int> order(columns);
  std::iota(order.begin(), order.end(), 0);
  do {
    std::vector<double> point(x.size());
    for (int i = 0; i < rows; ++i) point[i * columns + order[i]] = 1;
    keep_if_feasible(sketch.model, point, samples);
  } while (std::ranges::next_permutation(order).found);
  return samples;
}

inline Formula random_polynomial(Dice& dice, const std::vector<Formula>& x, int degree, Shape shape, int count = 25) {
  if (shape == Shape::singular) return pow(random_line(dice, x) / 3 - 1, degree) - square(random_line(dice, x));
  std::vector<Formula> terms;
  for (int k = 0; k < count; ++k) {
    Formula term = dice.uniform(-1, 1) * (shape == Shape::badly_scaled ? std::pow(10, dice.uniform(-4, 4)) : 1);
    for (int factor = 0; factor <= k % degree; ++factor) term = term * dice.pick(x);
    terms.push_back(term);
  }
  return call(Op::sum, terms);
}

/// A convex form whose low-rank part has a diagonal beside it, or next to none if it is singular.
inline std::vector<std::vector<double>> random_covariance(Dice& dice, int size, Shape shape) {
  std::vector<std::vector<double>> matrix(size, std::vector<double>(size));
  std::vector<double> scales(size, 1), factor(size);
  for (double& scale : scales) scale = shape == Shape::badly_scaled ? std::exp2(dice.between(-6, 6)) : 1;
  for (int k = 0; k < 4; ++k) {
    for (int i = 0; i < size; ++i)
      factor[i] = scales[i] * (shape == Shape::dense ? dice.uniform(-2, 3) : dice.between(-2, 3));
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j < size; ++j) matrix[i][j] += factor[i] * factor[j];
    }
  }
  for (int i = 0; i < size; ++i) {
    matrix[i][i] += scales[i] * scales[i] * (shape == Shape::singular && i < 5 ? 0x1p-20 : dice.between(2, 9));
  }
  return matrix;
}

inline Formula form_of(const std::vector<std::vector<double>>& matrix, const std::vector<Formula>& x) {
  std::vector<Formula> terms;
  for (std::size_t i = 0; i < x.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) terms.push_back((i == j ? 1 : 2) * matrix[i][j] * (x[i] * x[j]));
  }
  return call(Op::sum, terms);
}

/// Half-planes in whole numbers, each of which may be given up at a price, in three spellings. Singular ones are often
/// parallel or meet in one point. Returns the best point at each crossing of two edges, one of which is optimal.
inline std::vector<Sample> state_half_planes(Dice& dice, Sketch& sketch, Shape shape, int count) {
  const double unit = shape == Shape::badly_scaled ? 0x1p-12 : 1;
  const int largest = shape == Shape::singular ? 2 : 20;
  const Formula u = sketch.real(), v = sketch.real();
  std::vector<std::array<int, 3>> planes{{1, 0, 1}, {0, 1, 0}};
  while (std::ssize(planes) < count) {
    planes.push_back({dice.between(-largest, largest), dice.pick<int>({-1, 1}) * dice.between(1, largest),
                      dice.between(-largest, 1)});
  }
  std::vector<Formula> prices;
  std::vector<double> scales;
  for (int i = 0; i < count; ++i) {
    scales.push_back(shape == Shape::badly_scaled ? std::exp2(dice.between(-5, 5)) : 1);
    const Formula excess = scales[i] * (planes[i][0] * unit * u + planes[i][1] * v - planes[i][2]);
    const Formula flag = sketch.binary(), slack = sketch.real(0, i % 3 == 2 ? 0 : infinity),
                  on = i % 2 == 0 ? 1 - flag : flag;
    sketch.at_most(i % 3 == 2 ? on * excess : excess - slack, 0);
    if (i % 3 < 2) sketch.between(i % 3 == 0 ? 0 : -infinity, slack * on, 0);
    prices.push_back((shape == Shape::dense ? dice.uniform(1, 3) : 1) * (1 - on));
  }
  sketch.minimise(call(Op::sum, prices));
  std::vector<Sample> samples;
  for (const auto& [a, b, c] : planes) {
    for (const auto& [d, e, f] : planes) {
      const int determinant = a * e - b * d, across = c * e - b * f, up = a * f - c * d;
      if (determinant <= 0) continue;
      std::vector<double> x{across / unit / determinant, 1.0 * up / determinant};
      for (int i = 0; i < count; ++i) {
        const int excess = std::max(0, planes[i][0] * across + planes[i][1] * up - planes[i][2] * determinant);
        x.insert(x.end(),
                 {(excess > 0) == (i % 2 == 0) ? 1.0 : 0.0, i % 3 == 2 ? 0 : scales[i] * excess / determinant});
      }
      samples.push_back({x, check_point(sketch.model, x).objective});
    }
  }
  return samples;
}

}  // namespace minlp::test

#include "worker/relaxation/quadratic/relaxators.hpp"

#include <complex>

#include "tests/worker/quadratic/random_forms.hpp"
#include "worker/relaxation/quadratic/assignment/assignment.hpp"
#include "worker/relaxation/quadratic/diagonal/perspective.hpp"
#include "worker/relaxation/quadratic/polynomial/moments.hpp"
#include "worker/relaxation/quadratic/power_flow/power_flow.hpp"
#include "worker/relaxation/quadratic/semidefinite.hpp"
#include "worker/relaxation/quadratic/switched/covers.hpp"
#include "worker/sdp/certificate.hpp"
#include "worker/sdp/cholesky.hpp"

namespace minlp::test {
namespace {

std::unique_ptr<Relaxator> semidefinite(const Model& model) {
  return quadratic::make_semidefinite_relaxator(quadratic::read_quadratic_model(model).value());
}

Audit expect_proof(const Model& model, Relaxator& relaxator, const std::vector<Sample>& samples,
                   AuditOptions options = {}) {
  const Audit result = audit(model, relaxator, samples, options);
  const double optimum = least_in(Box(model), samples);
  EXPECT_TRUE(result.is_finished);
  EXPECT_LE(result.best, optimum + 1.1e-4 * std::abs(optimum));
  return result;
}

TEST(Semidefinite, ProvesBinaryFormsInAFewNodes) {
  for_each_shape([](Dice& dice, Sketch& sketch, Shape shape) {
    sketch.minimise(random_form(dice, binaries(sketch, 10), shape));
    expect_proof(sketch.model, *semidefinite(sketch.model), enumerate(sketch.model), {.most_nodes = 25});
  });
}

TEST(Semidefinite, ProvesFormsInSignsIntegersAndFarValues) {
  for_each_shape([](Dice& dice, Sketch& sketch, Shape shape) {
    std::vector<Formula> x{sketch.integer(-2, 3), sketch.integer(1000, 1002), sketch.integer(5, 5)};
    for (const std::vector<double>& values : {std::vector{-1.0, 1.0}, {-1.0, 1.0}, {0.1, 0.7}, {-3.0, 0.5, 0.75}}) {
      x.push_back(sketch.real(values.front(), values.back(), Domain::finite_set));
      sketch.model.variables.back().values = values;
    }
    sketch.minimise(random_form(dice, x, shape));
    expect_proof(sketch.model, *semidefinite(sketch.model), enumerate(sketch.model));
  });
}

TEST(Semidefinite, ProvesBoxConstrainedForms) {
  for_each_shape([](Dice& dice, Sketch& sketch, Shape shape) {
    std::vector<Formula> x;
    for (int j = 0; j < 5; ++j) x.push_back(sketch.real(dice.between(-2, 0), dice.between(1, 3)));
    sketch.minimise(random_form(dice, x, shape));
    expect_proof(sketch.model, *semidefinite(sketch.model), enumerate(sketch.model, 5));
  });
}

TEST(Semidefinite, ProvesFormsUnderLinearAndQuadraticRows) {
  for_each_shape([](Dice& dice, Sketch& sketch, Shape shape) {
    const std::vector<Formula> x = binaries(sketch, 9);
    const std::vector<double> inside{1, 0, 0, 1, 1, 0, 0, 1, 0};
    const Formula line = random_line(dice, x), form = random_form(dice, x, Shape::whole);
    sketch.equal(call(Op::sum, x), 4);
    sketch.equal(0.1 * call(Op::sum, x), 0.4);
    sketch.at_most(line, sketch.value(line, inside) + 2);
    sketch.at_least(form, sketch.value(form, inside) - 10);
    sketch.equal(x[0] * x[1] + x[2] * x[3], 0);
    sketch.minimise(random_form(dice, x, shape));
    expect_proof(sketch.model, *semidefinite(sketch.model), enumerate(sketch.model));
  });
}

TEST(Semidefinite, ProvesFormsUnderRowsOfTwoValues) {
  for_each_shape([](Dice& dice, Sketch& sketch, Shape shape) {
    std::vector<Formula> x = binaries(sketch, 8);
    x.push_back(sketch.integer(-1, 2));
    for (int j = 0; j < 6; j += 2) {
      sketch.between(0, x[j] + x[j + 1] - x[j + 2], 1);
      sketch.at_most(x[j] + x[7], 1);
    }
    sketch.at_least(x[8] - x[1] - x[3], -1);
    sketch.at_least(x[1] + x[3] - x[8], dice.between(-1, 0));
    sketch.minimise(random_form(dice, x, shape));
    expect_proof(sketch.model, *semidefinite(sketch.model), enumerate(sketch.model));
  });
}

TEST(Semidefinite, CutsHalfOfAMaxCutAndClosesATriangle) {
  Sketch sketch;
  const std::vector<Formula> x = binaries(sketch, 3);
  Formula cut = 0;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < i; ++j) cut = cut + std::sqrt(2.0) * square(x[i] - x[j]);
  }
  sketch.minimise(-cut);
  const Box box(sketch.model);
  const BoxBound root = semidefinite(sketch.model)->bound({box.lower, box.upper});
  EXPECT_EQ(root.changes.size(), 1);
  // Two edges are cut. Without the triangle inequality the bound is 2.25 edges.
  EXPECT_LE(root.bound, -2 * std::sqrt(2.0));
  EXPECT_GE(root.bound, -2.05 * std::sqrt(2.0));
}

TEST(Semidefinite, GoesOnAfterEachPause) {
  Dice dice(5);
  Sketch sketch;
  sketch.minimise(random_form(dice, binaries(sketch, 10), Shape::dense));
  EXPECT_GT(expect_proof(sketch.model, *semidefinite(sketch.model), enumerate(sketch.model), {.work_limit = 1}).pauses,
            0);
}

TEST(Semidefinite, ClosesABoxWithoutAPoint) {
  Sketch sketch;
  const std::vector<Formula> x = binaries(sketch, 3);
  sketch.at_least(square(x[0] - x[1]) + square(x[1] - x[2]) + square(x[0] - x[2]), 2.9);
  sketch.minimise(x[0] * x[1]);
  const Box box(sketch.model);
  EXPECT_EQ(semidefinite(sketch.model)->bound({box.lower, box.upper}).bound, infinity);
}

TEST(Certificate, HoldsForAnyMultipliers) {
  // The least of s1 s2 + s2 s3 + s1 s3 over signs with s1 + s2 = 0 is -1.
  sdp::Program program;
  program.reset({1, 1, 1, 1}, {{{1, 2, 1}, {2, 3, 1}, {1, 3, 1}}}, {{{{1, std::sqrt(0.5)}, {2, std::sqrt(0.5)}}}});
  ASSERT_TRUE(program.add_constraint({{{0, 0, 1}, {0, 1, 1}, {0, 3, 1}, {1, 3, 1}}}, false, 0));
  Dice dice(1);
  double best = -infinity;
  for (int trial = 0; trial < 300; ++trial) {
    const double size = std::pow(10, dice.uniform(-9, 9));
    std::vector<float> diagonal(4), weights(4);
    for (float& entry : diagonal) entry = static_cast<float>(size * dice.uniform(-1, 1));
    for (float& entry : weights) entry = static_cast<float>(dice.uniform(0.1, 3));
    program.constraints()[0].multiplier = static_cast<float>(size * dice.uniform(-1, 1));
    sdp::Certificate certificate;
    certificate.set_multipliers(program, diagonal, weights);
    best = std::max(best, certificate.best_bound(0, {}));
    EXPECT_LE(certificate.prove(dice.uniform(-3, 0)), -1);
  }
  EXPECT_LE(best, -1);
  EXPECT_GE(best, -1.2);
}

TEST(Assignment, ProvesSquareAndOblongTables) {
  for_each_shape([](Dice& dice, Sketch& sketch, Shape shape) {
    const std::vector<Sample> samples = state_assignment(dice, sketch, shape, dice.between(3, 5), 5);
    const auto model = quadratic::read_quadratic_model(sketch.model).value();
    const auto relaxator = quadratic::make_assignment_relaxator(model, quadratic::find_assignment_table(model).value());
    expect_proof(sketch.model, *relaxator, samples,
                 {.most_nodes = 3000, .work_limit = dice.pick<double>({1, infinity})});
  });
}

/// A cubic row, and in turn a linear equation, a quadratic one, or a variable that is only linear.
std::vector<Sample> state_polynomials(Dice& dice, Sketch& sketch, Shape shape, int degree) {
  const std::vector<Formula> x{sketch.real(-1, 2), sketch.real(1, 4), sketch.integer(-2, 1)};
  Formula objective = random_polynomial(dice, x, degree, shape), row = random_polynomial(dice, x, 3, Shape::dense);
  row = row - sketch.value(row, std::vector{0.5, 1.5, -1.0});
  const int kind = dice.between(0, 3);
  if (kind == 0) sketch.equal(x[0] + x[1] + x[2], 1);
  if (kind == 1) sketch.equal(x[0] * x[1] + x[2], -0.25);
  if (kind == 2) {
    const Formula excess = sketch.integer(0, 2);
    row = row - excess;
    objective = objective + excess;
  }
  sketch.at_most(row, 0.1);
  sketch.minimise(objective);
  return enumerate(sketch.model, 13);
}

std::unique_ptr<Relaxator> moments(const Model& model, int limit = quadratic::most_moments) {
  return quadratic::make_moment_relaxator(quadratic::read_polynomial_model(model).value(), limit);
}

TEST(Moments, ProvePolynomials) {
  for_each_shape([](Dice& dice, Sketch& sketch, Shape shape) {
    const std::vector<Sample> samples = state_polynomials(dice, sketch, shape, dice.between(3, 7));
    expect_proof(sketch.model, *moments(sketch.model), samples,
                 {.most_nodes = 3000, .work_limit = dice.pick<double>({1, infinity})});
  });
}

TEST(Moments, BoundPolynomialsAtALowerDegree) {
  for_each_shape([](Dice& dice, Sketch& sketch, Shape shape) {
    const std::vector<Sample> samples = state_polynomials(dice, sketch, shape, dice.between(4, 8));
    const double least = least_in(Box(sketch.model), samples);
    const Audit result = audit(sketch.model, *moments(sketch.model, dice.pick<int>({1, 20})), samples,
                               {.most_nodes = 40, .cutoff = least + 0.1 * std::abs(least)});
    EXPECT_GT(result.root_bound, -infinity);
  });
}

TEST(Moments, ReplaceAPowerByChebyshevsPolynomial) {
  // x⁴ is within 1/8 of x² - 1/8 on [-1, 1].
  quadratic::Powers fourth = 0;
  for (int k = 0; k < 4; ++k) fourth = quadratic::times(fourth, quadratic::power_of(0));
  quadratic::Polynomial polynomial{{{fourth, 1}}};
  quadratic::economise(polynomial, 3);
  EXPECT_EQ(polynomial.terms, (std::map<quadratic::Powers, double>{{0, -0.125}, {fourth >> 16U, 1}}));
  EXPECT_NEAR(polynomial.error, 0.125, 1e-14);
}

// By Motzkin and Straus, the least of x' (I + A) x on the simplex is 1 over the most vertices without an edge: 2 on a
// cycle of five. The doubly nonnegative bound is 1 / √5.
TEST(Moments, BoundAFormOnASimplex) {
  Sketch sketch;
  std::vector<Formula> x;
  while (x.size() < 5) x.push_back(sketch.real(0, 1));
  Formula form = 0;
  for (int j = 0; j < 5; ++j) form = form + square(x[j]) + 2 * x[j] * x[(j + 1) % 5];
  sketch.minimise(form);
  sketch.equal(call(Op::sum, x), 1);
  const Audit result = expect_proof(sketch.model, *moments(sketch.model), enumerate(sketch.model));
  EXPECT_NEAR(result.root_bound, 1 / std::sqrt(5.0), 0.05);
}

TEST(Moments, CloseABoxWithoutAPoint) {
  Sketch sketch;
  const Formula x = sketch.real(-2, 2), y = sketch.real(-2, 2);
  sketch.at_most(pow(x, 4) + pow(y, 4) - 4 * x * y, -2.01);
  sketch.minimise(x);
  // The least of the row is -2.
  const Audit result = audit(sketch.model, *moments(sketch.model), {}, {.most_nodes = 9});
  EXPECT_TRUE(result.is_finished);
  EXPECT_EQ(result.best, infinity);
}

TEST(Cholesky, SolvesSystemsOfSeveralPanels) {
  for (const int size : {1, 7, 97, 500}) {
    // The matrix of min(i, j) + 1 has the factor of all ones.
    sdp::Matrix<double> matrix;
    matrix.assign_zero(size, size);
    std::vector<double> b(size);
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j < size; ++j) b[i] += (matrix[i][j] = std::min(i, j) + 1) * j;
    }
    sdp::Matrix<double> singular = matrix;
    ASSERT_TRUE(sdp::factorise(matrix, size));
    sdp::solve_factorised(matrix, b);
    for (int j = 0; j < size; ++j) EXPECT_EQ(b[j], j);
    singular[size - 1][size - 1] -= 1;
    EXPECT_FALSE(sdp::factorise(singular, size));
  }
}

// One line with a phase shift, between a generator and a load. The cone is exact on a tree, and the least loss is at
// the highest voltage.
TEST(PowerFlow, BoundsTheLossOfALineClosely) {
  for (int seed = 0; seed < 8; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const double g = std::pow(10, dice.uniform(0, 2)), b = 3 * g, shift = dice.uniform(-0.5, 0.5);
    Sketch sketch;
    const Formula u = sketch.real(0.9, 1.1), v = sketch.real(0.9, 1.1), alpha = sketch.real(), beta = sketch.real();
    const Formula made = sketch.real(0, 1000);
    const auto cos = [](Formula angle) { return call(Op::cos, {angle}); };
    const auto sin = [](Formula angle) { return call(Op::sin, {angle}); };
    const Formula forth = alpha - beta - shift, back = beta + shift - alpha;
    const Formula sent = g * square(u) + u * v * (b * sin(forth) - g * cos(forth));
    const Formula returned = g * v * v - g * (v * (u * cos(back))) + b * sin(back) * v * u;
    const Formula reactive = b * square(v) - u * v * (b * cos(back) + g * sin(back));
    std::vector<double> x{1.1, dice.uniform(1, 1.05), 0.3 + shift + dice.uniform(0.05, 0.1), 0.3, 0};
    x[4] = sketch.value(sent, x);
    sketch.equal(sent - made, 0);
    sketch.equal(returned, sketch.value(returned, x));
    sketch.equal(reactive, sketch.value(reactive, x));
    sketch.minimise(square(10 * made) + 3 * made + 1);
    const PointCheck check = check_point(sketch.model, x);
    ASSERT_TRUE(check.feasible);
    const Box box(sketch.model);
    const BoxBound root = quadratic::make_power_flow_relaxator(sketch.model)->bound({box.lower, box.upper});
    EXPECT_LE(root.bound, check.objective);
    EXPECT_GE(root.bound, 0.995 * check.objective);
  }
}

/// A ring of five buses with a chord, of which the first feeds the others and is the reference.
/// The loads are those of a random state, which is returned.
std::vector<double> state_network(Dice dice, Sketch& sketch, Shape shape, bool is_polar) {
  constexpr int size = 5;
  std::vector<Formula> first, second, squares;
  std::vector<double> x;
  for (int k = 0; k < size; ++k) {
    const std::complex<double> voltage = std::polar(dice.uniform(0.97, 1.03), k == 0 ? 0 : dice.uniform(-0.2, 0.2));
    const bool is_swapped = !is_polar && k % 2 == 1;
    std::array parts{sketch.real(is_polar ? 0.95 : -2, is_polar ? 1.05 : 2), k == 0 ? Formula(0) : sketch.real(-2, 2)};
    x.push_back(is_polar ? std::abs(voltage) : is_swapped ? voltage.imag() : voltage.real());
    if (k > 0) x.push_back(is_polar ? std::arg(voltage) : is_swapped ? voltage.real() : voltage.imag());
    first.push_back(parts[is_swapped ? 1 : 0]);
    second.push_back(parts[is_swapped ? 0 : 1]);
    squares.push_back(is_polar || k == 0 ? square(first[k]) : square(first[k]) + square(second[k]));
    if (!is_polar) sketch.between(0.95 * 0.95, squares[k], 1.05 * 1.05);
  }
  std::vector<Formula> active(size, 0), reactive(size, 0);
  for (int k = 0; k <= size; ++k) {
    const double g = shape == Shape::badly_scaled ? std::pow(10, dice.uniform(-1, 2)) : dice.between(1, 4);
    const double b = g * (shape == Shape::singular ? 3 : dice.uniform(1, 8));
    const int from = k % size, to = k < size ? (k + 1) % size : 2;
    for (const auto& [i, j] : {std::pair(from, to), {to, from}}) {
      const auto wave = [&, i = i, j = j](Op op) { return first[i] * first[j] * call(op, {second[i] - second[j]}); };
      const Formula c = is_polar ? wave(Op::cos) : first[i] * first[j] + second[i] * second[j];
      const Formula s = is_polar ? wave(Op::sin) : second[i] * first[j] - first[i] * second[j];
      active[i] = active[i] + g * squares[i] - g * c + b * s;
      reactive[i] = reactive[i] + b * squares[i] - b * c - g * s;
    }
  }
  for (int k = 1; k < size; ++k) {
    sketch.equal(active[k], sketch.value(active[k], x));
    sketch.equal(reactive[k], sketch.value(reactive[k], x));
  }
  sketch.at_least(squares[0], sketch.value(squares[0], x));
  sketch.minimise(-active[0] + 2 * call(Op::sum, active) + reactive[0] + 100);
  return x;
}

TEST(PowerFlow, BoundsAMeshAlikeInBothForms) {
  for_each_shape([](Dice& dice, Sketch& polar, Shape shape) {
    Sketch rectangular;
    std::vector<double> bounds;
    for (Sketch* sketch : {&polar, &rectangular}) {
      const std::vector<double> x = state_network(dice, *sketch, shape, sketch == &polar);
      const PointCheck check = check_point(sketch->model, x);
      ASSERT_TRUE(check.feasible);
      const auto relaxator = quadratic::make_power_flow_relaxator(sketch->model);
      ASSERT_NE(relaxator, nullptr);
      const Box box(sketch->model);
      bounds.push_back(relaxator->bound({box.lower, box.upper}).bound);
      EXPECT_LE(bounds.back(), check.objective);
      EXPECT_GE(bounds.back(), 0.98 * check.objective);
    }
    EXPECT_NEAR(bounds[0], bounds[1], 0.05);
  });
}

TEST(Covers, ProveTheCheapestHalfPlanesToGiveUp) {
  for_each_shape([](Dice& dice, Sketch& sketch, Shape shape) {
    const std::vector<Sample> samples = state_half_planes(dice, sketch, shape, 20);
    auto model = quadratic::read_switched_model(quadratic::read_quadratic_model(sketch.model).value(), 20);
    ASSERT_TRUE(model);
    expect_proof(sketch.model, *quadratic::make_cover_relaxator(std::move(*model)), samples,
                 {.most_nodes = 3000, .work_limit = dice.pick<double>({1, infinity})});
  });
}

TEST(Perspective, ProvesFormsWithThresholdsChargesAndSigns) {
  for_each_shape([](Dice& dice, Sketch& sketch, Shape shape) {
    std::vector<Formula> x, costs;
    const std::vector<Formula> y = binaries(sketch, 4);
    for (int j = 0; j < 4; ++j) {
      const double lower = j % 2 == 0 ? 0.5 : -1;
      x.push_back(sketch.real(std::min(0.0, lower), 1));
      sketch.at_most(x[j] - y[j], 0);
      sketch.at_least(x[j] - lower * y[j], 0);
      costs.push_back(dice.uniform(-9, 3) * x[j] + dice.uniform(-1, 3) * y[j]);
    }
    x.push_back(sketch.integer(-1, 2));
    x.push_back(sketch.real(0, 1));
    sketch.at_most(call(Op::sum, y), 2);
    sketch.equal(call(Op::sum, x), 2);
    sketch.at_least(x[0] + x[1] - y[2] + y[3], 0.5);
    sketch.minimise(form_of(random_covariance(dice, 6, shape), x) + call(Op::sum, costs));
    auto model = quadratic::split_diagonal(quadratic::read_quadratic_model(sketch.model).value(), 4, 3, {});
    ASSERT_TRUE(model);
    expect_proof(sketch.model, *quadratic::make_perspective_relaxator(std::move(*model)), enumerate(sketch.model));
  });
}

TEST(Relaxators, AreOfferedByStructure) {
  const auto names = [](const Model& model) {
    std::string result;
    for (const auto& relaxator : make_quadratic_relaxators(model, {})) result += relaxator->name().substr(6);
    return result;
  };
  Dice dice(1);
  Sketch dense, sparse, table;
  const std::vector<Formula> x = binaries(dense, 20), y = binaries(sparse, 20);
  const Formula form = random_form(dice, x, Shape::dense);
  dense.minimise(form);
  EXPECT_EQ(names(dense.model), "/semidefinite");
  dense.minimise(form + exp(x[0] + x[1]));
  EXPECT_EQ(names(dense.model), "");
  dense.minimise(form + dense.real() * x[0]);
  EXPECT_EQ(names(dense.model), "");
  sparse.minimise(y[0] * y[1] - y[1] * y[2]);
  EXPECT_EQ(names(sparse.model), "");
  state_assignment(dice, table, Shape::whole, 5, 5);
  EXPECT_EQ(names(table.model), "/assignment/semidefinite");
}

}  // namespace
}  // namespace minlp::test

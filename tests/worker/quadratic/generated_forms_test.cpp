// Whole solves of generated models against exact oracles. Each bound is checked against the optimal point. The
// relaxator runs first in the race, and must close nodes, though the LP finishes some of these small models.
#include "app/solve.hpp"
#include "common/search/known_point.hpp"
#include "tests/worker/quadratic/random_forms.hpp"

namespace minlp::test {
namespace {

using Generator = std::vector<Sample> (*)(Dice&, Sketch&, Shape);

void expect_exact_optima(std::string_view part, Generator generate) {
  const auto cluster = Cluster::local();
  int bounded_by_it = 0, closed_by_it = 0;
  for_each_shape([&](Dice& dice, Sketch& sketch, Shape shape) {
    const Sample best = std::ranges::min(generate(dice, sketch, shape), {}, &Sample::value);
    Options options{.threads = dice.one_in(4) ? 2 : 1};
    options.levers.presolve = dice.one_in(4);
    options.known_point = std::make_shared<KnownPoint>(best.x, best.value);
    const Outcome outcome = solve(sketch.model, options, *cluster);
    const double size = std::max(1.0, std::abs(best.value));
    ASSERT_EQ(outcome.search.status, Status::optimal);
    EXPECT_NEAR(outcome.objective.value(), best.value, 1.1e-4 * size);
    EXPECT_LE(outcome.bound.value(), best.value + 1e-9 * size);
    EXPECT_EQ(options.known_point->culprit(), "");
    Profile profile = outcome.search.profile;
    const Tally own = tally_of(profile, part);
    bounded_by_it += own.calls > 0 ? 1 : 0;
    closed_by_it += own.calls > 0 && (own.successes > 0 || tally_of(profile, "engine/lp").calls == 0) ? 1 : 0;
  });
  EXPECT_GE(bounded_by_it, 12);
  EXPECT_GE(closed_by_it, 5);
}

/// The stationary point of x' Q x on Σ x = 1 with this support, by Gauss and Jordan. Empty if it is not the only one.
std::vector<double> stationary_point(const std::vector<std::vector<double>>& matrix, const std::vector<int>& support) {
  const std::size_t size = support.size();
  std::vector system(size + 1, std::vector<long double>(size + 2, 1));
  for (std::size_t a = 0; a < size; ++a) {
    for (std::size_t b = 0; b < size; ++b) system[a][b] = matrix[support[a]][support[b]];
    system[a][size + 1] = 0;
  }
  system[size][size] = 0;
  for (std::size_t k = 0; k <= size; ++k) {
    const auto pivot = std::max_element(system.begin() + static_cast<long>(k), system.end(),
                                        [&](const auto& a, const auto& b) { return std::abs(a[k]) < std::abs(b[k]); });
    std::swap(system[k], *pivot);
    if (std::abs(system[k][k]) < 1e-14) return {};
    for (std::size_t a = 0; a <= size; ++a) {
      const long double share = a == k ? 0 : system[a][k] / system[k][k];
      for (std::size_t b = 0; b <= size + 1; ++b) system[a][b] -= share * system[k][b];
    }
  }
  std::vector<double> x(matrix.size());
  for (std::size_t a = 0; a < size; ++a) x[support[a]] = static_cast<double>(system[a][size + 1] / system[a][a]);
  return x;
}

/// x' Q x on the simplex, with switches if the support is limited. An optimum of least support is the only stationary
/// point on its face.
std::vector<Sample> state_simplex(Sketch& sketch, const std::vector<std::vector<double>>& matrix, int most_support) {
  const int size = static_cast<int>(matrix.size());
  std::vector<Formula> x;
  while (std::ssize(x) < size) x.push_back(sketch.real(0, 1));
  const std::vector<Formula> y = binaries(sketch, most_support < size ? size : 0);
  for (std::size_t j = 0; j < y.size(); ++j) sketch.at_most(x[j] - y[j], 0);
  if (!y.empty()) sketch.at_most(call(Op::sum, y), most_support);
  sketch.equal(call(Op::sum, x), 1);
  sketch.minimise(form_of(matrix, x));
  std::vector<Sample> samples;
  for (unsigned members = 1; members < 1U << x.size(); ++members) {
    std::vector<int> support;
    for (int j = 0; j < size; ++j) {
      if ((members >> j & 1U) != 0) support.push_back(j);
    }
    std::vector<double> point =
        std::ssize(support) <= most_support ? stationary_point(matrix, support) : std::vector<double>{};
    if (point.empty()) continue;
    for (std::size_t j = 0; j < y.size(); ++j) point.push_back(members >> j & 1U);
    keep_if_feasible(sketch.model, point, samples);
  }
  return samples;
}

TEST(GeneratedForms, InBinariesAreProvedByTheSemidefiniteBound) {
  expect_exact_optima("engine/semidefinite", [](Dice& dice, Sketch& sketch, Shape shape) {
    const std::vector<Formula> x = binaries(sketch, 13);
    sketch.equal(call(Op::sum, x), 6);
    if (dice.one_in(2)) sketch.between(0, x[0] + x[1] - x[2], 1);
    sketch.minimise(random_form(dice, x, shape));
    return enumerate(sketch.model);
  });
}

TEST(GeneratedForms, OverPermutationsAreProvedByTheAssignmentBound) {
  expect_exact_optima("engine/assignment", [](Dice& dice, Sketch& sketch, Shape shape) {
    return state_assignment(dice, sketch, shape, 6, 6);
  });
}

TEST(GeneratedForms, OnASimplexAreProvedByMoments) {
  expect_exact_optima("engine/moments", [](Dice& dice, Sketch& sketch, Shape shape) {
    auto matrix = random_covariance(dice, 10, shape);
    for (int j = 0; j < 10; j += 3)
      matrix[j][(j + 1) % 10] = matrix[(j + 1) % 10][j] = 2 * (matrix[j][j] + matrix[(j + 1) % 10][(j + 1) % 10]);
    return state_simplex(sketch, matrix, 10);
  });
}

TEST(GeneratedForms, OfHigherDegreeAreProvedByMoments) {
  expect_exact_optima("engine/moments", [](Dice& dice, Sketch& sketch, Shape shape) {
    const std::vector<Formula> x{sketch.integer(-3, 3), sketch.integer(-2, 4), sketch.integer(-5, 1),
                                 sketch.integer(-2, 2)};
    const Formula row = random_polynomial(dice, x, 3, Shape::dense);
    sketch.at_most(row, sketch.value(row, std::vector<double>(4, 1)) + 0.1);
    sketch.minimise(random_polynomial(dice, x, 4, shape, 120));
    return enumerate(sketch.model);
  });
}

TEST(GeneratedForms, OfManyBinaryFactorsKeepTheirOptimaUnderFlowerCuts) {
  expect_exact_optima("separator/flowers", [](Dice& dice, Sketch& sketch, Shape shape) {
    const std::vector<Formula> x = binaries(sketch, 11);
    sketch.minimise(random_polynomial(dice, x, 5, shape == Shape::badly_scaled ? shape : Shape::dense, 130));
    return enumerate(sketch.model);
  });
}

TEST(GeneratedForms, WithSwitchesAreProvedByThePerspective) {
  expect_exact_optima("engine/perspective", [](Dice& dice, Sketch& sketch, Shape shape) {
    return state_simplex(sketch, random_covariance(dice, 14, shape), 3);
  });
}

TEST(GeneratedForms, OfSwitchedRowsAreProvedByCovers) {
  expect_exact_optima("engine/covers", [](Dice& dice, Sketch& sketch, Shape shape) {
    return state_half_planes(dice, sketch, shape, 24);
  });
}

}  // namespace
}  // namespace minlp::test

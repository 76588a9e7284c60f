#pragma once

#include <algorithm>
#include <functional>

#include "tests/support/formulas.hpp"
#include "tests/support/random_models.hpp"

// Random convex models with the structures that the levers of the default search look for.
namespace minlp::test {

/// Calls visit with every point of the box of a model's first `count` variables, which are integers.
inline void for_each_point(const Model& model, int count,
                           const std::function<void(const std::vector<double>&)>& visit) {
  std::vector<double> x;
  for (int j = 0; j < count; ++j) x.push_back(model.variables[j].lower);
  for (int j = 0; j < count;) {
    visit(x);
    for (j = 0; j < count && ++x[j] > model.variables[j].upper; ++j) x[j] = model.variables[j].lower;
  }
}

inline void keep_least(std::optional<double>& least, double value) { least = std::min(value, least.value_or(value)); }

/// Integers only, with knapsacks and sums of assorted convex functions. Every third has a whole-numbered objective.
inline RandomModel separable_model(int seed) {
  Dice dice(seed);
  Sketch sketch;
  std::vector<Formula> x;
  for (int j = 0; j < 8; ++j) x.push_back(j < 5 ? sketch.binary() : sketch.integer(0, dice.between(2, 3)));
  const auto convex_term = [&] {
    const Formula positive = dice.between(1, 3) * dice.pick(x) + (dice.one_in(3) ? dice.pick(x) + 1 : Formula(1));
    return dice.pick<Formula>({square(positive - dice.uniform(1, 6)), exp(0.3 * positive), -4 * log(positive),
                               positive * log(positive), 6 / positive, -3 * sqrt(positive)});
  };
  const auto sum = [&](int nonlinear_terms, int least, int most) {
    Formula total = 0;
    for (const Formula& variable : x) total = total + dice.between(least, most) * variable;
    for (int k = 0; k < nonlinear_terms; ++k) total = total + convex_term();
    return total;
  };
  sketch.minimise(sum(seed % 3 == 0 ? 0 : 4, -9, 2));
  sketch.at_most(sum(0, 0, 9), dice.between(15, 35));
  sketch.at_least(sum(0, -3, 6), dice.between(0, 20));
  sketch.at_most(sum(dice.between(1, 4), -2, 3), dice.uniform(0, 20));
  RandomModel result{sketch.model};
  for_each_point(result.model, 8, [&](const std::vector<double>& point) {
    const PointCheck check = check_point(result.model, point);
    if (check.feasible) keep_least(result.optimum, check.objective);
  });
  return result;
}

/// Facilities that are opened at a price and serve customers at a quadratic cost. Each customer then splits its demand
/// in inverse proportion to the weights, and pays the inverse of the sum of their inverses.
inline RandomModel facility_model(int seed) {
  constexpr int facilities = 6;
  Dice dice(seed);
  Sketch sketch;
  std::vector<Formula> open;
  std::vector<double> prices;
  Formula cost = 0;
  for (int i = 0; i < facilities; ++i) {
    open.push_back(sketch.binary());
    cost = cost + prices.emplace_back(dice.uniform(2, 12)) * open.back();
  }
  std::vector<std::vector<double>> weights(4);
  for (std::vector<double>& customer : weights) {
    Formula served = 0;
    for (const Formula& is_open : open) {
      const Formula share = sketch.real(0, infinity);
      sketch.at_most(share - is_open, 0);
      served = served + share;
      cost = cost + customer.emplace_back(dice.uniform(1, 40)) * square(share);
    }
    sketch.equal(served, 1);
  }
  sketch.minimise(cost);
  RandomModel result{sketch.model};
  for_each_point(result.model, facilities, [&](const std::vector<double>& point) {
    double total = 0;
    for (int i = 0; i < facilities; ++i) total += prices[i] * point[i];
    for (const std::vector<double>& customer : weights) {
      double conductance = 0;
      for (int i = 0; i < facilities; ++i) conductance += point[i] / customer[i];
      total += 1 / conductance;
    }
    keep_least(result.optimum, total);
  });
  return result;
}

/// Jobs on one machine, kept apart by big-M rows, at a quadratic cost in their starts. In the best schedule of each
/// order no job waits.
inline RandomModel scheduling_model(int seed) {
  constexpr int jobs = 5;
  constexpr double horizon = 60;
  Dice dice(seed);
  Sketch sketch;
  std::vector<Formula> starts;
  std::vector<double> lengths, weights;
  std::vector<int> order;
  Formula cost = 0;
  for (int i = 0; i < jobs; ++i) {
    starts.push_back(sketch.real(0, horizon));
    lengths.push_back(dice.uniform(1, 9));
    cost = cost + weights.emplace_back(dice.uniform(1, 3)) * square(starts[i] + 2);
    order.push_back(i);
    for (int k = 0; k < i; ++k) {
      const Formula is_before = sketch.binary();
      sketch.at_most(starts[i] + lengths[i] - starts[k] - 2 * horizon * (1 - is_before), 0);
      sketch.at_most(starts[k] + lengths[k] - starts[i] - 2 * horizon * is_before, 0);
    }
  }
  sketch.minimise(cost);
  RandomModel result{sketch.model};
  do {
    double total = 0;
    double time = 0;
    for (const int i : order) {
      total += weights[i] * (time + 2) * (time + 2);
      time += lengths[i];
    }
    keep_least(result.optimum, total);
  } while (std::ranges::next_permutation(order).found);
  return result;
}

/// The three families in turn.
inline RandomModel structured_model(int seed) {
  return seed % 4 == 0 ? facility_model(seed) : seed % 4 == 1 ? scheduling_model(seed) : separable_model(seed);
}

}  // namespace minlp::test

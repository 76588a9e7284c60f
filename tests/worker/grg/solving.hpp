#pragma once

#include <vector>

#include "tests/support/formulas.hpp"
#include "worker/grg/grg.hpp"

namespace minlp::test {

/// A solver with a box that a test may change between solves.
struct Boxed {
  explicit Boxed(const Model& model, bool convex = true) : grg(model, convex) {
    for (const Variable& variable : model.variables) {
      lower.push_back(variable.lower);
      upper.push_back(variable.upper);
    }
  }

  NlpResult solve(NlpRequest request = {}, const StopRule& stop = {}) {
    request.lower = lower;
    request.upper = upper;
    return grg.solve(request, stop);
  }

  Grg grg;
  std::vector<double> lower, upper;
};

/// The relaxation of a lot-sizing model, with three variables and two rows for each period, and a curved row for every
/// tenth. Its superbasics grow in number with the periods.
inline void plan_production(Sketch& sketch, int periods) {
  Dice dice(1);
  std::vector<Formula> costs;
  Formula stock = 0;
  for (int t = 0; t < periods; ++t) {
    const Formula open = sketch.real(0, 1);
    const Formula made = sketch.real(0);
    const Formula kept = sketch.real(0, 30);
    sketch.equal(stock + made - kept, dice.uniform(2, 18));
    sketch.at_most(made - 25 * open, 0);
    if (t % 10 == 9) sketch.at_most(square(made) + square(kept), 150);
    costs.insert(costs.end(), {dice.uniform(0.05, 0.15) * square(made), 0.3 * kept, dice.uniform(10, 40) * open});
    stock = kept;
  }
  sketch.minimise(call(Op::sum, costs));
}

/// Optimal control by Euler's method, with three variables for each step: minimise the integral of x² + u² over [0, 1],
/// where x' = u and x(0) = 1. The continuous optimum is tanh 1. The cost so far is a state, so the rows are curved.
inline void steer(Sketch& sketch, int steps) {
  Formula state = 1, cost = 0;
  for (int t = 0; t < steps; ++t) {
    const Formula control = sketch.real(-2, 2), next_state = sketch.real(), next_cost = sketch.real();
    sketch.equal(next_state - state - control / steps, 0);
    sketch.equal(next_cost - cost - (square(state) + square(control)) / steps, 0);
    state = next_state;
    cost = next_cost;
  }
  sketch.minimise(cost);
}

}  // namespace minlp::test

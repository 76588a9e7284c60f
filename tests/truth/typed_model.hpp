#pragma once

#include <cmath>
#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include "tests/truth/formula.hpp"

namespace minlp::truth {

/// The same numbers on every platform, which the standard distributions do not promise.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}

  int below(int count) { return static_cast<int>(engine_() % count); }
  double uniform(double low, double high) { return low + (high - low) * std::ldexp(engine_() >> 11U, -53); }
  bool chance(double probability) { return uniform(0, 1) < probability; }
  template <class T>
  T one_of(std::initializer_list<T> choices) {
    return choices.begin()[below(static_cast<int>(choices.size()))];
  }

 private:
  std::mt19937_64 engine_;
};

struct TypedVariable {
  double lower = -INFINITY;
  double upper = INFINITY;
  bool is_integer = false;
  double unit = 1;  ///< Its interesting values are a few of these.

  /// The nearest value that it may take.
  double admit(double value) const;
  /// Often a bound or a round number, where the kinks and roots are.
  double sample(Dice& dice) const;
};

struct TypedRow {
  Formula body;
  double lower = -INFINITY;
  double upper = INFINITY;
  double largest_constant = 0;  ///< Multiplying out the body rounds to the last place of this.
};

struct TypedModel {
  std::vector<TypedVariable> variables;
  std::vector<TypedRow> rows;
  Formula objective;
  bool maximises = false;
  std::vector<double> planted;  ///< If not empty, the rows were built through this point.

  bool is_bounded() const;
  /// As a .mod file.
  std::string text() const;
};

/// A model as people type them: nested operators, bounds on roots, kinks and poles or none at all, odd units, big-M
/// rows and no initial values.
TypedModel generate(std::uint64_t seed);

}  // namespace minlp::truth

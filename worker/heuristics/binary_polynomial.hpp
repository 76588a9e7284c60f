#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "common/model/model.hpp"

namespace minlp {

/// A polynomial in binary variables at a point, which knows what flipping each variable would change.
class BinaryPolynomial {
 public:
  /// Multiplies the function out, with x² = x. None if it is no polynomial, or has too many terms or too high a degree.
  static std::optional<BinaryPolynomial> of(const Model& model, const Function& function);

  /// The entries of x are 0 or 1.
  void start_at(std::span<const double> x);
  void flip(int variable);

  std::span<const double> x() const { return x_; }
  double value() const { return value_; }
  /// +1 if a flip would raise the variable, and -1 if it would lower it.
  double direction(int variable) const { return 1 - 2 * x_[variable]; }
  double rise(int variable) const { return direction(variable) * slopes_[variable]; }
  /// The terms visited so far.
  std::int64_t steps() const { return steps_; }

  static constexpr int highest_degree = 6;
  struct Term {
    double coefficient = 0;
    int degree = 0;
    std::array<int, highest_degree> variables{};  ///< The first `degree` are ascending, and the others 0.

    std::span<const int> factors() const { return std::span(variables).first(degree); }
  };

 private:
  /// Of a term of degree three or more: its variables that are 0, by their number and their exclusive or.
  struct Zeros {
    int count = 0;
    int mixed = 0;
  };

  BinaryPolynomial(int variable_count, std::span<const Term> terms);

  double constant_ = 0;
  std::vector<double> linear_;
  std::vector<std::vector<LinearTerm>> partners_;  ///< By variable, its quadratic terms.
  std::vector<Term> higher_;
  std::vector<std::vector<int>> higher_of_;

  std::vector<double> x_, slopes_;
  std::vector<Zeros> zeros_;
  double value_ = 0;
  std::int64_t steps_ = 0;
};

}  // namespace minlp

#pragma once

#include <span>
#include <vector>

#include "common/model/algebra/rounded.hpp"

namespace minlp {

/// An affine function while a rewrite computes with it, so that each number carries its error.
struct LinearForm {
  struct Term {
    int column = 0;
    Rounded coefficient{1};
  };

  Rounded constant;
  std::vector<Term> terms;

  static LinearForm of_column(int column) { return {.terms = {{column}}}; }
  /// The numbers are data. Any nonlinear part is left out.
  static LinearForm of(const Function& function);

  /// The terms are left for `gather` to sort.
  void add(Rounded weight, const LinearForm& addend);
  LinearForm times(Rounded weight) const;
  /// Sorts the terms, adds those of one column, and drops those that settle at zero.
  void gather();
  bool has_constant() const { return constant.value != 0 || constant.error != 0; }
};

/// coefficient × first × second, with first ≤ second. Either may be unit_variable.
struct ProductTerm {
  int first = 0;
  int second = 0;
  Rounded coefficient;
};

/// Appends the products of the terms of a and b, times the weight.
void multiply_out(Rounded weight, const LinearForm& a, const LinearForm& b, std::vector<ProductTerm>& products);
/// As LinearForm::gather.
void gather(std::vector<ProductTerm>& products);

/// As `settled`, but a number that is still as exact as a datum stays the double that it is.
std::optional<double> as_datum(Rounded number);

}  // namespace minlp

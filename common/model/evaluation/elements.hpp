#pragma once

#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "common/model/evaluation/dense_quadratic.hpp"
#include "common/model/evaluation/tape.hpp"

namespace minlp::evaluation {

/// coefficient times a variable, whose derivative goes to `position` in the expression's gradient.
struct Term {
  int variable = 0;
  int position = 0;
  double coefficient = 0;
};

/// left, times another variable.
struct Product {
  Term left;
  int variable = 0;
  int position = 0;
};

/// weight f(offset + a·x). Its Hessian has rank one.
struct Ridge {
  Unary function;
  double weight = 0;
  double offset = 0;
  int first_term = 0;
  int term_count = 0;
  double argument = std::numeric_limits<double>::quiet_NaN();  ///< Where `result` was taken.
  UnaryResult result;
};

template <class Element>
struct Placed {
  Element element;
  double weight = 1;
  std::vector<int> positions;  ///< Of the element's variables in the expression's gradient.
};

/// One expression as a sum of elements, sorted by shape so that each shape has a loop of its own.
struct Elements {
  std::vector<int> variables;
  bool is_quadratic = false;
  double constant = 0;
  std::vector<Term> linear;
  std::vector<Term> squares;
  std::vector<Product> products;
  std::vector<Ridge> ridges;
  std::vector<Term> ridge_terms;
  std::vector<Placed<Tape>> tapes;
  std::optional<Placed<DenseQuadratic>> dense;  ///< In place of the products, where they are many.

  double value(const double* x);
  double value_and_gradient(const double* x, double* gradient);

  /// As in Evaluator.
  bool is_smooth() const;
  bool supports(const double* x, double sign, const std::function<bool(int)>& is_fixed);

  std::span<const Term> terms_of(const Ridge& ridge) const {
    return {ridge_terms.data() + ridge.first_term, static_cast<std::size_t>(ridge.term_count)};
  }

  const UnaryResult& evaluate(Ridge& ridge, const double* x) const {
    double argument = ridge.offset;
    for (const Term& term : terms_of(ridge)) argument += term.coefficient * x[term.variable];
    if (argument != ridge.argument) {
      ridge.argument = argument;
      ridge.result = ridge.function(argument);
    }
    return ridge.result;
  }
};

}  // namespace minlp::evaluation

#include "common/model/evaluation/elements.hpp"

#include <algorithm>

namespace minlp::evaluation {
namespace {

template <bool with_gradient, class Element>
double evaluate_placed(Placed<Element>& placed, const double* x, double* gradient) {
  const double value = placed.element.value(x);
  if constexpr (with_gradient) {
    const std::span<const double> slopes = placed.element.gradient();
    for (std::size_t k = 0; k < slopes.size(); ++k) gradient[placed.positions[k]] += placed.weight * slopes[k];
  }
  return placed.weight * value;
}

template <bool with_gradient>
double evaluate_all(Elements& elements, const double* x, double* gradient) {
  double sum = elements.constant;
  for (const Term& term : elements.linear) {
    sum += term.coefficient * x[term.variable];
    if constexpr (with_gradient) gradient[term.position] += term.coefficient;
  }
  for (const Term& term : elements.squares) {
    const double half_slope = term.coefficient * x[term.variable];
    sum += half_slope * x[term.variable];
    if constexpr (with_gradient) gradient[term.position] += 2 * half_slope;
  }
  for (const Product& product : elements.products) {
    const double left = product.left.coefficient * x[product.left.variable];
    const double right = x[product.variable];
    sum += left * right;
    if constexpr (with_gradient) {
      gradient[product.left.position] += product.left.coefficient * right;
      gradient[product.position] += left;
    }
  }
  for (Ridge& ridge : elements.ridges) {
    const UnaryResult& f = elements.evaluate(ridge, x);
    sum += ridge.weight * f.value;
    if constexpr (with_gradient) {
      const double slope = ridge.weight * f.slope;
      for (const Term& term : elements.terms_of(ridge)) gradient[term.position] += slope * term.coefficient;
    }
  }
  for (Placed<Tape>& tape : elements.tapes) sum += evaluate_placed<with_gradient>(tape, x, gradient);
  if (elements.dense) sum += evaluate_placed<with_gradient>(*elements.dense, x, gradient);
  return sum;
}

}  // namespace

double Elements::value(const double* x) { return evaluate_all<false>(*this, x, nullptr); }

double Elements::value_and_gradient(const double* x, double* gradient) {
  std::fill_n(gradient, variables.size(), 0);
  return evaluate_all<true>(*this, x, gradient);
}

bool Elements::is_smooth() const {
  return tapes.empty() && std::ranges::all_of(ridges, [](const Ridge& ridge) { return ridge.function.is_smooth(); });
}

bool Elements::supports(const double* x, double sign, const std::function<bool(int)>& is_fixed) {
  const auto ridge_supports = [&](Ridge& ridge) {
    const UnaryResult& f = evaluate(ridge, x);
    if (!std::isfinite(f.value)) return false;
    return (std::abs(f.slope) < largest_derivative &&
            stays_above(ridge.function.contact(ridge.argument), sign * ridge.weight)) ||
           std::ranges::all_of(terms_of(ridge), std::cref(is_fixed), &Term::variable);
  };
  return std::ranges::all_of(ridges, ridge_supports) && std::ranges::all_of(tapes, [&](Placed<Tape>& tape) {
           return std::isfinite(tape.element.value(x)) && tape.element.supports(sign * tape.weight, is_fixed);
         });
}

}  // namespace minlp::evaluation

#include "worker/relaxation/quadratic/polynomial/polynomial.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <unordered_map>
#include <utility>

#include "common/model/algebra/terms.hpp"
#include "common/model/proof_tolerances.hpp"

namespace minlp::quadratic {
namespace {

using proof_tolerance::epsilon;

constexpr std::size_t most_operations = 500'000;

/// The sum of the largest sizes of the terms.
double magnitude_of(const Polynomial& polynomial, const Box& box) {
  double sum = 0;
  for (auto [powers, size] : polynomial.terms) {
    for (Powers rest = powers; rest != 0; rest = other_factors(rest)) {
      size *= std::max(-box.lower[first_variable(rest)], box.upper[first_variable(rest)]);
    }
    sum += std::abs(size);
  }
  return sum;
}

/// The monomial with one factor less, or itself if the variable is none of its factors.
Powers divided(Powers powers, int variable) {
  for (unsigned shift = 0; shift < 64 && powers >> shift != 0; shift += 8) {
    if (first_variable(powers >> shift) != variable) continue;
    return (powers & ((Powers{1} << shift) - 1)) | other_factors(powers >> shift) << shift;
  }
  return powers;
}

int exponent_in(Powers powers, int variable) {
  int exponent = 0;
  for (; powers != 0; powers = other_factors(powers)) exponent += first_variable(powers) == variable ? 1 : 0;
  return exponent;
}

void drop_zeros(Polynomial& polynomial) {
  std::erase_if(polynomial.terms, [](const auto& term) { return term.second == 0; });
}

/// Over its leading coefficient. The others are then exact.
Polynomial monic_chebyshev(int variable, int degree) {
  Polynomial previous{{{0, 2}}}, present{{{power_of(variable), 1}}};
  for (int k = 1; k < degree; ++k) {
    Polynomial next;
    next.add(1, present, power_of(variable));
    next.add(-0.25, previous);
    previous = std::exchange(present, std::move(next));
  }
  return present;
}

class Expander {
 public:
  Expander(const ExpressionGraph& graph, const Box& box) : graph_(graph), box_(box) {}

  std::optional<Polynomial> expand(ExprId root) {
    for (const ExprId id : nodes_below(graph_, {&root, 1})) {
      auto polynomial = of_node(id);
      if (!polynomial || operations_ > most_operations) return std::nullopt;
      const double magnitude = magnitude_of(*polynomial, box_);
      done_[id] = {std::move(*polynomial), magnitude};
    }
    return std::move(done_[root].polynomial);
  }

 private:
  struct Sized {
    Polynomial polynomial;
    double magnitude = 0;
  };

  std::optional<Polynomial> of_node(ExprId id) {
    const ExprNode& node = graph_.node(id);
    const auto operands = graph_.operands(id);
    const double second = operands.size() == 2 ? constant_value(graph_, operands[1]).value_or(0) : 0;
    switch (node.op) {
      case Op::constant:
        return Polynomial{{{0, node.value}}};
      case Op::variable:
        return Polynomial{{{power_of(node.index), 1}}};
      case Op::sum:
        return sum(operands, 1);
      case Op::negate:
        return sum(operands, -1);
      case Op::multiply:
        return product(done_[operands[0]], done_[operands[1]]);
      case Op::divide:
        return second != 0 ? std::optional(sum(operands.first(1), 1 / second)) : std::nullopt;
      case Op::power:
        return power(done_[operands[0]], second);
      default:
        return std::nullopt;
    }
  }

  Polynomial sum(std::span<const ExprId> operands, double weight) {
    Polynomial result;
    for (const ExprId operand : operands) {
      const auto& [polynomial, magnitude] = done_[operand];
      result.add(weight, polynomial);
      result.error += static_cast<double>(operands.size() + 1) * epsilon * std::abs(weight) * magnitude;
      operations_ += polynomial.terms.size();
    }
    return result;
  }

  std::optional<Polynomial> product(const Sized& a, const Sized& b) {
    operations_ += a.polynomial.terms.size() * b.polynomial.terms.size();
    if (a.polynomial.degree() + b.polynomial.degree() > highest_degree || operations_ > most_operations)
      return std::nullopt;
    Polynomial result;
    for (const auto& [powers, coefficient] : a.polynomial.terms) result.add(coefficient, b.polynomial, powers);
    result.error = a.polynomial.error * (b.magnitude + b.polynomial.error) + b.polynomial.error * a.magnitude +
                   static_cast<double>(a.polynomial.terms.size()) * epsilon * a.magnitude * b.magnitude;
    return result;
  }

  std::optional<Polynomial> power(const Sized& base, double exponent) {
    if (exponent < 1 || exponent > highest_degree || exponent != std::floor(exponent)) return std::nullopt;
    std::optional<Polynomial> result = base.polynomial;
    for (int k = 1; k < exponent && result; ++k) result = product({*result, magnitude_of(*result, box_)}, base);
    return result;
  }

  const ExpressionGraph& graph_;
  const Box& box_;
  std::unordered_map<ExprId, Sized> done_;
  std::size_t operations_ = 0;
};

}  // namespace

int degree_of(Powers powers) { return (static_cast<int>(std::bit_width(powers)) + 7) / 8; }

Powers times(Powers a, Powers b) {
  Powers product = 0;
  for (unsigned shift = 0; a != 0 || b != 0; shift += 8, a = other_factors(a)) {
    if (a == 0 || (b != 0 && first_variable(b) < first_variable(a))) std::swap(a, b);
    product |= power_of(first_variable(a)) << shift;
  }
  return product;
}

double Polynomial::norm() const {
  double sum = 0;
  for (const auto& term : terms) sum += std::abs(term.second);
  return sum;
}

void Polynomial::add(double weight, const Polynomial& other, Powers factor) {
  for (const auto& [powers, coefficient] : other.terms) terms[times(powers, factor)] += weight * coefficient;
  error += std::abs(weight) * other.error;
}

std::optional<Polynomial> expand_polynomial(const Model& model, const Function& function, const Box& box) {
  auto result = function.is_linear() ? Polynomial{} : Expander(model.graph, box).expand(function.nonlinear);
  if (!result) return std::nullopt;
  result->terms[0] += function.constant;
  for (const auto& [j, coefficient] : function.linear) result->terms[power_of(j)] += coefficient;
  drop_zeros(*result);
  result->error += epsilon * magnitude_of(*result, box);
  return std::isfinite(result->error) ? result : std::nullopt;
}

Polynomial on_cube(const Polynomial& polynomial, const Box& box) {
  Polynomial result = polynomial;
  result.error += 4 * highest_degree * box.size() * epsilon * magnitude_of(polynomial, box);
  for (int j = 0; j < box.size(); ++j) {
    const double centre = (box.lower[j] + box.upper[j]) / 2;
    const double radius = (box.upper[j] - box.lower[j]) / 2;
    // A term adds only to earlier ones, which have had their turn.
    for (auto& [powers, coefficient] : result.terms) {
      const int exponent = exponent_in(powers, j);
      double share = coefficient;
      Powers divisor = powers;
      for (int k = 1; k <= exponent; ++k) {
        share *= centre * (exponent - k + 1) / k;
        double part = share;
        for (int m = k; m < exponent; ++m) part *= radius;
        divisor = divided(divisor, j);
        result.terms[divisor] += part;
        coefficient *= radius;
      }
    }
  }
  drop_zeros(result);
  return result;
}

Polynomial product_on_cube(const Polynomial& a, const Polynomial& b) {
  Polynomial product;
  for (const auto& [powers, coefficient] : b.terms) product.add(coefficient, a, powers);
  product.error += b.error * (a.norm() + a.error) + static_cast<double>(b.terms.size()) * epsilon * a.norm() * b.norm();
  drop_zeros(product);
  return product;
}

// Lanczos's economisation: a term goes with the product of Chebyshev's polynomials that it leads, which is the smallest
// on the cube of all that it leads.
void economise(Polynomial& polynomial, int degree) {
  while (polynomial.degree() > degree) {
    const auto [leader, coefficient] = *polynomial.terms.rbegin();
    Polynomial product{{{0, 1}}};
    double height = 1;
    for (Powers rest = leader; rest != 0;) {
      const int variable = first_variable(rest), exponent = exponent_in(rest, variable);
      product = product_on_cube(product, monic_chebyshev(variable, exponent));
      height *= std::exp2(1 - exponent);
      for (int k = 0; k < exponent; ++k) rest = other_factors(rest);
    }
    polynomial.add(-coefficient, product);
    polynomial.error += height * std::abs(coefficient);
    for (const auto& [powers, share] : product.terms) {
      polynomial.error += epsilon * (std::abs(polynomial.terms[powers]) + std::abs(share * coefficient));
    }
    polynomial.terms.erase(leader);
  }
}

// By Horner's rule.
Polynomial substituted(const Polynomial& polynomial, int variable, const Polynomial& line) {
  std::array<Polynomial, highest_degree + 1> by_exponent;
  for (const auto& [powers, coefficient] : polynomial.terms) {
    const int exponent = exponent_in(powers, variable);
    Powers rest = powers;
    for (int k = 0; k < exponent; ++k) rest = divided(rest, variable);
    by_exponent[exponent].terms[rest] = coefficient;
  }
  Polynomial result;
  for (int exponent = highest_degree; exponent >= 0; --exponent) {
    result = product_on_cube(result, line);
    result.add(1, by_exponent[exponent]);
    result.error += epsilon * result.norm();
  }
  result.error += polynomial.error;
  drop_zeros(result);
  return result;
}

}  // namespace minlp::quadratic

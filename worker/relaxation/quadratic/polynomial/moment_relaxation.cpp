#include "worker/relaxation/quadratic/polynomial/moment_relaxation.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/proof_tolerances.hpp"

namespace minlp::quadratic {
namespace {

/// Products may cost this share of the cube of the moments in each iteration, and this much more.
constexpr double product_share = 0.003;
constexpr double least_product_budget = 3e6;

/// 1 + sign × coordinate.
Polynomial distance_to_bound(const Polynomial& coordinate, double sign) {
  Polynomial distance{{{0, 1}}};
  distance.add(sign, coordinate);
  distance.error += proof_tolerance::epsilon * distance.norm();
  return distance;
}

/// What a constant must move by to make up for an error, which is itself a rounded sum.
double room_for(double error, double constant) {
  if (error == 0) return 0;
  return error * (1 + proof_tolerance::presolve_rounding) + proof_tolerance::epsilon * std::abs(constant);
}

/// Under the uniform distribution on the cube.
double uniform_moment(Powers powers) {
  double moment = 1;
  while (powers != 0) {
    const int variable = first_variable(powers);
    int exponent = 0;
    for (; first_variable(powers) == variable; powers = other_factors(powers)) ++exponent;
    moment = exponent % 2 == 0 ? moment / (exponent + 1) : 0;
  }
  return moment;
}

}  // namespace

MomentRelaxation::MomentRelaxation(const PolynomialModel& model, const CubeProblem& problem) : degree_(problem.degree) {
  list_monomials(problem);
  budget_ = least_product_budget + product_share * std::pow(monomials_.size(), 3);
  for (const Powers powers : monomials_) program_.start.push_back(uniform_moment(powers));
  program_.cost.resize(monomials_.size());
  for (const auto& [powers, coefficient] : problem.objective.terms) program_.cost[places_.at(powers)] = coefficient;
  program_.cost[0] -= room_for(problem.objective.error, program_.cost[0]);
  std::vector<Polynomial> bounds;
  for (std::size_t j = 0; j < problem.coordinates.size(); ++j) {
    if (problem.coordinates[j].terms.empty()) continue;
    for (const double sign : {1, -1}) {
      Polynomial distance = distance_to_bound(problem.coordinates[j], sign);
      if (model.is_nonlinear[j] != 0) {
        bounds.push_back(std::move(distance));
      } else {
        add_inequality(std::move(distance), 0);
      }
    }
  }
  add_products_of_bounds(bounds);
  std::vector<Product> products;
  for (const auto& [body, is_equation] : problem.sides) {
    const int spare = is_among_nonlinear(model, body) ? degree_ - body.degree() : 0;
    if (is_equation) {
      add_equation(body, spare);
      continue;
    }
    add_inequality(body, spare / 2);
    if (spare % 2 == 0) continue;
    for (const Polynomial& bound : bounds) products.emplace_back(&body, &bound);
  }
  add_if_affordable(products);
}

void MomentRelaxation::list_monomials(const CubeProblem& problem) {
  monomials_ = {0};
  counts_ = {1};
  for (int degree = 1; degree <= degree_; ++degree) {
    for (int k = degree == 1 ? 0 : counts_[degree - 2]; k < counts_[degree - 1]; ++k) {
      for (const int j : problem.nonlinear) {
        if (degree == 1 || j <= first_variable(monomials_[k])) monomials_.push_back(times(monomials_[k], power_of(j)));
      }
    }
    counts_.push_back(static_cast<int>(monomials_.size()));
  }
  for (const int j : problem.linear) monomials_.push_back(power_of(j));
  for (const Powers powers : monomials_) places_.emplace(powers, static_cast<int>(places_.size()));
  patterns_.resize(degree_ / 2 + 1);
}

std::shared_ptr<const sdp::Pattern> MomentRelaxation::pattern_of(int order) {
  if (count_up_to(order) == 1 || patterns_[order]) return patterns_[order];
  auto pattern = std::make_shared<sdp::Pattern>();
  pattern->size = count_up_to(order);
  pattern->places.resize(count_up_to(2 * order));
  for (int i = 0; i < pattern->size; ++i) {
    for (int j = 0; j < pattern->size; ++j) {
      pattern->classes.push_back(places_.at(times(monomials_[i], monomials_[j])));
      pattern->places[pattern->classes.back()].emplace_back(i, j);
    }
  }
  return patterns_[order] = pattern;
}

/// The body times each of these monomials, scaled by a power of two.
sdp::Localiser MomentRelaxation::localiser_of(const Polynomial& body, int first, int last) const {
  double length = 0;
  for (const auto& term : body.terms) length = std::hypot(length, term.second);
  const double unit = std::isnormal(length) ? std::exp2(std::ilogb(length)) : 1;
  sdp::Localiser localiser{.error = body.error / unit};
  for (const auto& term : body.terms) localiser.weights.push_back(term.second / unit);
  for (int k = first; k < last; ++k) {
    for (const auto& term : body.terms) localiser.moments.push_back(places_.at(times(term.first, monomials_[k])));
  }
  return localiser;
}

void MomentRelaxation::add_inequality(Polynomial body, int order) {
  double& constant = body.terms[0];
  constant += room_for(body.error, constant);
  program_.inequalities.push_back(localiser_of(body, 0, count_up_to(2 * order)));
  program_.inequalities.back().pattern = pattern_of(order);
}

void MomentRelaxation::add_equation(const Polynomial& body, int spare_degree) {
  for (int k = 0; k < count_up_to(spare_degree); ++k) program_.equations.push_back(localiser_of(body, k, k + 1));
}

/// The bounds come in opposite pairs.
void MomentRelaxation::add_products_of_bounds(std::span<const Polynomial> bounds) {
  if (degree_ % 2 == 1) {
    for (const Polynomial& bound : bounds) add_inequality(bound);
    return;
  }
  add_inequality({{{0, 1}}});
  std::vector<Product> products;
  for (std::size_t a = 0; a < bounds.size(); ++a) {
    if (a % 2 == 1) add_inequality(product_on_cube(bounds[a], bounds[a - 1]));
    for (std::size_t b = 0; b < a - a % 2; ++b) products.emplace_back(&bounds[a], &bounds[b]);
  }
  add_if_affordable(products);
}

/// All at the highest order that the budget allows, or none.
void MomentRelaxation::add_if_affordable(std::span<const Product> products) {
  for (int less = 0; less <= degree_ / 2; ++less) {
    const auto order_of = [&](const Product& product) {
      return (degree_ - product.first->degree() - product.second->degree()) / 2 - less;
    };
    double work = 0;
    for (const Product& product : products) {
      if (order_of(product) < 0) continue;
      const double size = count_up_to(order_of(product)), classes = count_up_to(2 * order_of(product));
      const double all = count_up_to(2 * order_of(product) + product.first->degree() + product.second->degree());
      const double terms =
          std::min(all, static_cast<double>(product.first->terms.size() * product.second->terms.size()));
      work += classes * (terms * (classes + std::min(all, terms * classes) / 2) + size * size);
    }
    if (work > budget_) continue;
    budget_ -= work;
    for (const Product& product : products) {
      if (order_of(product) >= 0) add_inequality(product_on_cube(*product.first, *product.second), order_of(product));
    }
    return;
  }
}

double MomentRelaxation::expectation(const Polynomial& polynomial, std::span<const double> moments) const {
  double sum = 0;
  for (const auto& [powers, coefficient] : polynomial.terms) sum += coefficient * moments[places_.at(powers)];
  return sum;
}

}  // namespace minlp::quadratic

#pragma once

#include <unordered_map>
#include <vector>

#include "worker/relaxation/quadratic/polynomial/polynomial_model.hpp"
#include "worker/sdp/moment_program.hpp"

namespace minlp::quadratic {

/// Lasserre's relaxation (2001), with a moment for each monomial up to the problem's degree. A side, or a product of
/// sides and bounds, times the moment matrix of the order that still fits is semidefinite.
class MomentRelaxation {
 public:
  MomentRelaxation(const PolynomialModel& model, const CubeProblem& problem);

  sdp::MomentProgram release() { return std::move(program_); }
  /// The moments' value for a polynomial in the problem's variables.
  double expectation(const Polynomial& polynomial, std::span<const double> moments) const;

 private:
  using Product = std::pair<const Polynomial*, const Polynomial*>;

  void list_monomials(const CubeProblem& problem);
  int count_up_to(int degree) const { return counts_[degree]; }
  std::shared_ptr<const sdp::Pattern> pattern_of(int order);
  sdp::Localiser localiser_of(const Polynomial& body, int first, int last) const;
  void add_inequality(Polynomial body, int order);
  void add_inequality(const Polynomial& body) { add_inequality(body, (degree_ - body.degree()) / 2); }
  void add_equation(const Polynomial& body, int spare_degree);
  void add_products_of_bounds(std::span<const Polynomial> bounds);
  void add_if_affordable(std::span<const Product> products);

  int degree_;
  std::vector<Powers> monomials_;  ///< By degree, and then the linear variables.
  std::vector<int> counts_;
  std::unordered_map<Powers, int> places_;
  std::vector<std::shared_ptr<const sdp::Pattern>> patterns_;
  double budget_ = 0;  ///< The work in each iteration that is left for products.
  sdp::MomentProgram program_;
};

}  // namespace minlp::quadratic

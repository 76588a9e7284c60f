#include "common/model/rounded_value.hpp"

#include "common/model/algebra/terms.hpp"

namespace minlp {

RoundedSum rounded_value(const Model& model, const Function& function, std::span<const double> x,
                         std::span<const double> node_values) {
  RoundedSum sum;
  sum.add(function.constant);
  for (const auto& [j, coefficient] : function.linear) {
    sum.add(Rounded::datum(coefficient) * rounded_value(x[j], model.variables[j].is_discrete()));
  }
  if (function.is_linear()) return sum;
  const Terms nonlinear = terms_of(model.graph, function.nonlinear);
  RoundedSum parts;
  parts.add(nonlinear.constant);
  for (const auto& [weight, atom] : nonlinear.terms) {
    parts.add(Rounded::datum(weight) * Rounded::datum(node_values[atom], proof_tolerance::function_rounding));
  }
  // An atom may overflow where its multiple does not.
  sum.add(std::isfinite(parts.total().value) ? parts.total() : Rounded::datum(node_values[function.nonlinear]));
  return sum;
}

}  // namespace minlp

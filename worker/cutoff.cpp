#include "worker/cutoff.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/model/proof_tolerances.hpp"
#include "worker/tolerances.hpp"

namespace minlp {
namespace {

using proof_tolerance::margin_in_steps;
using proof_tolerance::step_margin_of_objective;

}  // namespace

double objective_step(const Model& model) {
  if (!model.objective.is_linear()) return 0;
  std::int64_t divisor = 0;
  for (const auto& [j, coefficient] : model.objective.linear) {
    const double units = std::abs(coefficient) * search_tolerance::cost_units_in_one;
    if (model.variables[j].domain != Domain::integer || units > search_tolerance::most_cost_units ||
        std::abs(units - std::round(units)) > search_tolerance::decimal_error * units) {
      return 0;
    }
    divisor = std::gcd(divisor, static_cast<std::int64_t>(std::llround(units)));
  }
  return static_cast<double>(divisor) / search_tolerance::cost_units_in_one;
}

double Cutoff::operator()() const {
  const double cutoff = context_.cutoff();
  if (step_ == 0 || context_.incumbent() == nullptr) return cutoff;
  const double incumbent = context_.incumbent()->objective;
  const double steps = std::max(1.0, std::ceil((incumbent - cutoff) / step_ - margin_in_steps));
  const double margin = std::max(margin_in_steps * step_, step_margin_of_objective * std::abs(incumbent));
  return std::min(cutoff, incumbent - steps * step_ + margin);
}

}  // namespace minlp

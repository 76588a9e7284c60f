#include "worker/cutoff.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace minlp {
namespace {

/// Coefficients have at most four decimals.
constexpr double units_in_one = 1e4;
constexpr double largest_units = 1e11;
constexpr double representation_error = 1e-15;
/// A bound must pass the next better value by this much, in steps and relative to the objective.
constexpr double margin_in_steps = 1e-3;
constexpr double relative_margin = 2e-6;

}  // namespace

double objective_step(const Model& model) {
  if (!model.objective.is_linear()) return 0;
  std::int64_t divisor = 0;
  for (const auto& [j, coefficient] : model.objective.linear) {
    const double units = std::abs(coefficient) * units_in_one;
    if (model.variables[j].domain != Domain::integer || units > largest_units ||
        std::abs(units - std::round(units)) > representation_error * units) {
      return 0;
    }
    divisor = std::gcd(divisor, static_cast<std::int64_t>(std::llround(units)));
  }
  return static_cast<double>(divisor) / units_in_one;
}

double Cutoff::operator()() const {
  const double cutoff = context_.cutoff();
  if (step_ == 0 || context_.incumbent() == nullptr) return cutoff;
  const double incumbent = context_.incumbent()->objective;
  const double steps = std::max(1.0, std::ceil((incumbent - cutoff) / step_ - margin_in_steps));
  const double margin = std::max(margin_in_steps * step_, relative_margin * std::abs(incumbent));
  return std::min(cutoff, incumbent - steps * step_ + margin);
}

}  // namespace minlp

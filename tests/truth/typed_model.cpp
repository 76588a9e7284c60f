#include "tests/truth/typed_model.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace minlp::truth {

double TypedVariable::admit(double value) const {
  return std::clamp(is_integer ? std::round(value) : value, lower, upper) + 0.0;
}

double TypedVariable::sample(Dice& dice) const {
  const double low = std::isfinite(lower) ? lower : std::min(upper, 0.0) - 10 * unit;
  const double high = std::isfinite(upper) ? upper : std::max(lower, 0.0) + 10 * unit;
  switch (dice.below(8)) {
    case 0:
      return admit(dice.chance(0.5) ? low : high);
    case 1:
    case 2:
      return admit(unit * std::round(2 * dice.uniform(low, high) / unit) / 2);
    case 3:
      return admit(dice.one_of({low, high, 0.0}) + dice.one_of({-unit, unit}) * std::pow(10, dice.uniform(-4, 4)));
    default:
      return admit(dice.uniform(low, high));
  }
}

bool TypedModel::is_bounded() const {
  return std::ranges::all_of(variables, [](const TypedVariable& v) { return std::isfinite(v.upper - v.lower); });
}

std::string TypedModel::text() const {
  std::string text;
  for (std::size_t j = 0; j < variables.size(); ++j) {
    const TypedVariable& variable = variables[j];
    text += fmt::format("var x{}{}", j, variable.is_integer ? " integer" : "");
    if (std::isfinite(variable.lower)) text += fmt::format(" >= {}", variable.lower);
    if (std::isfinite(variable.upper)) text += fmt::format(" <= {}", variable.upper);
    text += ";\n";
  }
  text += fmt::format("{} f: {};\n", maximises ? "maximize" : "minimize", objective.text());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const auto& [body, lower, upper, largest_constant] = rows[i];
    const std::string relation = lower == upper      ? fmt::format("{} = {}", body.text(), lower)
                                 : std::isinf(lower) ? fmt::format("{} <= {}", body.text(), upper)
                                 : std::isinf(upper) ? fmt::format("{} >= {}", body.text(), lower)
                                                     : fmt::format("{} <= {} <= {}", lower, body.text(), upper);
    text += fmt::format("s.t. c{}: {};\n", i, relation);
  }
  return text;
}

}  // namespace minlp::truth

#include "tests/truth/formula.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

namespace minlp::truth {
namespace {

using Real = long double;
using Operands = std::array<Real, 4>;

constexpr Real rounding = 1e-15;
// A value that is less certain than this, relatively, or outside this range, is no evidence.
constexpr Real largest_error = 1e-6;
constexpr Real largest_value = 1e100;

struct Operation {
  std::string_view name;
  std::string_view pattern;  // Empty for a call.
  Real (*apply)(Operands);
};

// Undefined unless both sides of the comparison are defined.
Real choose(bool condition, Operands a) { return std::isnan(a[0] + a[1]) ? NAN : a[condition ? 2 : 3]; }

constexpr auto operations = std::to_array<Operation>({
    {"+", "({} + {})", [](Operands a) { return a[0] + a[1]; }},
    {"-", "({} - {})", [](Operands a) { return a[0] - a[1]; }},
    {"*", "({}*{})", [](Operands a) { return a[0] * a[1]; }},
    {"/", "({}/{})", [](Operands a) { return a[0] / a[1]; }},
    {"^", "({}^{})", [](Operands a) { return std::pow(a[0], a[1]); }},
    {"mod", "({} mod {})", [](Operands a) { return std::fmod(a[0], a[1]); }},
    {"negate", "(-{})", [](Operands a) { return -a[0]; }},
    {"min", "min({}, {})", [](Operands a) { return std::min(a[0], a[1]); }},
    {"max", "max({}, {})", [](Operands a) { return std::max(a[0], a[1]); }},
    {"atan2", "atan2({}, {})", [](Operands a) { return std::atan2(a[0] + 0.0L, a[1] + 0.0L); }},
    {"abs", "", [](Operands a) { return std::abs(a[0]); }},
    {"sqrt", "", [](Operands a) { return std::sqrt(a[0]); }},
    {"exp", "", [](Operands a) { return std::max(std::exp(a[0]), 1 / largest_value / 2); }},
    {"log", "", [](Operands a) { return std::log(a[0]); }},
    {"log10", "", [](Operands a) { return std::log10(a[0]); }},
    {"sin", "", [](Operands a) { return std::sin(a[0]); }},
    {"cos", "", [](Operands a) { return std::cos(a[0]); }},
    {"tan", "", [](Operands a) { return std::tan(a[0]); }},
    {"asin", "", [](Operands a) { return std::asin(a[0]); }},
    {"acos", "", [](Operands a) { return std::acos(a[0]); }},
    {"atan", "", [](Operands a) { return std::atan(a[0]); }},
    {"sinh", "", [](Operands a) { return std::sinh(a[0]); }},
    {"cosh", "", [](Operands a) { return std::cosh(a[0]); }},
    {"tanh", "", [](Operands a) { return std::tanh(a[0]); }},
    {"asinh", "", [](Operands a) { return std::asinh(a[0]); }},
    {"acosh", "", [](Operands a) { return std::acosh(a[0]); }},
    {"atanh", "", [](Operands a) { return std::atanh(a[0]); }},
    {"floor", "", [](Operands a) { return std::floor(a[0]); }},
    {"ceil", "", [](Operands a) { return std::ceil(a[0]); }},
    // Ties are left out, since languages differ on them.
    {"round", "", [](Operands a) { return std::abs(std::fmod(a[0], 1)) == 0.5L ? NAN : std::round(a[0]); }},
    {"trunc", "", [](Operands a) { return std::trunc(a[0]); }},
    {"if<=", "(if {} <= {} then {} else {})", [](Operands a) { return choose(a[0] <= a[1], a); }},
    {"if<", "(if {} < {} then {} else {})", [](Operands a) { return choose(a[0] < a[1], a); }},
    {"if=", "(if {} = {} then {} else {})", [](Operands a) { return choose(a[0] == a[1], a); }},
    {"if and", "(if {} >= 1 and {} <= 2 then {} else {})",
     [](Operands a) { return choose(a[0] >= 1 && a[1] <= 2, a); }},
    {"if or not", "(if {} > 1 or not {} > 0 then {} else {})",
     [](Operands a) { return choose(a[0] > 1 || !(a[1] > 0), a); }},
});

// Arithmetic that ends on a short binary fraction is exact in doubles too.
bool is_round(Real value) { return std::abs(value) < 1e12L && std::floor(value * 1024) == value * 1024; }

}  // namespace

Formula::Formula(std::string_view name, std::vector<Formula> operands) : operands_(std::move(operands)) {
  const auto* const found = std::ranges::find(operations, name, &Operation::name);
  if (found == operations.end()) throw std::invalid_argument(std::string(name));
  operation_ = static_cast<int>(found - operations.begin());
}

Formula Formula::variable(int index) {
  Formula formula;
  formula.variable_ = index;
  return formula;
}

std::string Formula::text() const {
  if (variable_ >= 0) return fmt::format("x{}", variable_);
  if (operation_ < 0) return number_ < 0 ? fmt::format("({})", number_) : fmt::format("{}", number_);
  std::array<std::string, 4> texts;
  std::ranges::transform(operands_, texts.begin(), &Formula::text);
  const Operation& operation = operations[operation_];
  if (operation.pattern.empty()) return fmt::format("{}({})", operation.name, texts[0]);
  return fmt::format(fmt::runtime(operation.pattern), texts[0], texts[1], texts[2], texts[3]);
}

bool Formula::may_have_pole() const {
  if (operation_ < 0) return false;
  const std::string_view name = operations[operation_].name;
  const Formula& last = operands_.back();
  const bool varies = last.operation_ >= 0 || last.variable_ >= 0;
  return name.starts_with("log") || name == "tan" || name == "atanh" || (name == "/" && varies) ||
         (name == "^" && (varies || last.number_ < 0)) || std::ranges::any_of(operands_, &Formula::may_have_pole);
}

bool Formula::has_only(const std::vector<bool>& variables) const {
  if (variable_ >= 0) return variables[variable_];
  return std::ranges::all_of(operands_, [&](const Formula& operand) { return operand.has_only(variables); });
}

long double Formula::discrete_part(std::span<const double> x, const std::vector<bool>& is_discrete) const {
  if (has_only(is_discrete)) return at(x).value;
  const std::string_view name = operation_ < 0 ? "" : operations[operation_].name;
  if (name != "+" && name != "-") return 0;
  const long double second = operands_[1].discrete_part(x, is_discrete);
  return operands_[0].discrete_part(x, is_discrete) + (name == "+" ? second : -second);
}

long double Formula::constant_part() const {
  if (operation_ < 0) return variable_ < 0 ? number_ : 0;
  const std::string_view name = operations[operation_].name;
  if (name != "+" && name != "-" && name != "*") return 0;
  const long double first = operands_[0].constant_part();
  const long double second = operands_[1].constant_part();
  return name == "*" ? first * second : name == "+" ? first + second : first - second;
}

Estimate Formula::at(std::span<const double> x) const {
  if (operation_ < 0) return {variable_ >= 0 ? x[variable_] : number_};
  const Operation& operation = operations[operation_];
  Operands values{};
  Operands errors{};
  for (std::size_t k = 0; k < operands_.size(); ++k) {
    const Estimate operand = operands_[k].at(x);
    if (std::isnan(operand.value) && operands_.size() < 4) return {NAN};
    values[k] = operand.value;
    errors[k] = operand.error;
  }
  const Real value = operation.apply(values);
  if (!(std::abs(value) <= largest_value) || (value != 0 && std::abs(value) < 1 / largest_value)) return {NAN};
  // tanh rounds to 1 long before it gets there.
  const bool is_exact =
      value == 0 || (is_round(value) && operation.name != "tanh" &&
                     (operation.name == "*" || operation.name == "/" ||
                      std::ranges::all_of(values, [](Real a) { return std::isnan(a) || is_round(a); })));
  Real error = is_exact ? 0 : rounding * std::abs(value);
  for (std::size_t k = 0; k < operands_.size(); ++k) {
    if (errors[k] == 0) continue;
    Real worst = 0;
    const Real low = values[k] - errors[k];
    const Real high = values[k] + errors[k];
    // Zero is where the poles are, and an equality holds at one value only.
    const Real special = operation.name == "if=" && k < 2 ? values[1 - k] : 0;
    for (const Real probe : {low, high, low < special && high > special ? special : high}) {
      Operands moved = values;
      moved[k] = probe;
      const Real change = std::abs(operation.apply(moved) - value);
      if (!std::isfinite(change)) return {NAN};
      worst = std::max(worst, change);
    }
    error += worst;
  }
  // Two comparisons that are both too close to call can only turn together.
  const auto is_close = [&](int k, Real limit) { return errors[k] > 0 && std::abs(values[k] - limit) <= errors[k]; };
  if (operation.name == "if and" && is_close(0, 1) && is_close(1, 2)) return {NAN};
  if (operation.name == "if or not" && is_close(0, 1) && is_close(1, 0)) return {NAN};
  if (error > largest_error * std::max<Real>(1, std::abs(value))) return {NAN};
  return {value, error};
}

}  // namespace minlp::truth

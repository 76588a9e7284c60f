#include <fmt/format.h>

#include "tests/truth/typed_model.hpp"

namespace minlp::truth {
namespace {

constexpr int most_attempts = 20;

double short_decimal(double value) { return std::stod(fmt::format("{:.3g}", value)); }

// Operands are drawn in braces or in statements of their own, whose order the language fixes.
class Generator {
 public:
  explicit Generator(std::uint64_t seed) : dice_(seed) {}

  TypedModel run() && {
    const bool is_large = dice_.chance(0.12);
    has_odd_units_ = dice_.chance(0.35);
    is_bounded_ = dice_.chance(0.55);
    is_shaped_ = dice_.chance(is_large ? 0.8 : 0.45);
    for (int count = is_large ? 4 + dice_.below(9) : 1 + dice_.below(3); count > 0; --count) add_variable();
    const bool has_switch = dice_.chance(0.15);
    if (has_switch) model_.variables.push_back({0, 1, true});
    if (is_large || dice_.chance(0.5)) {
      for (const TypedVariable& variable : model_.variables) model_.planted.push_back(variable.sample(dice_));
    }
    model_.maximises = dice_.chance(0.4);
    model_.objective = defined_function(model_.maximises ? -1 : 1, is_large ? 6 : 3);
    for (int count = is_large ? 2 + dice_.below(6) : dice_.below(3); count > 0; --count) add_row();
    if (has_switch) add_big_m_rows();
    return std::move(model_);
  }

 private:
  double unit() { return has_odd_units_ && dice_.chance(0.5) ? dice_.one_of({1e-6, 1e-3, 1e3, 1e6, 1e9}) : 1; }
  double size() { return dice_.one_of({1.0, 1.0, 2.0, 3.0, 0.5, 0.3, 0.1, 1.7, 5.0, 10.0}); }
  double number() {
    const double sign = dice_.chance(0.35) ? -1 : 1;
    return sign * size();
  }
  int any_variable() { return dice_.below(static_cast<int>(model_.variables.size())); }

  void add_variable() {
    TypedVariable variable{.is_integer = dice_.chance(0.3)};
    if (!variable.is_integer) variable.unit = unit();
    const double lower = dice_.one_of({0, 0, 0, 0, 1, -1, -3, -5, 2});
    const double width = dice_.chance(0.03) ? 0 : dice_.one_of({1, 2, 3, 5, 5, 10, 10, 100});
    if (is_bounded_ || dice_.chance(0.7)) variable.lower = short_decimal(lower * variable.unit);
    if (is_bounded_ || dice_.chance(0.4)) variable.upper = short_decimal((lower + width) * variable.unit);
    model_.variables.push_back(variable);
  }

  Formula in_its_unit(int j) const {
    const double unit = model_.variables[j].unit;
    if (unit == 1) return Formula::variable(j);
    return unit > 1 ? Formula::variable(j) / unit : std::round(1 / unit) * Formula::variable(j);
  }
  Formula leaf() { return in_its_unit(any_variable()); }
  static Formula times(double weight, const Formula& formula) { return weight == 1 ? formula : weight * formula; }

  Formula affine() {
    Formula sum = leaf();
    if (dice_.chance(0.3)) sum = times(number(), sum);
    if (dice_.chance(0.25)) sum = {dice_.chance(0.5) ? "+" : "-", {sum, leaf()}};
    if (dice_.chance(0.35)) sum = {dice_.chance(0.5) ? "+" : "-", {sum, size()}};
    return sum;
  }

  Formula anything(int depth) {
    if (depth == 0) return affine();
    const auto inner = [&] { return anything(dice_.below(depth)); };
    const auto inner_or_number = [&] { return dice_.chance(0.5) ? inner() : Formula(number()); };
    switch (dice_.below(16)) {
      case 0:
      case 1:
      case 2:
        return {dice_.one_of({"*", "*", "*", "/", "+", "-"}), {inner(), inner()}};
      case 3:
      case 4:
      case 5:
        return {"^", {inner(), dice_.one_of({2.0, 2.0, 2.0, 3.0, 4.0, 0.5, 0.3, 1.5, -1.0, -2.0, -0.5})}};
      case 6:
        return {dice_.one_of({"min", "max"}), {inner(), inner_or_number()}};
      case 7:
        return {dice_.one_of({"/", "/", "^", "mod", "atan2"}), {inner_or_number(), inner()}};
      case 8:
        return {dice_.one_of({"sin", "cos", "sin", "cos", "tan", "asin", "acos", "atan"}), {inner()}};
      case 9:
        return {dice_.one_of({"sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "log10", "negate"}), {inner()}};
      case 10:
        if (dice_.chance(0.2)) return {"mod", {inner(), size()}};
        if (dice_.chance(0.6)) return {dice_.one_of({"floor", "ceil", "round", "trunc"}), {inner()}};
        return {dice_.one_of({"if<=", "if<", "if=", "if and", "if or not"}),
                {inner(), inner_or_number(), inner(), inner_or_number()}};
      default:
        return {dice_.one_of({"abs", "abs", "sqrt", "sqrt", "exp", "log"}), {inner()}};
    }
  }

  // These two are convex and concave on most boxes, so that the local methods have something to prove too.
  Formula convex(int depth) {
    const auto inner = [&](double sign) { return depth > 0 && dice_.chance(0.4) ? shaped(sign, depth - 1) : affine(); };
    const auto square = [&] { return Formula("^", {affine(), 2}); };
    switch (dice_.below(11)) {
      case 0:
      case 1:
        return square();
      case 2:
        return {"abs", {affine()}};
      case 3:
        return {"max", {inner(1), inner(1)}};
      case 4:
        return {dice_.one_of({"exp", "exp", "cosh"}), {inner(1)}};
      case 5:
        return {"sqrt", {dice_.chance(0.3) ? square() : Formula("+", {square(), square()})}};
      case 6:
        return {"/", {dice_.chance(0.5) ? square() : Formula(size()), inner(-1)}};
      case 7:
        return {"^", {inner(1), dice_.one_of({1.5, 2.0, 3.0, 4.0})}};
      case 8: {
        const Formula x = affine();
        return x * Formula("log", {dice_.chance(0.7) ? x : x / leaf()});
      }
      case 9:
        return {"log", {Formula("+", {size(), Formula("exp", {inner(1)})})}};
      default:
        return {"negate", {inner(-1)}};
    }
  }

  Formula concave(int depth) {
    const auto inner = [&] { return depth > 0 && dice_.chance(0.4) ? concave(depth - 1) : affine(); };
    switch (dice_.below(8)) {
      case 0:
        return {"sqrt", {inner()}};
      case 1:
        return {"log", {dice_.chance(0.5) ? inner() : 1 + inner()}};
      case 2:
        return {"min", {inner(), inner()}};
      case 3:
        return {"sqrt", {Formula("*", {leaf(), inner()})}};
      case 4:
        return {"*", {Formula("^", {leaf(), 0.3}), Formula("^", {inner(), dice_.one_of({0.6, 0.7})})}};
      case 5:
        return dice_.chance(0.5) ? Formula("abs", {leaf()}) : Formula("sqrt", {Formula("^", {leaf(), 2})});
      case 6:
        return {"sqrt", {Formula("-", {size(), convex(0)})}};
      default:
        return {"negate", {convex(depth - 1)}};
    }
  }

  Formula shaped(double sign, int depth) { return sign > 0 ? convex(depth) : concave(depth); }

  // In a shaped model, sign × function is convex; a sign of 0 asks for an affine one.
  Formula function(double sign, int most_terms) {
    const auto term = [&]() -> Formula {
      if (dice_.chance(0.3) || (is_shaped_ && sign == 0)) return {"*", {number(), leaf()}};
      const Formula atom = is_shaped_ ? shaped(sign, 1) : anything(1 + dice_.below(3));
      return times(is_shaped_ ? size() : number(), atom);
    };
    Formula sum = term();
    for (int count = dice_.below(most_terms); count > 0; --count) sum = sum + term();
    last_unit_ = unit();
    return times(last_unit_, sum);
  }

  // Defined at the planted point, if there is one.
  Formula defined_function(double sign, int most_terms) {
    for (int attempt = 0; attempt < most_attempts; ++attempt) {
      Formula formula = function(sign, most_terms);
      if (model_.planted.empty() || std::abs(formula.at(model_.planted).value) < 1e6 * last_unit_) return formula;
    }
    last_unit_ = 1;
    return leaf();
  }

  void add_row() {
    const double sign = dice_.chance(model_.planted.empty() ? 0.05 : 0.3) ? 0 : dice_.one_of({1, -1});
    TypedRow row{defined_function(sign, 3)};
    double side = short_decimal(number() * last_unit_);
    if (!model_.planted.empty()) {
      side = static_cast<double>(row.body.at(model_.planted).value);
      const double slack = std::max(size() * last_unit_, std::abs(side) / 10);
      if (sign != 0 && dice_.chance(0.8)) side = short_decimal(side + sign * slack);
    }
    if (sign >= 0) row.upper = side;
    if (sign <= 0) row.lower = side;
    if (sign > 0 && !is_shaped_ && dice_.chance(0.1))
      row.lower = short_decimal(side - 20 * last_unit_ - std::abs(side));
    model_.rows.push_back(std::move(row));
  }

  // The last variable switches a quantity on, which then has a minimum.
  void add_big_m_rows() {
    const Formula on = Formula::variable(static_cast<int>(model_.variables.size()) - 1);
    const double big_m = dice_.one_of({1e2, 1e3, 1e4, 1e6, 1e8, 1e10});
    const Formula load = dice_.chance(0.7) ? leaf() : convex(0);
    const double least = size();
    for (TypedRow row :
         {TypedRow{load - big_m * on, -INFINITY, 0}, TypedRow{load + big_m * (1 - on), least, INFINITY, big_m}}) {
      const long double value = model_.planted.empty() ? 0 : row.body.at(model_.planted).value;
      if (model_.planted.empty() || (value >= row.lower && value <= row.upper)) model_.rows.push_back(std::move(row));
    }
    model_.objective = model_.objective + number() * on;
  }

  Dice dice_;
  TypedModel model_;
  bool has_odd_units_ = false;
  bool is_bounded_ = false;
  bool is_shaped_ = false;
  double last_unit_ = 1;  // Of the last function.
};

}  // namespace

TypedModel generate(std::uint64_t seed) { return Generator(seed).run(); }

}  // namespace minlp::truth

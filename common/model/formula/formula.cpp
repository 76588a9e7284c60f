// A Formula at a point. formula_ranges.cpp has it on a box.
#include "common/model/formula/formula.hpp"

#include <cmath>
#include <limits>

#include "common/model/formula/logistic.hpp"
#include "common/model/intervals/rounding.hpp"

namespace minlp {
namespace {

constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

double outer_slope(const OuterFunction& outer, double operand, double value) {
  if (outer.op == Op::power && operand == 0 && outer.parameter < 1) return outer.scale * infinity;
  if (outer.op == Op::exp) return outer.parameter * value;
  if (outer.op == Op::log) return outer.scale / operand;
  if (outer.op == Op::power && value != 0) return outer.parameter * value / operand;
  const Interval slope = outer.derivatives(Interval::point(operand)).first;
  return slope.lower == slope.upper ? slope.lower : (slope.lower + slope.upper) / 2;
}

}  // namespace

double Formula::step_value(const Step& step) const {
  double value = step.constant;
  switch (step.kind) {
    case Kind::sum:
      if (step.divisor != 0) return values_[step.operands[0]] / step.divisor;
      for (std::size_t k = 0; k < step.operands.size(); ++k) value += step.weights[k] * values_[step.operands[k]];
      break;
    case Kind::polynomial:
      for (std::size_t k = step.weights.size(); k-- > 0;) value = value * values_[step.operands[0]] + step.weights[k];
      break;
    case Kind::entropy: {
      const double u = values_[step.operands[0]];
      value = u == 0 ? 0 : u * std::log(u);
      break;
    }
    case Kind::logistic:
      value = logistic(values_[step.operands[0]]);
      break;
    default:
      operand_values_.clear();
      for (const int operand : step.operands) operand_values_.push_back(values_[operand]);
      value = apply_operator(step.op, operand_values_);
  }
  return std::isfinite(value) ? value : undefined;
}

double Formula::value(std::span<const double> arguments) const {
  for (std::size_t s = 0; s < steps_.size(); ++s) {
    values_[s] = s < arguments.size() ? arguments[s] : step_value(steps_[s]);
  }
  return values_.back();
}

double Formula::step_slope(const Step& step, double direction) const {
  const auto value = [&](std::size_t k) { return values_[step.operands[k]]; };
  const auto slope = [&](std::size_t k) { return slopes_[step.operands[k]]; };
  const double own = values_[&step - steps_.data()];
  double total = 0;
  if (step.kind == Kind::sum) {
    for (std::size_t k = 0; k < step.operands.size(); ++k) total += step.weights[k] * slope(k);
    return total;
  }
  if (step.kind == Kind::polynomial) {
    for (std::size_t k = step.weights.size(); k-- > 1;) {
      total = total * value(0) + static_cast<double>(k) * step.weights[k];
    }
    return total * slope(0);
  }
  if (step.kind == Kind::entropy) return (1 + std::log(value(0))) * slope(0);
  if (step.kind == Kind::logistic) return own * (value(0) > 0 ? logistic(-value(0)) : 1 - own) * slope(0);
  switch (step.op) {
    case Op::abs:
      return (value(0) != 0 ? value(0) : direction * slope(0)) < 0 ? -slope(0) : slope(0);
    case Op::min:
    case Op::max: {
      const double sign = step.op == Op::max ? direction : -direction;
      total = -infinity;
      for (std::size_t k = 0; k < step.operands.size(); ++k) {
        if (value(k) == own) total = std::max(total, sign * slope(k));
      }
      return sign * total;
    }
    case Op::multiply:
      return slope(0) * value(1) + value(0) * slope(1);
    case Op::divide:
      return (slope(0) - own * slope(1)) / value(1);
    case Op::if_then_else:
      return slope(value(0) != 0 ? 1 : 2);
    case Op::remainder:
      return slope(0) - std::round((value(0) - own) / value(1)) * slope(1);
    case Op::atan2:
      return (value(1) * slope(0) - value(0) * slope(1)) / (value(0) * value(0) + value(1) * value(1));
    default:
      break;
  }
  if (step.outer) return outer_slope(*step.outer, values_[step.outer->operand], own) * slopes_[step.outer->operand];
  if (step.op == Op::power) return own * (slope(1) * std::log(value(0)) + value(1) * slope(0) / value(0));
  // What is left has a jet only where it is constant.
  return 0;
}

/// To first order. log(tanh(10)) has only half of its digits.
double Formula::step_error(const Step& step) const {
  const auto value = [&](std::size_t k) { return std::abs(values_[step.operands[k]]); };
  const auto error = [&](std::size_t k) { return errors_[step.operands[k]]; };
  const auto s = &step - steps_.data();
  const double own = std::abs(values_[s]);
  double inherited = 0;
  if (step.kind == Kind::sum) {
    for (std::size_t k = 0; k < step.operands.size(); ++k) {
      const double weight = std::abs(step.weights[k]);
      const bool is_exact = weight == 1 && step.operands.size() + (step.constant != 0 ? 1 : 0) <= 2;
      inherited += weight * (error(k) + (is_exact ? 0 : proof_tolerance::epsilon * value(k)));
    }
  } else if (step.kind != Kind::operation || step.outer) {
    const int inner = step.outer ? step.outer->operand : step.operands[0];
    inherited = errors_[inner] > 0 ? std::abs(slopes_[s] / slopes_[inner]) * errors_[inner] : 0;
  } else if (step.op == Op::multiply) {
    inherited = error(0) * value(1) + value(0) * error(1);
  } else if (step.op == Op::divide) {
    inherited = (error(0) + own * error(1)) / value(1);
  }
  return (std::isfinite(inherited) ? inherited : 0) + (step.operands.empty() ? 0 : proof_tolerance::epsilon * own);
}

Formula::Tangent Formula::tangent(double t, double direction) const {
  values_[0] = t;
  slopes_[0] = 1;
  double magnitude = 0;
  for (std::size_t s = 1; s < steps_.size(); ++s) {
    const Step& step = steps_[s];
    values_[s] = step_value(step);
    slopes_[s] = step_slope(step, direction);
    errors_[s] = step_error(step);
    if (step.kind != Kind::polynomial) continue;
    double size = 0;
    for (std::size_t k = step.weights.size(); k-- > 0;) {
      size = size * std::abs(values_[step.operands[0]]) + std::abs(step.weights[k]);
    }
    // Only the polynomial of the last sum is in the result's units.
    if (s + 2 == steps_.size()) magnitude += size;
    errors_[s] += static_cast<double>(step.weights.size()) * proof_tolerance::epsilon * size;
  }
  const Step& last = steps_.back();
  for (std::size_t k = 0; k < last.operands.size(); ++k) {
    magnitude += std::abs(last.weights[k] * values_[last.operands[k]]);
  }
  return {values_.back(), slopes_.back(), magnitude + errors_.back() / rounding_allowance};
}

}  // namespace minlp

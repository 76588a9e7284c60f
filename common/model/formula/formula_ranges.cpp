// A Formula on a box: its range, the reverse step, and its derivatives' ranges.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/model/formula/formula.hpp"
#include "common/model/formula/logistic.hpp"
#include "common/model/intervals/outward.hpp"
#include "common/model/intervals/rounding.hpp"
#include "common/model/operators/handler.hpp"

namespace minlp {
namespace {

constexpr Interval zero{0, 0};
constexpr Interval whole_line;

/// The derivative of this order, by Horner's rule.
Interval polynomial_range(std::span<const double> coefficients, Interval t, int order) {
  Interval total = zero;
  for (int k = static_cast<int>(coefficients.size()) - 1; k >= order; --k) {
    const double factor = order == 0 ? 1 : (order == 1 ? k : k * (k - 1));
    total = total * t + factor * coefficients[k];
  }
  return total;
}

Interval entropy_range(Interval u) {
  u = intersection(u, nonnegative);
  if (u.is_empty()) return u;
  const auto at = [](double t) { return t == 0 ? 0 : t * std::log(t); };
  const double lowest = std::clamp(1 / std::numbers::e, u.lower, u.upper);
  return {at(lowest), std::max(at(u.lower), at(u.upper))};
}

Interval logistic_range(Interval u) {
  return {outward::around(logistic(u.lower)).lower, std::min(outward::around_positive(logistic(u.upper)).upper, 1.0)};
}

/// Whether it holds a real number, and no NaN.
bool is_sound(Interval a) { return a.lower <= a.upper && a.lower < infinity && a.upper > -infinity; }

void add(Jet& total, double weight, const Jet& term) {
  total = {total.value + weight * term.value, total.first + weight * term.first, total.second + weight * term.second};
}

Jet product(const Jet& a, const Jet& b) {
  return {a.value * b.value, a.first * b.value + a.value * b.first,
          a.second * b.value + 2 * (a.first * b.first) + a.value * b.second};
}

/// A step's own range is tighter than the one that comes with its derivatives.
void take_derivatives(const Jet& from, Jet& jet) { jet = {jet.value, from.first, from.second}; }

/// The outer function's derivatives are taken over the values of `inner`.
void chain(const Jet& inner, Interval first, Interval second, Jet& jet) {
  jet = {jet.value, first * inner.first, second * power(inner.first, 2) + first * inner.second};
}

/// The divisor has one sign.
Jet quotient(const Jet& dividend, const Jet& divisor) {
  Jet inverse{reciprocal(divisor.value)};
  chain(divisor, -power(divisor.value, -2), 2 * power(divisor.value, -3), inverse);
  return product(dividend, inverse);
}

/// The larger of two, after both were multiplied by `sign`.
Jet extremum(const Jet& a, const Jet& b, double sign) {
  const Interval left = sign * a.value;
  const Interval right = sign * b.value;
  if (left.lower >= right.upper) return a;
  if (right.lower >= left.upper) return b;
  return {hull(a.value, b.value), hull(a.first, b.first), whole_line};
}

void differentiate_remainder(const Jet& dividend, const Jet& modulus, Jet& jet) {
  if (modulus.value.contains(0)) return;
  const Interval ratio = outward::quotient(dividend.value, modulus.value);
  const double times = std::trunc(ratio.lower);
  if (times != std::trunc(ratio.upper)) return;
  jet.first = dividend.first - times * modulus.first;
  jet.second = dividend.second - times * modulus.second;
}

void differentiate_angle(const Jet& y, const Jet& x, Jet& jet) {
  const Interval squared_radius = power(x.value, 2) + power(y.value, 2);
  const bool may_jump = x.value.lower < 0 && y.value.lower < 0 && y.value.upper >= 0;
  if (may_jump || squared_radius.lower == 0) return;
  const Interval inverse = reciprocal(squared_radius);
  jet.first = (x.value * y.first - y.value * x.first) * inverse;
  const Interval radial = x.value * x.first + y.value * y.first;
  jet.second = (x.value * y.second - y.value * x.second - 2 * (jet.first * radial)) * inverse;
}

}  // namespace

std::span<const Interval> Formula::operand_ranges(const Step& step) const {
  operand_ranges_.clear();
  for (const int operand : step.operands) operand_ranges_.push_back(jets_[operand].value);
  return operand_ranges_;
}

Interval Formula::step_range(const Step& step) const {
  const std::span<const Interval> operands = operand_ranges(step);
  const bool has_empty = std::ranges::any_of(operands, &Interval::is_empty);
  if (step.kind == Kind::operation) return without_overflow(image(step.op, operands));
  if (has_empty) return empty_interval;
  if (step.kind == Kind::entropy) return without_overflow(entropy_range(operands[0]));
  if (step.kind == Kind::logistic) return logistic_range(operands[0]);
  if (step.kind == Kind::polynomial) return without_overflow(polynomial_range(step.weights, operands[0], 0));
  if (step.divisor != 0) {
    return without_overflow(
        hull(Interval::point(operands[0].lower / step.divisor), Interval::point(operands[0].upper / step.divisor)));
  }
  Interval total = Interval::point(step.constant);
  for (std::size_t k = 0; k < operands.size(); ++k) total = total + without_overflow(step.weights[k] * operands[k]);
  return without_overflow(total);
}

Interval Formula::range(std::span<const Interval> arguments) const {
  for (std::size_t s = 0; s < steps_.size(); ++s) {
    jets_[s].value = s < arguments.size() ? arguments[s] : step_range(steps_[s]);
  }
  return jets_.back().value;
}

void Formula::narrow_operands(const Step& step, Interval result) const {
  const auto require = [&](std::size_t k, Interval allowed) {
    is_required_[step.operands[k]] = 1;
    Interval& range = jets_[step.operands[k]].value;
    range = intersection(range, allowed);
  };
  const std::span<const Interval> operands = operand_ranges(step);
  if (step.kind == Kind::operation && step.op == Op::if_then_else) {
    const bool may_hold = operands[0] != zero && !intersection(operands[1], result).is_empty();
    const bool may_fail = operands[0].contains(0) && !intersection(operands[2], result).is_empty();
    require(0, may_hold ? whole_line : zero);
    const Op condition = steps_[step.operands[0]].op;
    if (!may_fail && condition >= Op::less && condition <= Op::logical_not) require(0, Interval::point(1));
    if (may_hold != may_fail) require(may_hold ? 1 : 2, result);
    return;
  }
  if (step.kind == Kind::operation && handler_of(step.op).may_ignore_operands) return;
  for (std::size_t k = 0; k < operands.size(); ++k) {
    if (step.kind == Kind::operation) {
      require(k, rounded_outward(preimage(step.op, result, operands, static_cast<int>(k))));
    } else if (step.kind == Kind::sum && operands.size() <= 2 && step.weights[k] != 0) {
      const Interval rest = operands.size() == 1 ? zero : rounded_outward(step.weights[1 - k] * operands[1 - k]);
      require(k, (1 / step.weights[k]) * (result - rest - rounded_outward(Interval::point(step.constant))));
    } else {
      require(k, whole_line);
    }
  }
}

void Formula::narrow(Interval& result, std::span<Interval> arguments) const {
  range(arguments);
  for (Jet& jet : jets_) jet.value = rounded_outward(jet.value);
  result = intersection(result, jets_.back().value);
  jets_.back().value = result;
  is_required_.assign(steps_.size(), 0);
  is_required_.back() = 1;
  for (std::size_t s = steps_.size(); s-- > 0;) {
    if (is_required_[s] == 0) continue;
    if (jets_[s].value.is_empty()) {
      result = empty_interval;
      return;
    }
    if (s < arguments.size()) {
      arguments[s] = intersection(arguments[s], rounded_outward(jets_[s].value));
    } else {
      narrow_operands(steps_[s], rounded_outward(jets_[s].value));
    }
  }
}

/// Leaves the derivatives as the whole line where it knows none.
void Formula::differentiate(const Step& step, Jet& jet) const {
  const auto operand = [&](std::size_t k) -> const Jet& { return jets_[step.operands[k]]; };
  if (step.kind == Kind::operation && step.op == Op::if_then_else) {
    const Interval condition = operand(0).value;
    if (operand(0).has_slope() && (condition == zero || !condition.contains(0)))
      jet = operand(condition == zero ? 2 : 1);
    return;
  }
  if (!std::ranges::all_of(step.operands, [&](int s) { return jets_[s].has_slope(); })) return;
  if (step.kind == Kind::sum) {
    Jet total;
    for (std::size_t k = 0; k < step.operands.size(); ++k) add(total, step.weights[k], operand(k));
    take_derivatives(total, jet);
    return;
  }
  const Jet& u = operand(0);
  if (step.kind == Kind::polynomial) {
    chain(u, polynomial_range(step.weights, u.value, 1), polynomial_range(step.weights, u.value, 2), jet);
  } else if (step.kind == Kind::entropy) {
    if (u.value.lower >= 0) chain(u, image(Op::log, u.value) + 1, reciprocal(u.value), jet);
  } else if (step.kind == Kind::logistic) {
    // It is (1 + tanh(u / 2)) / 2.
    const auto [first, second] = handler_of(Op::tanh).derivatives(0.5 * u.value);
    chain(u, 0.25 * first, 0.125 * second, jet);
  } else if (step.op == Op::abs) {
    take_derivatives(extremum(u, {-u.value, -u.first, -u.second}, 1), jet);
    if (u.value.has_one_sign()) chain(u, Interval::point(u.value.lower >= 0 ? 1 : -1), zero, jet);
  } else if (step.op == Op::min || step.op == Op::max) {
    Jet chosen = u;
    for (std::size_t k = 1; k < step.operands.size(); ++k) {
      chosen = extremum(chosen, operand(k), step.op == Op::max ? 1 : -1);
    }
    take_derivatives(chosen, jet);
  } else if (step.op == Op::multiply) {
    take_derivatives(product(u, operand(1)), jet);
  } else if (step.outer) {
    const Jet& inner = jets_[step.outer->operand];
    if (intersection(step.outer->domain(), inner.value) != inner.value) return;
    if (step.outer->has_pole() && !inner.value.has_one_sign()) return;
    const auto [first, second] = step.outer->derivatives(inner.value);
    if (first != whole_line) chain(inner, first, second, jet);
  } else if (step.op == Op::divide) {
    if (operand(1).value.has_one_sign()) take_derivatives(quotient(u, operand(1)), jet);
  } else if (step.op == Op::power) {
    if (u.value.lower <= 0) return;
    Jet logarithm{image(Op::log, u.value)};
    chain(u, reciprocal(u.value), -power(u.value, -2), logarithm);
    chain(product(logarithm, operand(1)), jet.value, jet.value, jet);
  } else if (step.op == Op::remainder) {
    differentiate_remainder(u, operand(1), jet);
  } else if (step.op == Op::atan2) {
    differentiate_angle(u, operand(1), jet);
  } else if (jet.value.is_point()) {
    jet.first = jet.second = zero;
  }
}

Jet Formula::jet(Interval t) const {
  jets_[0] = {t, {1, 1}, zero};
  for (std::size_t s = 1; s < steps_.size(); ++s) {
    Jet jet{step_range(steps_[s]), whole_line, whole_line};
    if (!jet.value.is_empty()) differentiate(steps_[s], jet);
    if (!is_sound(jet.first)) jet.first = whole_line;
    if (!is_sound(jet.second) || !jet.has_slope()) jet.second = whole_line;
    jets_[s] = jet;
  }
  return jets_.back();
}

}  // namespace minlp

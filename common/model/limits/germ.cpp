#include "common/model/limits/germ.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/model/intervals/outward.hpp"
#include "common/model/operators/handler.hpp"
#include "common/model/tolerances.hpp"

namespace minlp {
namespace {

using Limit = Germ::Limit;

/// What diverges is beyond any number in the end, and what vanishes is within its reciprocal.
constexpr double beyond = 1e100;
constexpr Germ undefined{.is_defined = false, .is_continuous = false};

bool is_bounded(const Germ& germ) { return germ.range.lower > -infinity && germ.range.upper < infinity; }
bool is_away_from_zero(const Germ& germ) { return !germ.range.contains(0); }

/// Draws the conclusions that the range and the order allow.
Germ settled(Germ germ) {
  if (germ.range.is_empty()) return undefined;
  if (is_away_from_zero(germ)) germ.sign = germ.range.lower > 0 ? 1 : -1;
  if (germ.sign == 0) return {.range = germ.range, .is_continuous = germ.is_continuous};
  if (is_away_from_zero(germ) && is_bounded(germ)) germ.order = 0;
  if (germ.order > model_tolerance::same_order) germ.limit = Limit::zero;
  if (germ.order < -model_tolerance::same_order) germ.limit = Limit::infinite;
  if (germ.limit == Limit::zero) germ.range = germ.sign * Interval{0, 1 / beyond};
  if (germ.limit == Limit::infinite) germ.range = germ.sign * Interval{beyond, infinity};
  return germ;
}

Germ enclosed(Op op, std::span<const Germ> operands) {
  std::vector<Interval> ranges;
  for (const Germ& operand : operands) ranges.push_back(operand.range);
  const Interval range = image(op, ranges);
  const bool may_jump = handler_of(op).shape == Shape::stepped && !range.is_point();
  return {.range = range, .is_continuous = !may_jump && std::ranges::all_of(operands, &Germ::is_continuous)};
}

/// For a result whose size is that of `like`, up to a bounded factor.
Germ of_same_size(Germ result, const Germ& like, int sign) {
  result.sign = sign;
  result.limit = like.limit;
  result.order = like.order;
  return result;
}

/// No greater than the order, even where that is not known.
double least_order(const Germ& germ) {
  if (germ.range == Interval::point(0)) return infinity;
  if (!std::isnan(germ.order)) return germ.order;
  return is_bounded(germ) ? 0 : -infinity;
}

Germ add(Germ sum, std::span<const Germ> terms) {
  const Germ& leader = *std::ranges::min_element(
      terms, {}, [](const Germ& term) { return std::isnan(term.order) ? infinity : term.order; });
  const auto gives_way = [&](const Germ& term) {
    return least_order(term) > leader.order + model_tolerance::same_order ||
           (least_order(term) >= leader.order && (leader.sign * term.range).lower >= 0);
  };
  if (std::ranges::all_of(terms, gives_way)) {
    sum.sign = leader.sign;
    sum.order = leader.order;
  }
  for (const Germ& term : terms) {
    if (term.limit != Limit::infinite || (term.sign * sum.range).lower == -infinity) continue;
    sum.sign = term.sign;
    sum.limit = Limit::infinite;
  }
  return sum;
}

Germ multiply(Germ product, const Germ& a, const Germ& b) {
  product.sign = a.sign * b.sign;
  product.order = a.order + b.order;
  if ((a.limit == Limit::infinite && is_away_from_zero(b)) || (b.limit == Limit::infinite && is_away_from_zero(a))) {
    product.limit = Limit::infinite;
  }
  if ((a.limit == Limit::zero && is_bounded(b)) || (b.limit == Limit::zero && is_bounded(a))) {
    product.limit = Limit::zero;
  }
  return product;
}

Germ raise(const Germ& base, double exponent) {
  if ((!is_integer(exponent) && base.range.lower < 0) || (exponent < 0 && base.sign == 0)) return undefined;
  Germ result{.range = outward::power(base.range, exponent), .is_continuous = base.is_continuous};
  if (exponent == 0) return settled(result);
  result.sign = is_odd(exponent) ? base.sign : std::abs(base.sign);
  result.order = exponent * base.order;
  if (base.limit != Limit::unknown) {
    result.limit = (base.limit == Limit::zero) == (exponent > 0) ? Limit::zero : Limit::infinite;
  }
  return settled(result);
}

Germ growing_exponentially(Germ result, const Germ& u, int sign) {
  if (u.limit != Limit::infinite) return result;
  return of_same_size(
      result, {.limit = u.limit, .order = u.order < -model_tolerance::same_order ? -infinity : Germ::unknown_order},
      sign);
}

Germ growing_logarithmically(Germ result, const Germ& u, int sign) {
  return of_same_size(result, {.limit = Limit::infinite, .order = std::isfinite(u.order) ? 0 : Germ::unknown_order},
                      sign);
}

Germ exponential(Germ result, const Germ& u) {
  result.sign = 1;
  if (!u.diverges(-1)) return growing_exponentially(result, u, 1);
  return of_same_size(
      result, {.limit = Limit::zero, .order = u.order < -model_tolerance::same_order ? infinity : Germ::unknown_order},
      1);
}

Germ extremum(Germ result, std::span<const Germ> operands, int sign) {
  for (const Germ& operand : operands) {
    const auto is_passed = [&](const Germ& other) {
      return &other == &operand || (sign * other.range).upper <= (sign * operand.range).lower;
    };
    if (std::ranges::all_of(operands, is_passed)) return operand;
  }
  if (std::ranges::any_of(operands, [&](const Germ& u) { return u.diverges(sign); })) return Germ::diverging(sign);
  if (std::ranges::all_of(operands, [&](const Germ& u) { return u.diverges(-sign); })) return Germ::diverging(-sign);
  return result;
}

Germ function_of_one(Op op, Germ result, const Germ& u) {
  if (intersection(handler_of(op).domain, u.range) != u.range) return undefined;
  const bool is_infinite = u.limit == Limit::infinite;
  switch (op) {
    case Op::negate:
      return of_same_size(result, u, -u.sign);
    case Op::abs:
      return of_same_size(result, u, std::abs(u.sign));
    case Op::sqrt:
      return raise(u, 0.5);
    case Op::exp:
      return exponential(result, u);
    case Op::log:
    case Op::log10:
      if (u.sign == 0) return undefined;
      return u.limit == Limit::unknown ? result : growing_logarithmically(result, u, is_infinite ? 1 : -1);
    case Op::cosh:
      return growing_exponentially(result, u, 1);
    case Op::floor:
    case Op::ceil:
      return is_infinite ? of_same_size(result, u, u.sign) : result;
    case Op::tan:
    case Op::atanh:
      if (!is_bounded(result)) return undefined;
      [[fallthrough]];
    case Op::sin:
    case Op::asin:
    case Op::atan:
    case Op::tanh:
      return u.limit == Limit::zero ? of_same_size(result, u, u.sign) : result;
    case Op::sinh:
      return u.limit == Limit::zero ? of_same_size(result, u, u.sign) : growing_exponentially(result, u, u.sign);
    case Op::asinh:
    case Op::acosh:
      return is_infinite ? growing_logarithmically(result, u, u.sign) : result;
    default:
      return result;
  }
}

Germ general_power(const Germ& base, const Germ& exponent) {
  if (exponent.range.is_point()) return raise(base, exponent.range.lower);
  const Germ logarithm = apply_operator(Op::log, std::array{base});
  return apply_operator(Op::exp, std::array{apply_operator(Op::multiply, std::array{exponent, logarithm})});
}

}  // namespace

Germ Germ::within(Interval range) { return settled({.range = range}); }

Germ Germ::power_of_parameter(int sign, double order) { return settled({.sign = sign, .order = order}); }

Germ Germ::diverging(int sign) { return settled({.sign = sign, .limit = Limit::infinite}); }

Germ apply_operator(Op op, std::span<const Germ> operands) {
  const Germ& a = operands.front();
  const Germ& b = operands.back();
  if (op == Op::if_then_else && a.is_defined && (a.sign != 0 || a.range == Interval::point(0))) {
    Germ chosen = operands[a.sign != 0 ? 1 : 2];
    chosen.is_continuous = chosen.is_continuous && a.is_continuous;
    return chosen;
  }
  if (op == Op::black_box || !std::ranges::all_of(operands, &Germ::is_defined)) return undefined;
  if (op == Op::power) return general_power(a, b);
  if ((op == Op::divide || op == Op::remainder) && b.sign == 0) return undefined;
  Germ result = enclosed(op, operands);
  if (op == Op::sum) {
    result = add(result, operands);
  } else if (op == Op::multiply || op == Op::divide) {
    result = multiply(result, a, op == Op::divide ? raise(b, -1) : b);
  } else if (op == Op::min || op == Op::max) {
    result = extremum(result, operands, op == Op::max ? 1 : -1);
  } else if (operands.size() == 1) {
    result = function_of_one(op, result, a);
  }
  return result.is_defined ? settled(result) : undefined;
}

}  // namespace minlp

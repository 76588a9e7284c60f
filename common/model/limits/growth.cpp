#include "common/model/limits/growth.hpp"

#include "common/model/intervals/outward.hpp"
#include "common/model/proof_tolerances.hpp"

namespace minlp::growth {
namespace {

// Orders are multiples of this step and at most this large, so that their sums are exact.
constexpr double order_step = 0x1p-16;
constexpr double highest_order = 1024;
constexpr Range from_zero{{0}, {infinity}};

PowerLaw operator-(PowerLaw a) { return {0 - a.factor, a.order}; }

/// A law that is no greater, with an order that may be stored.
PowerLaw law_below(double factor, Interval order) {
  if (factor == 0 || std::isinf(factor)) return {factor};
  if (factor > 0) {
    if (order.lower < -highest_order) return {};
    return {factor, std::floor(std::min(order.lower, highest_order) / order_step) * order_step};
  }
  if (order.upper > highest_order) return {-infinity};
  return {factor, std::ceil(std::max(order.upper, -highest_order) / order_step) * order_step};
}

PowerLaw law_above(double factor, Interval order) { return -law_below(-factor, order); }

bool ends_higher(PowerLaw a, PowerLaw b) {
  const bool are_alike = std::isfinite(a.factor) && std::isfinite(b.factor) &&
                         (std::min(a.factor, b.factor) > 0 || std::max(a.factor, b.factor) < 0);
  return are_alike && a.order != b.order ? (a.order > b.order) == (a.factor > 0) : a.factor > b.factor;
}

PowerLaw below_both(PowerLaw a, PowerLaw b) {
  if (a.factor > b.factor) std::swap(a, b);
  if (std::isinf(a.factor) || b.factor == infinity || (a.factor <= 0 && b.factor >= 0)) return a;
  return {a.factor, a.factor > 0 ? std::min(a.order, b.order) : std::max(a.order, b.order)};
}

/// The term of the lower order is dropped if it is positive, and else takes the higher one.
PowerLaw below_sum(PowerLaw a, PowerLaw b) {
  if (a.factor == -infinity || b.factor == -infinity) return {-infinity};
  if (a.factor == 0 || b.factor == 0) return a.factor == 0 ? b : a;
  if (a.order < b.order) std::swap(a, b);
  if (a.order > b.order && b.factor > 0) return a;
  return law_below(outward::sum_down(a.factor, b.factor), Interval::point(a.order));
}

PowerLaw below_product(Range a, Range b) {
  PowerLaw least{infinity};
  for (const PowerLaw x : {a.lower, a.upper}) {
    for (const PowerLaw y : {b.lower, b.upper}) {
      const double factor = outward::product_down(x.factor, y.factor);
      if (factor > 0 && (std::isinf(x.factor) || std::isinf(y.factor))) continue;
      least = below_both(least, law_below(factor, Interval::point(x.order + y.order)));
    }
  }
  return least;
}

/// Below sign(a) |a|^exponent, for an exponent above zero that is known within its rounding.
PowerLaw below_power(PowerLaw a, Interval exponent) {
  if (a.factor == 0 || std::isinf(a.factor)) return a;
  const Interval size = widened(outward::around_positive(std::pow(std::abs(a.factor), exponent.lower)),
                                proof_tolerance::magnified_rounding);
  return law_below(a.factor > 0 ? size.lower : -size.upper, outward::product(a.order, exponent));
}

Range odd_power(Range a, Interval exponent) {
  return {below_power(a.lower, exponent), -below_power(-a.upper, exponent)};
}

/// Since t^order >= 1 + order log t.
PowerLaw above_logarithm(PowerLaw a) {
  if (a.factor <= 0 || a.factor == infinity) return {infinity};
  const double at_one = outward::around(std::log(a.factor)).upper;
  if (a.order <= 0) return {at_one};
  const double factor = std::max(at_one, 1.0);
  return law_above(factor, outward::quotient(Interval::point(a.order), Interval::point(factor)));
}

}  // namespace

Interval Range::values() const {
  const auto least = [](PowerLaw a) {
    if (a.factor > 0) return a.order >= 0 ? a.factor : 0;
    return a.order <= 0 ? a.factor : -infinity;
  };
  return {least(lower), 0 - least(-upper)};
}

double Range::end() const {
  if (!ends_higher(lower, upper)) return infinity;
  if (lower.factor > upper.factor) return 1;
  return std::max(1.0, std::pow(upper.factor / lower.factor, 1 / (lower.order - upper.order)));
}

Range meet(Range a, Range b) {
  return {ends_higher(b.lower, a.lower) ? b.lower : a.lower, ends_higher(a.upper, b.upper) ? b.upper : a.upper};
}

Range operator-(Range a) { return {-a.upper, -a.lower}; }
Range operator+(Range a, Range b) { return {below_sum(a.lower, b.lower), -below_sum(-a.upper, -b.upper)}; }
Range operator*(Range a, Range b) { return {below_product(a, b), -below_product(-a, b)}; }

Range inverse(Range a) {
  if (a.lower.factor < 0 && a.upper.factor <= 0) return -inverse(-a);
  if (a.lower.factor < 0 || a.upper.factor <= 0) return {};
  const auto factor_of = [](PowerLaw law) { return outward::quotient({1, 1}, Interval::point(law.factor)); };
  Range result = from_zero;
  if (a.upper.factor < infinity) result.lower = law_below(factor_of(a.upper).lower, Interval::point(-a.upper.order));
  if (a.lower.factor > 0) result.upper = law_above(factor_of(a.lower).upper, Interval::point(-a.lower.order));
  return result;
}

Range larger(Range a, Range b) { return {meet(a, b).lower, -below_both(-a.upper, -b.upper)}; }
Range size_of(Range a) { return meet(larger(a, -a), from_zero); }

Range raised(Range base, double exponent) {
  if (exponent == 0) return Range::constant({1, 1});
  if (exponent < 0) return inverse(raised(base, -exponent));
  if (!is_odd(exponent)) base = is_integer(exponent) ? size_of(base) : meet(base, from_zero);
  return odd_power(base, Interval::point(exponent));
}

// exp(c t^order) >= exp(c) t^(c order) for c, order > 0.
Range exponential(Range a) {
  const auto at_one = [](double value) { return outward::around_positive(std::exp(value)); };
  const auto order_of = [](PowerLaw law) { return outward::product(law.factor, Interval::point(law.order)); };
  const Interval values = a.values();
  Range result = Range::constant({at_one(values.lower).lower, at_one(values.upper).upper});
  if (a.lower.factor > 0 && a.lower.order > 0) result.lower = law_below(result.lower.factor, order_of(a.lower));
  if (a.upper.factor < 0 && a.upper.order > 0) result.upper = law_above(result.upper.factor, order_of(a.upper));
  return result;
}

Range logarithm(Range a) {
  a = meet(a, from_zero);
  return {-above_logarithm(inverse(a).upper), above_logarithm(a.upper)};
}

Range cofactor(Range product, Range other) {
  const auto excludes_zero = [](Range a) { return a.lower.factor > 0 || a.upper.factor < 0; };
  return excludes_zero(product) || excludes_zero(other) ? product * inverse(other) : Range{};
}

Range with_size(Range result, Range base) {
  result = meet(result, from_zero);
  if (base.lower.factor >= 0) return result;
  return base.upper.factor <= 0 ? -result : Range{-result.upper, result.upper};
}

Range with_power(Range result, Range base, double exponent) {
  if (exponent == 0) return {};
  if (!is_odd(exponent)) result = meet(result, from_zero);
  if (exponent < 0) return with_power(inverse(result), base, -exponent);
  const Range root = odd_power(result, outward::quotient({1, 1}, Interval::point(exponent)));
  return is_integer(exponent) && !is_odd(exponent) ? with_size(root, base) : root;
}

}  // namespace minlp::growth

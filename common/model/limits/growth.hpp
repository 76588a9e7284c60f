#pragma once

#include "common/model/intervals/interval.hpp"

/// Interval arithmetic whose ends are powers of a parameter t >= 1. Where plain intervals make [0, ∞) of t² / √t, these
/// keep the order of growth. All of it is rounded outward, and holds wherever the operation is defined.
namespace minlp::growth {

/// factor × t^order. A factor that is zero or infinite has the order 0.
struct PowerLaw {
  double factor = 0;
  double order = 0;
};

/// A value that lies between two laws, for each t >= 1.
struct Range {
  PowerLaw lower{-infinity};
  PowerLaw upper{infinity};

  static Range constant(Interval values) { return {{values.lower}, {values.upper}}; }
  /// Holds it for all t.
  Interval values() const;
  /// Beyond this t it is empty. Infinite if that is not shown.
  double end() const;
};

/// Of each side, the law that is tighter for large t.
Range meet(Range a, Range b);

Range operator-(Range a);
Range operator+(Range a, Range b);
Range operator*(Range a, Range b);
Range inverse(Range a);
Range size_of(Range a);
Range larger(Range a, Range b);
Range raised(Range base, double exponent);
Range exponential(Range a);
Range logarithm(Range a);

/// Holds each x for which x × other can lie in the product.
Range cofactor(Range product, Range other);
/// Holds each x of the base whose size, or whose power, lies in the result.
Range with_size(Range result, Range base);
Range with_power(Range result, Range base, double exponent);

}  // namespace minlp::growth

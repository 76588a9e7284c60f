#pragma once

#include "common/model/intervals/interval.hpp"

/// Interval arithmetic that holds the exact result. An end that is exact stays as it is, and one that overflows stops
/// at the largest number. The operands must not be empty.
namespace minlp::outward {

/// No less than the exact result. Zero times infinity is zero.
double sum_up(double a, double b);
double product_up(double a, double b);
inline double sum_down(double a, double b) { return -sum_up(-a, -b); }
inline double product_down(double a, double b) { return 0 - product_up(-a, b); }

inline Interval sum(Interval a, Interval b) { return {sum_down(a.lower, b.lower), sum_up(a.upper, b.upper)}; }
Interval product(Interval a, Interval b);
inline Interval product(double a, Interval b) { return product(Interval::point(a), b); }
/// Over the nonzero part of the divisor.
Interval quotient(Interval a, Interval b);
/// Over the part of the base where it is defined.
Interval power(Interval base, double exponent);
Interval square_root(Interval a);
/// Holds the exact value of a function for which the C library gave `value`. A zero counts as exact.
Interval around(double value);
/// The same for a function that is positive, whose zero is an underflow.
Interval around_positive(double value);

}  // namespace minlp::outward

#pragma once

#include <cstdint>
#include <limits>
#include <span>

#include "common/model/intervals/interval.hpp"

namespace minlp {

/// What is proved of a value along a path, for all small enough values of the path's parameter s > 0.
struct Germ {
  enum class Limit : std::uint8_t { unknown, zero, infinite };
  static constexpr double unknown_order = std::numeric_limits<double>::quiet_NaN();

  Interval range;
  bool is_defined = true;
  bool is_continuous = true;
  int sign = 0;                  ///< Not 0 only if the value is never 0.
  Limit limit = Limit::unknown;  ///< Known only with the sign.
  double order = unknown_order;  ///< The limit of log |value| / log s; known only with the sign.

  static Germ within(Interval range);
  /// sign × s^order, up to a factor between two positive constants.
  static Germ power_of_parameter(int sign, double order);
  /// With no order known.
  static Germ diverging(int sign);

  bool diverges(int towards) const { return is_defined && limit == Limit::infinite && sign == towards; }
};

Germ apply_operator(Op op, std::span<const Germ> operands);

}  // namespace minlp

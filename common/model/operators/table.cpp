#include <array>

#include "common/model/operators/toolkit.hpp"

namespace minlp {
namespace operators {
namespace {

// Constants, variables and black boxes.
constexpr OperatorHandler opaque{
    .may_ignore_operands = true,
    .value = [](Values) { return undefined; },
    .image = [](Ranges) { return Interval{}; },
};

// In the order of Op.
constexpr std::array table{
    &opaque, &opaque,     &sum,   &min,         &max,        &multiply,    &divide,       &power, &atan2, &remainder,
    &negate, &abs,        &sqrt,  &exp,         &log,        &log10,       &sin,          &cos,   &tan,   &asin,
    &acos,   &atan,       &sinh,  &cosh,        &tanh,       &asinh,       &acosh,        &atanh, &floor, &ceil,
    &less,   &less_equal, &equal, &logical_and, &logical_or, &logical_not, &if_then_else, &opaque};
static_assert(table.size() == static_cast<std::size_t>(Op::black_box) + 1);

}  // namespace
}  // namespace operators

const OperatorHandler& handler_of(Op op) { return *operators::table[static_cast<std::size_t>(op)]; }

double apply_operator(Op op, std::span<const double> operands) {
  const OperatorHandler& handler = handler_of(op);
  if (operands.empty()) return op == Op::sum ? 0 : operators::undefined;
  const bool lacks_operand =
      !handler.may_ignore_operands && std::ranges::any_of(operands, [](double a) { return std::isnan(a); });
  return lacks_operand ? operators::undefined : handler.value(operands);
}

Interval image(Op op, std::span<const Interval> operands) {
  constexpr double largest = std::numeric_limits<double>::max();
  const OperatorHandler& handler = handler_of(op);
  if (!handler.may_ignore_operands && std::ranges::any_of(operands, &Interval::is_empty)) return empty_interval;
  const Interval values = handler.image(operands);
  if (values.is_empty()) return empty_interval;
  // An interval that holds only an infinity would make sums NaN.
  return {std::isnan(values.lower) ? -infinity : std::min(values.lower, largest),
          std::isnan(values.upper) ? infinity : std::max(values.upper, -largest)};
}

Interval preimage(Op op, Interval result, std::span<const Interval> operands, int k) {
  const OperatorHandler& handler = handler_of(op);
  if (result.is_empty()) return empty_interval;
  if (!handler.may_ignore_operands && std::ranges::any_of(operands, &Interval::is_empty)) return empty_interval;
  return handler.preimage != nullptr ? handler.preimage(result, operands, k) : handler.domain;
}

}  // namespace minlp

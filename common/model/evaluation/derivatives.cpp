#include "common/model/evaluation/derivatives.hpp"

#include <array>

#include "common/model/operators/toolkit.hpp"

namespace minlp::evaluation {
namespace {

UnaryResult unclamped(const Unary& f, double u) {
  if (f.form == Unary::Form::plain) return handler_of(f.op).unary(u);
  if (f.form == Unary::Form::over_argument) {
    const double value = u == 0 ? operators::undefined : f.constant / u;
    const double inverse = 1 / u;
    return {value, -value * inverse, 2 * value * inverse * inverse};
  }
  if (f.form != Unary::Form::power_of_constant) return operators::to_power(u, f.constant);
  const double value = apply_operator(Op::power, std::array{f.constant, u});
  const double rate = f.constant > 0 ? std::log(f.constant) : 0;
  return {value, rate * value, rate * rate * value};
}

}  // namespace

UnaryResult Unary::general(double u) const {
  const UnaryResult f = unclamped(*this, u);
  return {f.value, finite(f.slope), finite(f.curvature)};
}

bool Unary::is_smooth() const {
  return form == Form::plain ? handler_of(op).contact == nullptr : contact(0) == Contact::tangent;
}

Contact Unary::contact(double u) const {
  if (form == Form::to_constant_power) return operators::power_contact(u, constant);
  if (form == Form::power_of_constant && constant <= 0) return Contact::none;
  return form == Form::plain && handler_of(op).contact != nullptr ? handler_of(op).contact({&u, 1}) : Contact::tangent;
}

BinaryResult differentiate(Op op, double a, double b) {
  const BinaryResult f = handler_of(op).binary(a, b);
  return {f.value, finite(f.a), finite(f.b), finite(f.aa), finite(f.ab), finite(f.bb)};
}

std::optional<UnaryCall> as_unary_call(const ExpressionGraph& graph, ExprId id) {
  using enum Unary::Form;
  const Op op = graph.node(id).op;
  const std::span<const ExprId> operands = graph.operands(id);
  if (operands.size() == 1 && handler_of(op).unary != nullptr && op != Op::negate)
    return UnaryCall{{.op = op}, operands[0]};
  if (operands.size() != 2) return std::nullopt;
  const ExprNode& left = graph.node(operands[0]);
  const ExprNode& right = graph.node(operands[1]);
  if (op == Op::multiply && operands[0] == operands[1]) return UnaryCall{{square, op, 2}, operands[0]};
  if (op == Op::divide && left.op == Op::constant) return UnaryCall{{over_argument, op, left.value}, operands[1]};
  if (op != Op::power) return std::nullopt;
  if (left.op == Op::constant) return UnaryCall{{power_of_constant, op, left.value}, operands[1]};
  if (right.op != Op::constant) return std::nullopt;
  if (right.value == 0.5) return UnaryCall{{.op = Op::sqrt}, operands[0]};
  if (right.value == -1) return UnaryCall{{over_argument, op, 1}, operands[0]};
  return UnaryCall{{right.value == 2 ? square : to_constant_power, op, right.value}, operands[0]};
}

}  // namespace minlp::evaluation

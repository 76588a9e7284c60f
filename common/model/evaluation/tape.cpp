#include "common/model/evaluation/tape.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/model/proof_tolerances.hpp"
#include "common/model/tolerances.hpp"

namespace minlp::evaluation {
namespace {

void sweep_back(std::span<const Tape::Edge> edges, double* adjoints) {
  for (auto edge = edges.rbegin(); edge != edges.rend(); ++edge) {
    adjoints[edge->from] += edge->partial * adjoints[edge->to];
  }
}

/// As sweep_back. A slope that is only rounding, as that of x / (5 x) is, would pass for a real one and get a
/// multiplier.
void sweep_back_to_gradient(std::span<const Tape::Edge> edges, double* adjoints) {
  for (auto edge = edges.rbegin(); edge != edges.rend(); ++edge) {
    const double term = edge->partial * adjoints[edge->to];
    const double sum = adjoints[edge->from] + term;
    adjoints[edge->from] = std::abs(sum) < proof_tolerance::function_rounding * std::abs(term) ? 0 : sum;
  }
}

}  // namespace

Tape::Tape(Program program)
    : variables_(std::move(program.variables)),
      instructions_(std::move(program.instructions)),
      black_boxes_(std::move(program.black_boxes)) {
  const std::vector<double> cells(variables_.size() + instructions_.size());
  live_ = {cells, cells, std::move(program.edges), std::move(program.second_partials)};
  tangents_ = second_adjoints_ = cells;
  inert_.resize(cells.size());
  int widest = 0;
  for (const Instruction& instruction : instructions_) {
    if (instruction.kind >= Kind::binary) widest = std::max(widest, instruction.last_edge - instruction.first_edge);
  }
  arguments_.resize(widest);
  box_gradient_.resize(widest);
}

void Tape::run() {
  ++runs_;
  has_gradient_ = false;
  const double* values = live_.values.data();
  double* result = live_.values.data() + variables_.size();
  for (const Instruction& instruction : instructions_) {
    Edge* edges = live_.edges.data() + instruction.first_edge;
    switch (instruction.kind) {
      case Kind::linear: {
        double sum = instruction.constant;
        for (int k = 0; k < instruction.last_edge - instruction.first_edge; ++k) {
          sum += edges[k].partial * values[edges[k].from];
        }
        *result = sum;
        break;
      }
      case Kind::unary: {
        const UnaryResult f = instruction.unary(values[edges[0].from]);
        *result = f.value;
        edges[0].partial = finite(f.slope);
        live_.second_partials[instruction.extra].partial = f.curvature / 2;
        break;
      }
      case Kind::multiply:
        *result = values[edges[0].from] * values[edges[1].from];
        edges[0].partial = finite(values[edges[1].from]);
        edges[1].partial = finite(values[edges[0].from]);
        break;
      case Kind::binary: {
        const BinaryResult f = differentiate(instruction.op, values[edges[0].from], values[edges[1].from]);
        SecondPartial* second_partials = &live_.second_partials[instruction.extra];
        *result = f.value;
        edges[0].partial = f.a;
        edges[1].partial = f.b;
        second_partials[0].partial = f.ab;
        second_partials[1].partial = f.aa / 2;
        second_partials[2].partial = f.bb / 2;
        break;
      }
      case Kind::choice:
        *result = run_choice(instruction);
        break;
      case Kind::black_box:
        *result = run_black_box(instruction);
        break;
    }
    ++result;
  }
}

/// min, max and if_then_else pass one operand on; comparisons and logic are flat.
double Tape::run_choice(const Instruction& instruction) {
  const int count = instruction.last_edge - instruction.first_edge;
  Edge* edges = live_.edges.data() + instruction.first_edge;
  const std::span arguments(arguments_.data(), count);
  for (int k = 0; k < count; ++k) arguments[k] = live_.values[edges[k].from];
  const double value = apply_operator(instruction.op, arguments);
  const auto passed_operand = handler_of(instruction.op).passed_operand;
  const int chosen = passed_operand != nullptr ? passed_operand(arguments) : count;
  for (int k = 0; k < count; ++k) edges[k].partial = k == chosen ? 1 : 0;
  return value;
}

double Tape::run_black_box(const Instruction& instruction) {
  const int count = instruction.last_edge - instruction.first_edge;
  Edge* edges = live_.edges.data() + instruction.first_edge;
  const std::span arguments(arguments_.data(), count);
  const std::span gradient(box_gradient_.data(), count);
  for (int k = 0; k < count; ++k) arguments[k] = live_.values[edges[k].from];
  std::ranges::fill(gradient, 0);
  const bool is_defined = std::ranges::all_of(arguments, [](double a) { return std::isfinite(a); });
  const double value = is_defined ? black_boxes_[instruction.extra].evaluate(arguments, gradient) : std::nan("");
  for (int k = 0; k < count; ++k) edges[k].partial = finite(gradient[k]);
  return value;
}

std::span<const double> Tape::gradient() {
  const std::span gradient(live_.adjoints.data(), variables_.size());
  if (!std::exchange(has_gradient_, true)) {
    std::ranges::fill(live_.adjoints, 0);
    live_.adjoints.back() = 1;
    sweep_back_to_gradient(live_.edges, live_.adjoints.data());
    for (double& entry : gradient) entry = finite(entry);
  }
  return gradient;
}

Contact Tape::contact_of(const Instruction& instruction) {
  const int count = instruction.last_edge - instruction.first_edge;
  const Edge* edges = live_.edges.data() + instruction.first_edge;
  for (int k = 0; k < count; ++k) {
    if (std::abs(edges[k].partial) >= largest_derivative && inert_[edges[k].from] == 0) return Contact::none;
  }
  if (instruction.kind == Kind::unary) return instruction.unary.contact(live_.values[edges[0].from]);
  const auto contact = handler_of(instruction.op).contact;
  if (contact == nullptr || (instruction.op == Op::if_then_else && inert_[edges[0].from] != 0)) return Contact::tangent;
  for (int k = 0; k < count; ++k) arguments_[k] = live_.values[edges[k].from];
  if (instruction.op == Op::power && inert_[edges[1].from] != 0) {
    return Unary{Unary::Form::to_constant_power, Op::power, arguments_[1]}.contact(arguments_[0]);
  }
  return contact({arguments_.data(), static_cast<std::size_t>(count)});
}

bool Tape::is_inert(const Instruction& instruction, Contact contact) const {
  const std::span edges(live_.edges.data() + instruction.first_edge, live_.edges.data() + instruction.last_edge);
  const auto is_still = [&](const Edge& edge) { return inert_[edge.from] != 0; };
  const auto is_zero = [&](const Edge& edge) { return is_still(edge) && live_.values[edge.from] == 0; };
  if (std::ranges::all_of(edges, is_still)) return true;
  if (instruction.kind == Kind::multiply) return std::ranges::any_of(edges, is_zero);
  if (instruction.kind == Kind::binary) return instruction.op == Op::divide && is_zero(edges[0]);
  const OperatorHandler& handler = handler_of(instruction.kind == Kind::unary ? instruction.unary.op : instruction.op);
  return handler.shape == Shape::stepped && handler.passed_operand == nullptr && contact == Contact::tangent;
}

bool Tape::supports(double sign, const std::function<bool(int)>& is_fixed) {
  const auto is_cut_off = [](double slope) { return std::abs(slope) >= largest_derivative; };
  if (std::ranges::any_of(gradient(), is_cut_off)) return false;
  std::size_t cell = 0;
  for (const int variable : variables_) inert_[cell++] = is_fixed(variable) ? 1 : 0;
  for (const Instruction& instruction : instructions_) {
    const Contact contact = contact_of(instruction);
    inert_[cell] = is_inert(instruction, contact) ? 1 : 0;
    if (inert_[cell] == 0 && !stays_above(contact, sign * live_.adjoints[cell])) return false;
    ++cell;
  }
  return true;
}

void Tape::multiply_by_hessian(const State& state) {
  double* tangents = tangents_.data();
  double* seconds = second_adjoints_.data();
  std::fill_n(tangents + variables_.size(), instructions_.size(), 0);
  std::ranges::fill(second_adjoints_, 0);
  for (const Edge& edge : state.edges) tangents[edge.to] += edge.partial * tangents[edge.from];
  for (const SecondPartial& second : state.second_partials) {
    const double weight = state.adjoints[second.to] * second.partial;
    seconds[second.a] += weight * tangents[second.b];
    seconds[second.b] += weight * tangents[second.a];
  }
  for (std::size_t k = 0; !black_boxes_.empty() && k < instructions_.size(); ++k) {
    if (instructions_[k].kind == Kind::black_box) {
      seed_black_box(state, instructions_[k], state.adjoints[variables_.size() + k]);
    }
  }
  sweep_back(state.edges, seconds);
}

/// A black box gives no second derivatives, so its gradient is differenced along the tangent, or against it.
void Tape::seed_black_box(const State& state, const Instruction& instruction, double adjoint) {
  const int count = instruction.last_edge - instruction.first_edge;
  const Edge* edges = state.edges.data() + instruction.first_edge;
  double speed = 0;
  for (int k = 0; k < count; ++k) {
    speed = std::max(speed, std::abs(tangents_[edges[k].from]) / (1 + std::abs(state.values[edges[k].from])));
  }
  if (adjoint == 0 || speed == 0 || !std::isfinite(state.values[edges[0].to])) return;
  const std::span arguments(arguments_.data(), count);
  const std::span gradient(box_gradient_.data(), count);
  for (const double step : {model_tolerance::difference_step / speed, -model_tolerance::difference_step / speed}) {
    for (int k = 0; k < count; ++k) arguments[k] = state.values[edges[k].from] + step * tangents_[edges[k].from];
    std::ranges::fill(gradient, 0);
    if (!std::isfinite(black_boxes_[instruction.extra].evaluate(arguments, gradient))) continue;
    for (int k = 0; k < count; ++k) {
      second_adjoints_[edges[k].from] += adjoint * finite((gradient[k] - edges[k].partial) / step);
    }
    return;
  }
}

void Tape::lower_hessian(double* entries) {
  gradient();
  for (std::size_t row = 0; row < variables_.size(); ++row) {
    std::fill_n(tangents_.begin(), variables_.size(), 0);
    tangents_[row] = 1;
    multiply_by_hessian(live_);
    for (std::size_t column = 0; column <= row; ++column) *entries++ = finite(second_adjoints_[column]);
  }
}

void Tape::keep_hessian() {
  gradient();
  kept_ = live_;
}

void Tape::add_hessian_product(double scale, const SparseVector& v, SparseVector& product) {
  for (std::size_t k = 0; k < variables_.size(); ++k) tangents_[k] = v[variables_[k]];
  multiply_by_hessian(kept_);
  for (std::size_t k = 0; k < variables_.size(); ++k) {
    if (second_adjoints_[k] != 0) product.add(variables_[k], scale * finite(second_adjoints_[k]));
  }
}

}  // namespace minlp::evaluation

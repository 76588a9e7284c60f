#include "common/model/limits/tail_probe.hpp"

#include <array>
#include <numbers>

#include "common/model/algebra/rounded.hpp"
#include "common/model/algebra/terms.hpp"
#include "common/model/operators/handler.hpp"
#include "common/model/tolerances.hpp"

namespace minlp {
namespace {

// Terms of a lower order outweigh the leading one near the start, so later starts are tried too. These are
// multiples of where the box begins.
constexpr std::array tail_starts{1.0, 1e2, 1e4, 1e7};
// Far more than the rounding of a length, and than the tolerance of a row.
constexpr double length_margin = 1.01;
constexpr int growth_passes = 3;
constexpr int deepest_logarithm = 3;

Interval around_datum(double value) {
  return widened(Interval::point(value), Rounded::is_whole(value) ? 0 : proof_tolerance::activity_rounding);
}

growth::Range along(Tail tail, growth::Range distance) { return tail.sign > 0 ? distance : -distance; }

}  // namespace

TailProbe::TailProbe(const Model& model) : graph_(model.graph) {
  for (int j = 0; j < model.variable_count(); ++j) variables_.push_back(graph_.variable(j));
  for (int k = 0; k <= model.row_count(); ++k) functions_.push_back(to_expression(graph_, model.function(k)));
  for (const Row& row : model.rows) sides_.push_back({around_datum(row.lower).lower, around_datum(row.upper).upper});
  nodes_ = nodes_below(graph_, functions_);
  ranges_.resize(graph_.size());
}

double TailProbe::length_of(Tail tail, const Box& box, double cutoff, std::span<const Tail> shorter) {
  const double near_end = std::max(1.0, (tail.sign * box[tail.variable]).lower);
  double length = infinity;
  for (const double multiple : tail_starts) {
    const double start = multiple * near_end;
    if (start >= length || std::isinf(start)) break;
    begin(box);
    const growth::PowerLaw distance{start, 1};
    for (const Tail other : shorter) {
      Range& range = ranges_[variables_[other.variable]];
      range = meet(range, along(other, {.upper = distance}));
    }
    ranges_[variables_[tail.variable]] = along(tail, {distance, distance});
    length = std::min(length, length_margin * start * end_of_points(cutoff));
  }
  return length <= model_tolerance::longest_tail * near_end ? length : infinity;
}

void TailProbe::begin(const Box& box) {
  for (const ExprId id : nodes_) ranges_[id] = {};
  for (int j = 0; j < std::ssize(variables_); ++j) ranges_[variables_[j]] = Range::constant(box[j]);
  is_required_.assign(ranges_.size(), 0);
  end_ = infinity;
}

/// The t beyond which there is no point.
double TailProbe::end_of_points(double cutoff) {
  for (int pass = 0; pass < growth_passes && end_ == infinity; ++pass) {
    visits_ += size();
    for (const ExprId id : nodes_) ranges_[id] = meet(ranges_[id], from_operands(id));
    for (std::size_t i = 0; i < sides_.size(); ++i) require(functions_[i], Range::constant(sides_[i]));
    require(functions_.back(), {.upper = {around_datum(cutoff).upper}});
    for (std::size_t k = nodes_.size(); k-- > 0;) {
      if (is_required_[nodes_[k]] != 0) narrow_operands(nodes_[k]);
    }
  }
  return end_;
}

growth::Range TailProbe::from_operands(ExprId id) {
  const std::span<const ExprId> operands = graph_.operands(id);
  const auto of = [&](int k) { return ranges_[operands[k]]; };
  const auto folded = [&](auto join) {
    Range total = of(0);
    for (const ExprId operand : operands.subspan(1)) total = join(total, ranges_[operand]);
    return total;
  };
  const Range half = Range::constant({0.5, 0.5});
  switch (graph_.node(id).op) {
    case Op::constant:
      return Range::constant(around_datum(graph_.node(id).value));
    case Op::variable:
    case Op::black_box:
      return {};
    case Op::sum:
      return folded(std::plus{});
    case Op::max:
      return folded(growth::larger);
    case Op::min:
      return folded([](Range a, Range b) { return -larger(-a, -b); });
    case Op::negate:
      return -of(0);
    case Op::multiply:
      return operands[0] == operands[1] ? raised(of(0), 2) : of(0) * of(1);
    case Op::divide:
      return of(0) * inverse(of(1));
    case Op::power:
      if (const auto exponent = constant_value(graph_, operands[1])) return raised(of(0), *exponent);
      return of(0).lower.factor > 0 ? exponential(of(1) * logarithm(of(0))) : by_intervals(id);
    case Op::abs:
      return size_of(of(0));
    case Op::sqrt:
      return raised(of(0), 0.5);
    case Op::exp:
      return exponential(of(0));
    case Op::cosh:
      return half * (exponential(of(0)) + exponential(-of(0)));
    case Op::sinh:
      return half * (exponential(of(0)) + -exponential(-of(0)));
    case Op::log:
      return logarithm_of(operands[0]);
    case Op::log10:
      return Range::constant(around_datum(std::numbers::log10e)) * logarithm_of(operands[0]);
    case Op::floor:
      return of(0) + Range::constant({-1, 0});
    case Op::ceil:
      return of(0) + Range::constant({0, 1});
    default:
      return by_intervals(id);
  }
}

/// No power bounds exp(x), but x bounds its logarithm, as in log(1 + exp(x)).
growth::Range TailProbe::logarithm_of(ExprId id, int depth) const {
  const Op op = graph_.node(id).op;
  const std::span<const ExprId> operands = graph_.operands(id);
  const Range plain = logarithm(ranges_[id]);
  if (op == Op::exp) return meet(plain, ranges_[operands[0]]);
  if (op == Op::cosh) return meet(plain, size_of(ranges_[operands[0]]) + Range::constant({-1, 0}));
  const auto is_nonnegative = [&](ExprId operand) { return ranges_[operand].lower.factor >= 0; };
  if (depth == deepest_logarithm || !std::ranges::all_of(operands, is_nonnegative)) return plain;
  if (op == Op::multiply)
    return meet(plain, logarithm_of(operands[0], depth + 1) + logarithm_of(operands[1], depth + 1));
  if (op != Op::sum) return plain;
  // A summand that may be zero has a logarithm without a lower end, so the largest is still that of a positive one.
  Range largest = logarithm_of(operands[0], depth + 1);
  for (const ExprId operand : operands.subspan(1)) largest = larger(largest, logarithm_of(operand, depth + 1));
  return meet(plain, largest + Range::constant({0, static_cast<double>(operands.size())}));
}

growth::Range TailProbe::by_intervals(ExprId id) {
  operand_values_.clear();
  for (const ExprId operand : graph_.operands(id)) operand_values_.push_back(ranges_[operand].values());
  if (std::ranges::any_of(operand_values_, &Interval::is_empty)) return {};
  const Interval values = image(graph_.node(id).op, operand_values_);
  return values.is_empty() ? Range{} : Range::constant(values);
}

void TailProbe::narrow_operands(ExprId id) {
  const Op op = graph_.node(id).op;
  const std::span<const ExprId> operands = graph_.operands(id);
  if (operands.empty() || op == Op::black_box || handler_of(op).may_ignore_operands) return;
  const Range result = ranges_[id];
  const ExprId a = operands.front();
  const ExprId b = operands.back();
  const std::optional<double> exponent = op == Op::power ? constant_value(graph_, b) : std::nullopt;
  if (op == Op::sum) {
    narrow_summands(operands, result);
  } else if (op == Op::negate) {
    require(a, -result);
  } else if (op == Op::multiply && a != b) {
    require(a, cofactor(result, ranges_[b]));
    require(b, cofactor(result, ranges_[a]));
  } else if (op == Op::divide) {
    require(a, result * ranges_[b]);
    require(b, cofactor(ranges_[a], result));
  } else if (exponent || op == Op::multiply || op == Op::sqrt) {
    require(a, with_power(result, ranges_[a], exponent.value_or(op == Op::sqrt ? 0.5 : 2)));
  } else if (op == Op::abs) {
    require(a, with_size(result, ranges_[a]));
  } else if (op == Op::exp || op == Op::log) {
    require(a, op == Op::exp ? logarithm(result) : exponential(result));
  } else {
    Range allowed = Range::constant(handler_of(op).domain);
    if (op == Op::max) allowed.upper = result.upper;
    if (op == Op::min) allowed.lower = result.lower;
    for (const ExprId operand : operands) require(operand, allowed);
  }
}

void TailProbe::narrow_summands(std::span<const ExprId> operands, Range sum) {
  later_sums_.assign(operands.size(), Range::constant({0, 0}));
  for (std::size_t k = operands.size() - 1; k > 0; --k) later_sums_[k - 1] = later_sums_[k] + ranges_[operands[k]];
  for (std::size_t k = 0; k < operands.size(); ++k) {
    require(operands[k], sum + -later_sums_[k]);
    sum = sum + -ranges_[operands[k]];
  }
}

void TailProbe::require(ExprId id, Range allowed) {
  is_required_[id] = 1;
  ranges_[id] = meet(ranges_[id], allowed);
  end_ = std::min(end_, ranges_[id].end());
}

}  // namespace minlp

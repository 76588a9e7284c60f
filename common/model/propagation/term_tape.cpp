#include "common/model/propagation/term_tape.hpp"

#include "common/model/algebra/terms.hpp"
#include "common/model/operators/handler.hpp"
#include "common/model/proof_tolerances.hpp"

namespace minlp {
namespace {

using proof_tolerance::epsilon;
using proof_tolerance::function_rounding;

// A bound stands for the decimal that it was rounded from, and x - 1e8 lays that rounding bare.
double error_of_bound(double bound) { return is_integer(bound) ? 0 : epsilon * std::abs(bound); }

// A sum of ends of intervals, from which one can be taken out again even if it is infinite.
struct EndSum {
  double finite = 0;
  double size = 0;
  int infinite = 0;

  void add(double end) {
    if (std::isfinite(end)) {
      finite += end;
      size += std::abs(end);
    } else {
      ++infinite;
    }
  }
  /// No less than the sum of the other ends.
  double at_least_without(double end, double rounding) const {
    const bool is_finite = std::isfinite(end);
    if (infinite > (is_finite ? 0 : 1) || size == infinity) return infinity;
    return finite - (is_finite ? end : 0) + rounding * size;
  }
};

}  // namespace

TermTape::TermTape(const ExpressionGraph& graph, std::span<const ExprId> terms) {
  const std::vector<ExprId> nodes = nodes_below(graph, terms);
  ranges_.resize(nodes.size());
  for (int slot = 0; slot < std::ssize(nodes); ++slot) {
    const ExprNode& node = graph.node(nodes[slot]);
    if (node.op == Op::constant) {
      if (std::isfinite(node.value)) ranges_[slot] = Interval::point(node.value);
      if (std::isnan(node.value)) ranges_[slot] = empty_interval;
    } else if (node.op == Op::variable) {
      leaves_.push_back({node.index, slot});
    } else {
      Step step{node.op, slot, static_cast<int>(operands_.size()), node.operand_count};
      for (const ExprId operand : graph.operands(nodes[slot])) operands_.push_back(position_in(nodes, operand));
      if (step.op == Op::multiply && operands(step)[0] == operands(step)[1]) {
        step.op = Op::power;
        operands_.back() = size();
        ranges_.push_back(Interval::point(2));
      }
      steps_.push_back(step);
      gathered_.resize(std::max<std::size_t>(gathered_.size(), node.operand_count));
    }
  }
  for (const ExprId term : terms) roots_.push_back(position_in(nodes, term));
  narrowed_.resize(ranges_.size());
  mark_required();
}

void TermTape::mark_required() {
  std::vector<char> is_required(ranges_.size());
  for (const int root : roots_) is_required[root] = 1;
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
    step->is_required = is_required[step->slot] != 0;
    if (!step->is_required || step->op == Op::black_box || handler_of(step->op).may_ignore_operands) continue;
    for (const int operand : operands(*step)) is_required[operand] = 1;
  }
}

bool TermTape::narrow_to_domains() {
  bool has_narrowed = false;
  for (const Step& step : steps_) {
    if (!step.is_required || step.operand_count == 0) continue;
    const int operand = operands(step).front();
    const Interval exponent = ranges_[operands(step).back()];
    const bool is_root = step.op == Op::power && exponent.is_point() && !is_integer(exponent.lower);
    const Interval domain = is_root ? nonnegative : handler_of(step.op).domain;
    if (intersection(ranges_[operand], domain) == ranges_[operand]) continue;
    narrow(operand, domain);
    has_narrowed = true;
  }
  return has_narrowed;
}

std::span<const Interval> TermTape::gather(const Step& step) {
  std::ranges::transform(operands(step), gathered_.begin(), [&](int slot) { return ranges_[slot]; });
  return std::span(gathered_).first(step.operand_count);
}

void TermTape::forward(std::span<const double> lower, std::span<const double> upper) {
  for (const auto& [variable, slot] : leaves_) {
    ranges_[slot] = {lower[variable] - error_of_bound(lower[variable]),
                     upper[variable] + error_of_bound(upper[variable])};
  }
  for (const Step& step : steps_) {
    ranges_[step.slot] = image(step.op, gather(step));
    narrowed_[step.slot] = 0;
  }
}

// An empty intersection is left to the next forward pass, which judges it with the row's tolerance.
void TermTape::narrow(int slot, Interval allowed) {
  const Interval narrower = intersection(ranges_[slot], allowed);
  if (!(narrower.lower <= narrower.upper) || narrower == ranges_[slot]) return;
  if (narrower.lower == infinity || narrower.upper == -infinity) return;
  ranges_[slot] = narrower;
  narrowed_[slot] = 1;
}

void TermTape::narrow_summands(const Step& step) {
  const auto before = gather(step);
  EndSum uppers;
  EndSum negated_lowers;
  for (const Interval summand : before) {
    uppers.add(summand.upper);
    negated_lowers.add(-summand.lower);
  }
  const Interval result = widened(ranges_[step.slot], function_rounding);
  const double rounding = epsilon * (step.operand_count + 2);
  for (int k = 0; k < step.operand_count; ++k) {
    narrow(operands(step)[k], {result.lower - uppers.at_least_without(before[k].upper, rounding),
                               result.upper + negated_lowers.at_least_without(-before[k].lower, rounding)});
  }
}

void TermTape::backward() {
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
    if (narrowed_[step->slot] == 0) continue;
    if (step->op == Op::sum) {
      narrow_summands(*step);
      continue;
    }
    const auto before = gather(*step);
    const Interval result = widened(ranges_[step->slot], function_rounding);
    for (int k = 0; k < step->operand_count; ++k) {
      if (before[k].is_point()) continue;
      narrow(operands(*step)[k], preimage(step->op, result, before, k));
    }
  }
}

}  // namespace minlp

#include "common/model/formula/logistic.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace minlp {
namespace {

/// The rounding of a larger exponent would exceed the allowance of an estimator.
constexpr double largest_exponent = 50;

/// coefficient × exp(rate × argument + offset).
struct Exponential {
  double coefficient = 1;
  double rate = 0;
  double offset = 0;
};

}  // namespace

double logistic(double u) { return 1 / (1 + std::exp(-u)); }

std::optional<Logistic> as_logistic(const ExpressionGraph& graph, const Terms& numerator, const Terms& denominator,
                                    const std::function<Terms(ExprId)>& open,
                                    const std::function<bool(ExprId)>& is_leaf) {
  Logistic result{.at_plus = 0};
  const auto expand = [&](const Terms& sum, std::vector<Exponential>& parts) {
    if (sum.constant != 0) parts.push_back({sum.constant});
    return std::ranges::all_of(sum.terms, [&](const WeightedTerm& term) {
      const Op op = graph.node(term.expression).op;
      if ((op != Op::exp && op != Op::sinh && op != Op::cosh) || is_leaf(term.expression)) return false;
      const Terms exponent = open(graph.operands(term.expression)[0]);
      if (exponent.terms.size() != 1 || std::abs(exponent.constant) > largest_exponent) return false;
      const auto [rate, argument] = exponent.terms[0];
      if (result.argument == no_expression) result.argument = argument;
      parts.push_back({op == Op::exp ? term.weight : term.weight / 2, rate, exponent.constant});
      if (op != Op::exp) parts.push_back({term.weight / (op == Op::cosh ? 2 : -2), -rate, -exponent.constant});
      return argument == result.argument;
    });
  };
  std::vector<Exponential> above;
  std::vector<Exponential> below;
  if (!expand(denominator, below) || below.size() != 2 || !expand(numerator, above)) return std::nullopt;
  const auto [first, second] = std::pair(below[0], below[1]);
  const double logarithm = std::log(first.coefficient / second.coefficient);
  if (first.rate == second.rate || !(std::abs(logarithm) <= largest_exponent)) return std::nullopt;
  result.rate = first.rate - second.rate;
  result.shift = first.offset - second.offset + logarithm;
  for (const Exponential& part : above) {
    const Exponential& match = part.rate == first.rate ? first : second;
    double& limit = part.rate == first.rate ? result.at_plus : result.at_minus;
    if (part.rate != match.rate || limit != 0) return std::nullopt;
    limit = part.coefficient / match.coefficient * std::exp(part.offset - match.offset);
  }
  return result;
}

}  // namespace minlp

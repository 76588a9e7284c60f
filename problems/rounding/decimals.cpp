#include "problems/rounding/decimals.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

namespace minlp {
namespace {

constexpr int most_places = 308;
// 0.29 * 100 is 28.999999999999996. This lifts any such product to its integer.
constexpr double lift = 1 + 2 * std::numeric_limits<double>::epsilon();

bool is_constant(const ExpressionGraph& graph, ExprId id) { return graph.node(id).op == Op::constant; }

int whole_places(const ExpressionGraph& graph, ExprId places) {
  return static_cast<int>(std::clamp<double>(graph.node(places).value, -most_places, most_places));
}

/// ceil(x/2 - 1/4) + floor(x/2 + 1/4) has its ties at even numbers, and intervals see that it never falls.
ExprId round_half_even(ExpressionGraph& graph, ExprId x) {
  const ExprId half = graph.apply(Op::multiply, {graph.constant(0.5), x});
  const auto step = [&](Op op, double shift) {
    return graph.apply(op, {graph.apply(Op::sum, {half, graph.constant(shift)})});
  };
  return graph.apply(Op::sum, {step(Op::ceil, -0.25), step(Op::floor, 0.25)});
}

ExprId truncate(ExpressionGraph& graph, ExprId x) {
  const ExprId up = graph.apply(Op::ceil, {x});
  const ExprId down = graph.apply(Op::floor, {x});
  return graph.apply(Op::if_then_else, {graph.apply(Op::less, {x, graph.constant(0)}), up, down});
}

ExprId truncate_lifted(ExpressionGraph& graph, ExprId x) {
  return truncate(graph, graph.apply(Op::multiply, {graph.constant(lift), x}));
}

/// Applies `to_integer` with the point moved. The scale is a positive power of ten where it can be, which is exact.
ExprId at_places(ExpressionGraph& graph, ExprId x, ExprId places, ExprId (*to_integer)(ExpressionGraph&, ExprId)) {
  const bool is_coarse = is_constant(graph, places) && whole_places(graph, places) < 0;
  const ExprId scale = is_constant(graph, places)
                           ? graph.constant(std::pow(10.0, std::abs(whole_places(graph, places))))
                           : graph.apply(Op::power, {graph.constant(10), truncate(graph, places)});
  const ExprId whole = to_integer(graph, graph.apply(is_coarse ? Op::divide : Op::multiply, {x, scale}));
  return graph.apply(is_coarse ? Op::multiply : Op::divide, {whole, scale});
}

}  // namespace

double round_to_places(double x, int places) {
  if (!std::isfinite(x) || places > most_places) return x;
  if (places < 0) {
    const double unit = std::pow(10.0, -std::max(places, -most_places));
    return x - std::remainder(x, unit);  // The remainder is exact, and takes the even quotient of two.
  }
  std::array<char, 2 * most_places + 8> digits{};
  const char* end = std::to_chars(digits.begin(), digits.end(), x, std::chars_format::fixed, places).ptr;
  std::from_chars(digits.data(), end, x);
  return x + 0.0;
}

double truncate_to_places(double x, int places) {
  const double nearest = round_to_places(x, places);
  if (std::abs(nearest) <= std::abs(x)) return nearest;
  return round_to_places(nearest - std::copysign(std::pow(10.0, -places), x), places);
}

ExprId round_to_places(ExpressionGraph& graph, ExprId x, ExprId places) {
  if (is_constant(graph, places)) {
    const int count = whole_places(graph, places);
    if (is_constant(graph, x)) return graph.constant(round_to_places(graph.node(x).value, count));
    if (count == 0) return round_half_even(graph, x);
  }
  return at_places(graph, x, places, round_half_even);
}

ExprId truncate_to_places(ExpressionGraph& graph, ExprId x, ExprId places) {
  if (is_constant(graph, places)) {
    const int count = whole_places(graph, places);
    if (is_constant(graph, x)) return graph.constant(truncate_to_places(graph.node(x).value, count));
    if (count <= 0) return count == 0 ? truncate(graph, x) : at_places(graph, x, places, truncate);
  }
  return at_places(graph, x, places, truncate_lifted);
}

}  // namespace minlp

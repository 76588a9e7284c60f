#include "worker/relaxation/quadratic/narrow_rows.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "worker/relaxation/quadratic/tolerances.hpp"

namespace minlp::quadratic {
namespace {

constexpr std::size_t most_squared_terms = 8;

using Activity = std::vector<std::pair<int, double>>;

struct SquaredRow {
  Interval range;
  std::vector<std::size_t> sides;
};

bool is_small_integer(double number) {
  return std::abs(number) <= tolerance::largest_squared_number && number == std::round(number);
}

bool is_short_and_whole(const QuadraticModel& model, const Side& side) {
  if (!side.is_linear || side.is_equation || side.body.size() < 3 || side.body.size() > most_squared_terms + 1)
    return false;
  return std::ranges::all_of(side.body, [&](const QuadraticTerm& term) {
    const int j = term.second;
    return is_small_integer(term.coefficient) &&
           (j == unit_variable || (model.variables[j].domain == Domain::integer &&
                                   is_small_integer(model.box.lower[j]) && is_small_integer(model.box.upper[j])));
  });
}

Interval range_of(const Activity& activity, const Box& box) {
  Interval range{0, 0};
  for (const auto& [j, a] : activity) {
    range.lower += a * (a > 0 ? box.lower[j] : box.upper[j]);
    range.upper += a * (a > 0 ? box.upper[j] : box.lower[j]);
  }
  return range;
}

Side squared(const Activity& activity, double k) {
  Quadratic body{{unit_variable, unit_variable, k * (k + 1)}};
  for (const auto& [j, a] : activity) body.push_back({unit_variable, j, -(2 * k + 1) * a});
  for (const auto& [i, a] : activity) {
    for (const auto& [j, b] : activity) {
      if (i <= j) body.push_back({i, j, i == j ? a * b : 2 * a * b});
    }
  }
  return {.body = std::move(body), .is_equation = true};
}

}  // namespace

void square_narrow_rows(QuadraticModel& model) {
  std::map<Activity, SquaredRow> rows;
  for (std::size_t k = 0; k < model.sides.size(); ++k) {
    const Quadratic& body = model.sides[k].body;
    if (!is_short_and_whole(model, model.sides[k])) continue;
    const double sign = body[1].coefficient > 0 ? 1 : -1;
    Activity activity;
    for (const QuadraticTerm& term : std::span(body).subspan(1))
      activity.emplace_back(term.second, sign * term.coefficient);
    auto& [range, sides] = rows.try_emplace(activity, SquaredRow{range_of(activity, model.box)}).first->second;
    if (sign > 0) range.lower = std::max(range.lower, -body[0].coefficient);
    if (sign < 0) range.upper = std::min(range.upper, body[0].coefficient);
    sides.push_back(k);
  }
  for (const auto& [activity, row] : rows) {
    if (row.range.upper != row.range.lower + 1) continue;
    for (const std::size_t k : row.sides) model.sides[k].body.clear();
    model.sides.push_back(squared(activity, row.range.lower));
  }
  std::erase_if(model.sides, [](const Side& side) { return side.body.empty(); });
}

}  // namespace minlp::quadratic

#include <utility>

#include "problems/reformulation/reformulation.hpp"

namespace minlp {

PiecewiseLinear PiecewiseLinear::continuing(std::vector<Point> points) {
  const auto slope_from = [&](std::size_t k) -> std::optional<double> {
    if (points.size() < 2 || points[k].x == points[k + 1].x) return std::nullopt;
    return (points[k + 1].y - points[k].y) / (points[k + 1].x - points[k].x);
  };
  PiecewiseLinear shape{.slope_before = slope_from(0), .slope_after = slope_from(points.size() - 2)};
  shape.points = std::move(points);
  return shape;
}

// Beale and Tomlin's weights of the points, in an ordered set of type 2. A ray stands beyond each end, and a member
// that is fixed at 0 parts the two points of a jump.
Function Reformulation::piecewise_linear(const std::string& owner, int variable, const PiecewiseLinear& shape) {
  Function value;
  Row place{.lower = 0, .upper = 0, .body = {.linear = {{variable, -1}}}};
  Row total{.lower = 1, .upper = 1};
  SpecialOrderedSet set{.type = 2};
  const auto add_member = [&](double most, PiecewiseLinear::Point unit) {
    const int j = add_helper(owner, 0, most);
    set.variables.push_back(j);
    set.weights.push_back(static_cast<double>(set.variables.size()));
    if (unit.x != 0) place.body.linear.push_back({j, unit.x});
    if (unit.y != 0) value.linear.push_back({j, unit.y});
    return j;
  };
  const auto add_ray = [&](std::optional<double> slope, double direction, double reach) {
    if (bounds_ == Bounds::may_widen) reach = infinity;
    if (slope && reach > 0) add_member(reach, {direction, direction * *slope});
  };

  const std::vector<PiecewiseLinear::Point>& points = shape.points;
  add_ray(shape.slope_before, -1, points.front().x - model_.variables[variable].lower);
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (k > 0 && points[k].x == points[k - 1].x) add_member(0, {});
    total.body.linear.push_back({add_member(1, points[k]), 1});
  }
  add_ray(shape.slope_after, 1, model_.variables[variable].upper - points.back().x);
  add_helper_row(owner, std::move(place));
  add_helper_row(owner, std::move(total));
  if (set.variables.size() > 2) model_.ordered_sets.push_back(std::move(set));
  return value;
}

}  // namespace minlp

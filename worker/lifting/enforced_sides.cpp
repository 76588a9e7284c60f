#include "worker/lifting/enforced_sides.hpp"

namespace minlp {
namespace {

void pass_on(EnforcedSides sides, double trend, EnforcedSides& part) {
  const bool is_enforced = sides.under || sides.over;
  part.under = part.under || (trend == 0 ? is_enforced : (trend > 0 ? sides.under : sides.over));
  part.over = part.over || (trend == 0 ? is_enforced : (trend > 0 ? sides.over : sides.under));
}

}  // namespace

std::vector<EnforcedSides> enforced_sides_of(const Lifting& lifting, const Box& box,
                                             std::span<const EnforcedSides> has_tangents,
                                             std::span<const char> is_cone) {
  std::vector<EnforcedSides> enforced(lifting.column_count());
  std::vector<char> is_definition(lifting.linear.rows.size());
  for (const int row : lifting.defining_row_of) {
    if (row >= 0) is_definition[row] = 1;
  }
  const auto pass_to_terms = [&](EnforcedSides sides, std::span<const LinearTerm> terms) {
    for (const auto& [column, coefficient] : terms) pass_on(sides, coefficient, enforced[column]);
  };
  pass_to_terms({.under = true}, lifting.linear.objective.linear);
  for (int i = 0; i < lifting.linear.row_count(); ++i) {
    const Row& row = lifting.linear.rows[i];
    if (is_definition[i] != 0 || (i < std::ssize(is_cone) && is_cone[i] != 0)) continue;
    pass_to_terms({row.upper<infinity, row.lower> - infinity}, row.body.linear);
  }
  std::vector<Interval> own_box;
  for (int j = lifting.column_count() - 1; j >= lifting.variable_count(); --j) {
    if (const int row = lifting.defining_row_of[j]; row >= 0) {
      const std::span<const LinearTerm> terms = lifting.linear.rows[row].body.linear;
      pass_to_terms(enforced[j], terms.first(terms.size() - 1));
      continue;
    }
    EnforcedSides& sides = enforced[j];
    sides = {sides.under && !has_tangents[j].under, sides.over && !has_tangents[j].over};
    const Piece& piece = *lifting.pieces[lifting.piece_of[j]];
    own_box.clear();
    for (const int column : piece.columns()) own_box.push_back(box[column]);
    for (int k = 1; k < std::ssize(own_box); ++k) pass_on(sides, piece.trend(k, own_box), enforced[piece.columns()[k]]);
  }
  return enforced;
}

std::vector<EnforcedSides> convex_sides_of(const Lifting& lifting, const Box& box) {
  std::vector<EnforcedSides> convex(lifting.column_count(), {true, true});
  const auto require = [&](EnforcedSides& sides, double trend, EnforcedSides part) {
    sides.under = sides.under && (trend < 0 || part.under) && (trend > 0 || part.over);
    sides.over = sides.over && (trend < 0 || part.over) && (trend > 0 || part.under);
  };
  std::vector<Interval> own_box;
  for (int j = lifting.variable_count(); j < lifting.column_count(); ++j) {
    if (const int row = lifting.defining_row_of[j]; row >= 0) {
      for (const auto& [column, coefficient] : lifting.linear.rows[row].body.linear) {
        if (column != j) require(convex[j], coefficient, convex[column]);
      }
      continue;
    }
    const Piece& piece = *lifting.pieces[lifting.piece_of[j]];
    own_box.clear();
    for (const int column : piece.columns()) own_box.push_back(box[column]);
    convex[j] = {piece.is_convex(EstimatorSide::under, own_box), piece.is_convex(EstimatorSide::over, own_box)};
    for (int k = 1; k < std::ssize(own_box); ++k) {
      const EnforcedSides part = convex[piece.columns()[k]];
      if (!part.under || !part.over) require(convex[j], piece.trend(k, own_box), part);
    }
  }
  return convex;
}

}  // namespace minlp

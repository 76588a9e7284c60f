#include "worker/lifting/needs.hpp"

namespace minlp {
namespace {

void pass_on(Need need, double trend, Need& part) {
  const bool is_needed = need.at_least || need.at_most;
  part.at_least = part.at_least || (trend == 0 ? is_needed : (trend > 0 ? need.at_least : need.at_most));
  part.at_most = part.at_most || (trend == 0 ? is_needed : (trend > 0 ? need.at_most : need.at_least));
}

}  // namespace

std::vector<Need> needs_of(const Lifting& lifting, const Box& box, std::span<const Need> has_tangents,
                           std::span<const char> is_cone) {
  std::vector<Need> needs(lifting.column_count());
  std::vector<char> is_definition(lifting.linear.rows.size());
  for (const int row : lifting.defining_row_of) {
    if (row >= 0) is_definition[row] = 1;
  }
  const auto pass_to_terms = [&](Need need, std::span<const LinearTerm> terms) {
    for (const auto& [column, coefficient] : terms) pass_on(need, coefficient, needs[column]);
  };
  pass_to_terms({.at_least = true}, lifting.linear.objective.linear);
  for (int i = 0; i < lifting.linear.row_count(); ++i) {
    const Row& row = lifting.linear.rows[i];
    if (is_definition[i] != 0 || (i < std::ssize(is_cone) && is_cone[i] != 0)) continue;
    pass_to_terms({row.upper<infinity, row.lower> - infinity}, row.body.linear);
  }
  std::vector<Interval> own_box;
  for (int j = lifting.column_count() - 1; j >= lifting.variable_count(); --j) {
    if (const int row = lifting.defining_row_of[j]; row >= 0) {
      const std::span<const LinearTerm> terms = lifting.linear.rows[row].body.linear;
      pass_to_terms(needs[j], terms.first(terms.size() - 1));
      continue;
    }
    Need& need = needs[j];
    need = {need.at_least && !has_tangents[j].at_least, need.at_most && !has_tangents[j].at_most};
    const Piece& piece = *lifting.pieces[lifting.piece_of[j]];
    own_box.clear();
    for (const int column : piece.columns()) own_box.push_back(box[column]);
    for (int k = 1; k < std::ssize(own_box); ++k) pass_on(need, piece.trend(k, own_box), needs[piece.columns()[k]]);
  }
  return needs;
}

}  // namespace minlp

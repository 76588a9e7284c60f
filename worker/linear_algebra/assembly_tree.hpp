#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/search/stop_rule.hpp"

namespace minlp::grg {

/// A place in a symmetric matrix, in either triangle.
struct Position {
  int row = 0;
  int column = 0;

  auto operator<=>(const Position&) const = default;
};

/// The plan of a multifrontal factorisation, from the pattern alone. Unknowns are numbered in the order of elimination,
/// which is the approximate minimum degree's.
struct AssemblyTree {
  /// An entry of the lower triangle, whose value is at `source` among the given ones.
  struct Link {
    int row;
    int source;
  };
  /// A dense block, which eliminates the unknowns from `first` to before `last`.
  struct Front {
    int first = 0;
    int last = 0;
    int children = 0;
    int first_row = 0;  ///< In `rows`.
    int row_count = 0;
  };

  std::vector<int> original;  ///< The given number of each unknown.
  std::vector<Front> fronts;  ///< In postorder.
  std::vector<int> rows;      ///< The later unknowns that each front touches, ascending.
  std::vector<int> column_start;
  std::vector<Link> links;  ///< By column.
  double operations = 0;    ///< The multiplications of a factorisation, if no pivot is delayed.

  std::span<const Link> column(int k) const {
    return {links.data() + column_start[k], links.data() + column_start[k + 1]};
  }
  std::span<const int> rows_of(const Front& front) const {
    return std::span(rows).subspan(front.first_row, front.row_count);
  }
};

/// Positions may repeat. Nothing if the rule stops it, or if the factors would not fit in about half a gigabyte.
std::optional<AssemblyTree> plan_factorisation(int order, std::span<const Position> pattern, const StopRule& stop);

}  // namespace minlp::grg

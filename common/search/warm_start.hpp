#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "common/model/model.hpp"

namespace minlp {

/// Where a constraint of an LP is held. `free` is a column without bounds that rests at zero.
enum class Side : std::int8_t { upper = -1, inactive = 0, lower = 1, free = 2 };

/// lower ≤ terms ≤ upper. A row never changes, so the LPs of several threads and the bases of open nodes can share it.
struct LpRow {
  std::vector<LinearTerm> terms;
  double lower = -infinity;
  double upper = infinity;
  /// A local row rests on the bounds of the node that made it, and holds only below that node. It reaches another node
  /// only in the basis of that node's parent.
  bool is_local = false;
};
using LpRowPointer = std::shared_ptr<const LpRow>;

/// A vertex, in a form that outlives the cuts' stay in the LP and fits the LP of any worker.
struct LpBasis {
  struct Cut {
    LpRowPointer row;
    Side side;  ///< A local row is listed even if it is inactive, when the children are likely to need it.
  };

  std::vector<Side> sides;  ///< Of the columns and of the rows that stay for good.
  std::vector<Cut> cuts;
  int column_count = 0;
  /// In a basis from another rank the local rows are null, and wait here for the worker that solves the node. Unpacking
  /// them only to pass them on would be most of the master's work.
  std::string packed_rows;
};

enum class BasisStatus : std::uint8_t { basic, superbasic, at_lower, at_upper };

/// A parent's optimum x_pp, shared by its children. Only a hint: a part that is missing or does not fit is ignored.
struct WarmStart {
  std::vector<double> x;
  std::vector<BasisStatus> status;  ///< The variables, then the rows.
  std::vector<double> multipliers;  ///< Of the nonlinear rows only.
  /// Instead of the above, when an LP or a relaxator bounded the parent. Checkpoints keep only bases without local
  /// rows.
  std::shared_ptr<const LpBasis> lp_basis;
  std::string relaxator_state;
};

}  // namespace minlp

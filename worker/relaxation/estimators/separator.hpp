#pragma once

#include <memory>
#include <span>
#include <vector>

#include "worker/domain/node_domain.hpp"
#include "worker/lifting/cones.hpp"
#include "worker/lifting/lifting.hpp"

namespace minlp {

/// A point of the lifted LP, to be cut off.
struct LiftedPoint {
  std::span<const double> x;
  const NodeDomain& domain;
  double tolerance;  ///< A smaller violation, relative to the values, is left.

  const Box& box() const { return domain.box(); }
  /// Whether a row that uses the column's bounds is local.
  bool is_local(int column) const { return box()[column] != domain.root()[column]; }
};

/// Makes a cut `terms ≤ upper` fit for the LP, by relaxing it. False if it then is of no use at the point.
bool finish_cut(LpRow& cut, const LiftedPoint& point);
/// Keeps at most so many of the cuts from `first` on, the deepest.
void keep_deepest(std::vector<LpRow>& cuts, std::size_t first, std::size_t count, std::span<const double> x);

/// One family of cuts on the columns of a lifting.
class Separator {
 public:
  virtual ~Separator() = default;
  /// Appends finished cuts.
  virtual void separate(const LiftedPoint& point, std::vector<LpRow>& cuts) = 0;
};

// The lifting must outlive each of these.
/// The cones' axes are never negative.
std::unique_ptr<Separator> make_cone_cuts(std::vector<Cone> cones);
std::unique_ptr<Separator> make_rlt_cuts(const Lifting& lifting);
std::unique_ptr<Separator> make_cycle_cuts(const Lifting& lifting);
std::unique_ptr<Separator> make_eigenvector_cuts(const Lifting& lifting);

}  // namespace minlp

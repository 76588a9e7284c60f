#pragma once

#include <span>
#include <vector>

#include "common/search/subproblem.hpp"

namespace minlp {

/// What a convex relaxation's reduced costs prove: a discrete variable cannot move so far from its bound that the
/// objective would pass the cutoff. It can be asked again whenever the cutoff falls.
class ReducedCostFixing {
 public:
  explicit ReducedCostFixing(const Model& model) : model_(model) {}

  /// `bound` was proved for the box, with these reduced costs.
  void remember(std::span<const int> discrete, std::span<const double> lower, std::span<const double> upper,
                std::span<const double> x, std::span<const double> reduced_costs, double bound);
  void forget() { slopes_.clear(); }
  /// The changes that narrow the given box. Valid until the next call.
  std::span<const BoundChange> changes(double cutoff, std::span<const double> lower, std::span<const double> upper);

 private:
  struct Slope {
    int variable;
    double from;
    double reduced_cost;
  };

  const Model& model_;
  double bound_ = -infinity;
  std::vector<Slope> slopes_;
  std::vector<BoundChange> changes_;
};

}  // namespace minlp

#pragma once

#include <cstdint>
#include <vector>

#include "worker/domain/lifted_propagator.hpp"
#include "worker/relaxation/lifted_relaxation.hpp"
#include "worker/relaxation/lp_extremes.hpp"

namespace minlp {

/// Optimisation-based bound tightening: minimises and maximises the arguments of nonconvex pieces over the LP, with the
/// cutoff as a row (Gleixner, Berthold, Müller and Weltge, 2017).
class Obbt {
 public:
  /// All must outlive this.
  Obbt(SearchContext& context, const Lifting& lifting, NodeDomain& domain, LiftedPropagator& propagator,
       LiftedRelaxation& relaxation);

  /// Takes the columns in the given order, until the LP has made so many iterations. False if the box is empty.
  bool tighten(std::span<const int> columns, double cutoff, std::int64_t iteration_limit);

 private:
  double distance(const LinearTerm& target) const;
  void drop_reached_targets();
  LinearTerm take_target(bool is_sample);
  bool push_bound(const LinearTerm& target, LpExtremes& extremes, double cutoff);

  SearchContext& context_;
  const Lifting& lifting_;
  NodeDomain& domain_;
  LiftedPropagator& propagator_;
  LiftedRelaxation& relaxation_;
  std::vector<LinearTerm> targets_;  ///< What is still to be minimised: a column, or its negative.
};

}  // namespace minlp

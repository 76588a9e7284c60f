#pragma once

#include <cstdint>
#include <vector>

#include "worker/domain/lifted_propagator.hpp"
#include "worker/relaxation/lifted_relaxation.hpp"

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
  /// How many of them the last call came to.
  std::size_t columns_done() const { return columns_done_; }

 private:
  void note_reached_bounds(std::span<const int> columns);

  SearchContext& context_;
  const Lifting& lifting_;
  NodeDomain& domain_;
  LiftedPropagator& propagator_;
  LiftedRelaxation& relaxation_;
  std::size_t columns_done_ = 0;
  std::vector<char> is_reached_;  ///< By 2 × column + side: a point of the LP lies there, so it cannot move.
};

}  // namespace minlp

#pragma once

#include "worker/node_solver.hpp"

namespace minlp {

/// The step between the best values of a linear objective in integers, implied ones too, whose costs are multiples of
/// one short decimal; 0 if there is none.
double objective_step(const Model& model);

/// The value that prunes: the search's own cutoff, or lower when a better solution must be better by a whole step.
/// A bound that reaches it proves as much as one that reaches the search's.
class Cutoff {
 public:
  explicit Cutoff(const SearchContext& context) : context_(context), step_(objective_step(context.problem().model)) {}

  double operator()() const;

 private:
  const SearchContext& context_;
  double step_;
};

}  // namespace minlp

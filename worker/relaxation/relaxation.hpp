#pragma once

#include <memory>
#include <span>

#include "worker/grg/nlp.hpp"

namespace minlp {

/// What bounds a node of the default search: the NLP by GRG, or its outer approximation by an LP.
/// An implementation adds its iterations to the search's statistics and obeys its stop rule.
class Relaxation {
 public:
  virtual ~Relaxation() = default;

  /// A quick solve, as for a dive: it adds no cuts.
  virtual NlpResult solve(const NlpRequest& request) = 0;
  /// In the model's variables. Unless is_exact(), it may violate nonlinear rows.
  virtual std::span<const double> x() const = 0;
  virtual std::span<const double> reduced_gradient() = 0;
  virtual std::shared_ptr<const WarmStart> warm_start() = 0;
  virtual bool is_exact() const = 0;
};

}  // namespace minlp

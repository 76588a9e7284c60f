#pragma once

#include <memory>
#include <span>

#include "common/model/model.hpp"
#include "common/model/proof_tolerances.hpp"

namespace minlp {

/// Whether these bounds hold zero, which a propagated one may pass through rounding alone.
inline bool may_be_zero(double lower, double upper) {
  return lower <= propagation_slack && upper >= -propagation_slack;
}

/// Tightens bounds through the linear rows, the expression graph and the ordered sets. One for each thread.
class Propagator {
 public:
  /// The model must outlive the propagator. A continuous bound moves only by more than `least_progress` of its range or
  /// size.
  explicit Propagator(const Model& model, double least_progress = 0.05);
  ~Propagator();

  /// Starts from the rows of the `changed` variables. Discrete bounds end on members of their domains.
  /// False proves that the box holds no feasible point with an objective of at most `cutoff`.
  bool propagate(std::span<double> lower, std::span<double> upper, std::span<const int> changed,
                 double cutoff = infinity);
  /// The same, starting from every row.
  bool propagate_all(std::span<double> lower, std::span<double> upper, double cutoff = infinity);
  /// The variables whose bounds the last call changed, each once, also when it returned false.
  std::span<const int> tightened() const;
  /// The terms read by all calls so far: a measure of time that is the same on every run.
  long work() const;

 private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation_;
};

/// For the intersection of bounds that were derived apart, and so may cross by rounding alone: those of a continuous
/// variable then become one point, the nearer to zero. False if they are truly empty.
bool reconcile_bounds(const Variable& variable, double& lower, double& upper);

/// Whether interval reasoning proves that the minimised objective falls without end from the feasible `point` along
/// `ray`, through feasible points, discrete domains included.
bool proves_unbounded(const Model& model, std::span<const double> point, std::span<const double> ray);

}  // namespace minlp

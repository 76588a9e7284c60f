#pragma once

#include <optional>
#include <vector>

#include "worker/grg/lagrangian.hpp"
#include "worker/grg/nlp.hpp"
#include "worker/grg/qp/tangent_qp.hpp"

namespace minlp::grg {

/// An end of a solve, or nothing if it goes on.
using Verdict = std::optional<NlpStatus>;

/// The parts of the solver, and the state of the solve in progress, which the warm and the cold method share.
struct Workspace {
  Workspace(const Model& model, bool is_convex);

  bool convex;
  Effort effort;
  ScaledNlp nlp;
  Iterate iterate;
  Basis basis;
  ReducedHessian hessian;
  Lagrangian lagrangian;
  TangentQp qp;

  std::vector<double> multipliers;  ///< Of all rows, from the last tangent program.
  std::vector<double> weights;      ///< Those of the nonlinear rows that the next Hessian uses.
  /// For a quadratic program: the reduced Hessian belongs to the present partition, and need not be rebuilt.
  bool curvature_kept = false;
  bool evaluated = false;  ///< Between solves: the problem is evaluated at the iterate.
  std::vector<double> ray;

  double cutoff = infinity;
  double accuracy = 0;
  double bound = -infinity;
  bool bound_is_latest = false;  ///< It came from the Lagrangian's last call.
  double estimate = -infinity;

  /// The smallest change of the objective that counts.
  double precision() const { return accuracy * std::max(objective_floor_, std::abs(nlp.objective())); }
  /// Sets up the tangent program at the last evaluation, for the objective or, with `costs`, for phase 1.
  QpStatus linearise(double damping, std::span<const double> costs = {});
  /// Keeps the tangent program's multipliers. A weight falls to no less than `memory` times its last value.
  void take_multipliers(double memory = 0, std::span<const double> costs = {});
  /// Improves the bound with these multipliers at the last evaluation, and returns the distance from the objective.
  double raise_bound(std::span<const double> y);
  /// Optimal or cutoff, if the last evaluation shows it. `leniency` multiplies the precision.
  Verdict judge(double leniency = 1);

  /// The multipliers in the model's units, in which they outlast a rescaling of the rows.
  std::vector<double> model_multipliers() const;
  /// Goes to a point with its multipliers, both in the model's units, and evaluates. False outside a domain.
  bool take_optimum(std::span<const double> x, std::span<const double> y, std::span<const Role> roles);

  NlpStatus exhausted() const { return effort.stopped ? NlpStatus::stopped : NlpStatus::iteration_limit; }
  /// Takes the scale of the objective from the last evaluation.
  void measure_objective();

 private:
  double objective_floor_ = 1;
};

}  // namespace minlp::grg

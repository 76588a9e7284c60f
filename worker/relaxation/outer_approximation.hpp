#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "worker/relaxation/convex/formulation.hpp"
#include "worker/relaxation/convex/tangents.hpp"
#include "worker/relaxation/cut_lp.hpp"
#include "worker/relaxation/lazy_disjunctions.hpp"
#include "worker/relaxation/relaxation.hpp"

namespace minlp {

/// The linear relaxation of a convex problem: its linear rows, tangents of the others, and mixed-integer cuts.
/// A request without an LP basis goes on from the present vertex.
class OuterApproximation final : public Relaxation {
 public:
  /// Gets the LP's result so far and its basis, and may solve again.
  using Pause = std::function<void(const NlpResult&, const std::shared_ptr<const WarmStart>&)>;

  OuterApproximation(SearchContext& context, Formulation formulation, Nogoods& nogoods);

  /// Probes, and adds the first tangents, once. The first solve does it if nobody has.
  void prepare();
  NlpResult solve(const NlpRequest& request) override;
  /// Solves, adds the cuts that the point violates and solves again, for as long as that pays at this depth. Long work
  /// at the root calls `pause` now and then.
  NlpResult solve_and_separate(const NlpRequest& request, int depth, const Pause& pause = {});
  /// Adds the tangents at a point of the model.
  void linearise_at(std::span<const double> x);
  /// Later cuts need to hold only in this box, which has every point that is still of interest.
  void restrict_to(std::span<const double> lower, std::span<const double> upper);
  int largest_dimension() const { return tangents_.largest_dimension(); }

  std::span<const double> x() const override { return x_; }
  std::span<const double> reduced_gradient() override { return lp_.simplex().reduced_costs().first(x_.size()); }
  std::shared_ptr<const WarmStart> warm_start() override { return lp_.warm_start(); }
  bool is_exact() const override { return false; }

  /// The cuts that were active at the root, once.
  std::vector<LpRow> take_cuts();
  void learn(std::span<const LpRow> cuts) { lp_.learn(cuts); }

 private:
  NlpResult resolve(double cutoff, std::int64_t iteration_limit = std::numeric_limits<std::int64_t>::max());
  NlpResult pause_if_due(NlpResult result, const NlpRequest& request, const Pause& pause);
  NlpResult approach_continuous_relaxation(NlpResult result, double cutoff);
  NlpResult cut_root(NlpResult result, const NlpRequest& request, int rounds, const Pause& pause);
  NlpResult separate_at_node(NlpResult result, double cutoff);
  bool add_tangents(double tolerance);
  bool add_found();
  bool is_integral() const;

  SearchContext& context_;
  const Model& model_;
  Formulation formulation_;
  LazyDisjunctions lazy_;
  const std::vector<int> discrete_;
  ColumnBox box_;
  Tangents tangents_;
  CutLp lp_;
  Tally& tangent_tally_;

  bool is_prepared_ = false;
  bool has_limits_ = false;
  int root_visits_ = 0;
  double root_work_ = 0;
  double next_pause_;
  std::vector<double> x_;
  std::vector<LpRow> found_;
  std::vector<LpRow> unshared_;
};

}  // namespace minlp

#pragma once

#include <memory>
#include <span>
#include <vector>

#include "worker/cutoff.hpp"
#include "worker/lp/dual_simplex.hpp"
#include "worker/node_solver.hpp"
#include "worker/relaxation/convex/tangents.hpp"
#include "worker/relaxation/cuts/cut_pool.hpp"
#include "worker/relaxation/cuts/rounding_cut.hpp"
#include "worker/relaxation/dual_proof.hpp"
#include "worker/relaxation/relaxation.hpp"

namespace minlp {

/// The linear relaxation of a convex problem: its linear rows, tangents of the others, and mixed-integer cuts.
/// A request without an LP basis goes on from the present vertex.
class OuterApproximation final : public Relaxation {
 public:
  OuterApproximation(SearchContext& context, Formulation formulation, Nogoods& nogoods);

  NlpResult solve(const NlpRequest& request) override;
  /// Solves, adds the cuts that the point violates and solves again, for as long as that pays at this depth.
  NlpResult solve_and_separate(const NlpRequest& request, int depth);
  /// Adds the tangents at a point of the model.
  void linearise_at(std::span<const double> x);
  /// Later cuts need to hold only in this box, which has every point that is still of interest.
  void restrict_to(std::span<const double> lower, std::span<const double> upper);

  int largest_dimension() const { return tangents_.largest_dimension(); }
  std::span<const double> x() const override { return x_; }
  std::span<const double> reduced_gradient() override { return simplex_.reduced_costs().first(x_.size()); }
  std::shared_ptr<const WarmStart> warm_start() override;
  bool is_exact() const override { return false; }

  /// The cuts that were active at the root, once.
  std::vector<LpRow> take_cuts();
  void learn(std::span<const LpRow> cuts);

 private:
  void prepare();
  NlpResult resolve(double cutoff, std::int64_t iteration_limit = std::numeric_limits<std::int64_t>::max());
  NlpResult approach_continuous_relaxation(NlpResult result, double cutoff);
  NlpResult cut_root(NlpResult result, double cutoff, int rounds);
  NlpResult separate_at_node(NlpResult result, double cutoff);
  bool add_tangents(double tolerance);
  void find_integer_cuts();
  bool add_pooled_cuts(std::size_t limit, int patience);
  void learn_nogood(const NlpResult& result);
  void add_found();
  void pool_found(std::size_t longest);
  void age_cuts(int patience);
  bool is_integral() const;

  SearchContext& context_;
  const Model& model_;
  const Formulation formulation_;
  const std::vector<int> discrete_;
  ColumnBox box_;
  Implications implications_;
  Tangents tangents_;
  DualSimplex simplex_;
  RoundingCuts rounding_;
  CutPool pool_;
  const Cutoff cutoff_;
  DualProof proof_;
  Nogoods& nogoods_;

  bool is_prepared_ = false;
  int root_visits_ = 0;
  std::vector<double> x_;
  std::vector<LpRow> found_;
  std::vector<LpRow> unshared_;
  std::vector<int> ages_;  ///< By constraint: the times in a row that it was inactive at an optimum.
  std::vector<int> expired_;
};

}  // namespace minlp

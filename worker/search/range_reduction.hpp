#pragma once

#include <span>
#include <vector>

#include "worker/branching/spatial_candidates.hpp"
#include "worker/effort.hpp"
#include "worker/relaxation/obbt.hpp"

namespace minlp {

/// All that shrinks the spatial tree's boxes without a branch, and when each way is worth its work.
/// A bool is false when the box has no point below the cutoff.
class RangeReduction {
 public:
  /// All must outlive this.
  RangeReduction(SearchContext& context, Lifting& lifting, NodeDomain& domain, LiftedPropagator& propagator,
                 LiftedRelaxation& relaxation, Effort& effort);

  /// Brings the root's box up to date, moves to the node's and propagates it.
  bool enter(const Subproblem& node, int column_count, double cutoff);
  /// The present box holds in the whole tree.
  void make_root();

  /// Right after the LP proved this bound.
  void note_reduced_costs(double bound, bool is_root);
  bool use_reduced_costs(double cutoff);

  /// Whether the last pass over the root's bounds gained enough to ask for another.
  bool is_promising() const { return is_promising_; }
  bool optimise_root_bounds(double cutoff);
  /// Whether OBBT in the tree is within its share of the tree's effort.
  bool is_due(double effort) const;
  bool optimise_bounds(std::span<const Split> splits, double cutoff);

  /// Whether a discrete or nonconvex column that changed since the mark has lost x's value.
  bool excludes(std::span<const double> x, NodeDomain::Mark since) const;
  /// The largest share of its range that the argument of a nonconvex piece has lost since the mark.
  double shrinkage(NodeDomain::Mark since) const;

  /// For an idle worker: its share of a pass over the root's bounds. False if nothing has changed since the last.
  bool assist();
  std::vector<BoundChange> take_root_bounds();
  void learn(std::span<const BoundChange> bounds) { learned_.insert(learned_.end(), bounds.begin(), bounds.end()); }

 private:
  /// The LP's bound rises by `cost` for each unit that the column moves from the bound `from`.
  struct Slope {
    int column;
    double from;
    double cost;
  };
  struct Slopes {
    double bound = -infinity;
    std::vector<Slope> slopes;
  };

  void focus_pieces();
  bool update_root(double cutoff);
  bool apply(const Slopes& slopes, double cutoff);
  bool run_obbt(std::span<const int> columns, double cutoff, std::int64_t iteration_limit);
  std::int64_t root_iteration_limit() const;

  SearchContext& context_;
  Lifting& lifting_;
  NodeDomain& domain_;
  LiftedPropagator& propagator_;
  LiftedRelaxation& relaxation_;
  Effort& effort_;
  Obbt obbt_;
  Tally& propagation_tally_;
  Tally& obbt_tally_;
  std::vector<int> nonconvex_;  ///< The arguments of the pieces that cuts alone cannot enforce.
  std::vector<char> is_nonconvex_;
  Slopes node_slopes_, root_slopes_;

  std::optional<double> root_cutoff_;  ///< What the root's box was last propagated with.
  bool root_is_empty_ = false;
  std::vector<BoundChange> learned_;
  Box shared_;  ///< The root's box as the other workers know it.
  bool is_promising_ = false;
  bool is_assist_due_ = true;
  double tree_effort_ = 0;
  double tree_calls_ = 0;
  double tree_successes_ = 0;
};

}  // namespace minlp

#pragma once

#include <memory>
#include <optional>

#include "worker/node_solver.hpp"
#include "worker/search/renumbering.hpp"

namespace minlp {

using MakeSolver = std::unique_ptr<NodeSolver> (*)(SearchContext&);

/// Solves the nodes of a linear problem in the smaller model that presolve makes of a box. Nodes, points and knowledge
/// come and go in the problem's own variables, so nobody else needs to know of the smaller model.
class ReducedSearch final : public NodeSolver, private SearchContext {
 public:
  /// `box` is the problem's model with bounds that every point below the cutoff meets. Only a search that is at its
  /// root can still turn to components. The context must outlive this.
  ReducedSearch(SearchContext& outer, Model box, bool is_at_root, MakeSolver make_solver);

  void solve(const Subproblem& node, NodeOutcome& outcome) override;
  bool assist() override;
  Knowledge take_knowledge() override;
  void learn(const Knowledge& from_others) override;
  /// The discrete variables that presolve has fixed.
  std::vector<BoundChange> fixings() const;

 private:
  const Problem& problem() const override { return problem_; }
  const Options& options() const override { return options_; }
  const StopRule& stop() const override { return outer_.stop(); }
  int worker_index() const override { return outer_.worker_index(); }
  int worker_count() const override { return outer_.worker_count(); }
  const Solution* incumbent() const override;
  double cutoff() const override { return outer_.cutoff(); }
  std::optional<double> offer(std::span<const double> x) override;
  Statistics& statistics() override { return outer_.statistics(); }
  Profile& profile() override { return outer_.profile(); }

  void report_lost_point() const;

  SearchContext& outer_;
  const Options options_;
  const Problem problem_;
  std::optional<Renumbering> numbers_;  ///< These two only if some point is left.
  std::unique_ptr<NodeSolver> solver_;
  mutable Solution incumbent_;
};

}  // namespace minlp

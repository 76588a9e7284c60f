#pragma once

#include <memory>
#include <optional>

#include "common/model/box.hpp"
#include "worker/node_solver.hpp"
#include "worker/search/renumbering.hpp"

namespace minlp {

using MakeSolver = std::unique_ptr<NodeSolver> (*)(SearchContext&);

/// Solves the nodes of a linear problem in the smaller model that presolve makes of a box. Nodes, points and knowledge
/// come and go in the problem's own variables, so nobody else needs to know of the smaller model.
class ReducedSearch final : public NodeSolver, private SearchContext {
 public:
  /// What the box holds of the points below the cutoff.
  enum class Scope : std::uint8_t {
    root,  ///< All, and the search has not branched yet.
    tree,  ///< All. It is too late to turn to components.
    node,  ///< Some.
  };

  /// `box` is the problem's model with narrower bounds. The context must outlive this.
  ReducedSearch(SearchContext& outer, Model box, Scope scope, MakeSolver make_solver);

  void solve(const Subproblem& node, NodeOutcome& outcome) override;
  bool assist() override;
  bool races(int racer) override { return solver_ && solver_->races(racer); }
  Knowledge take_knowledge() override;
  void learn(const Knowledge& from_others) override;
  /// The discrete variables that presolve has fixed.
  std::vector<BoundChange> fixings() const;

 private:
  const Problem& problem() const override { return problem_; }
  const Options& options() const override { return options_; }
  const StopRule& stop() const override { return outer_.stop(); }
  int worker_index() const override { return outer_.worker_index(); }
  int worker_count() const override { return scope_ == Scope::node ? 1 : outer_.worker_count(); }
  int racer() const override { return outer_.racer(); }
  bool is_root_open() const override { return outer_.is_root_open(); }
  const Solution* incumbent() const override;
  double cutoff() const override { return outer_.cutoff(); }
  std::optional<double> offer(std::span<const double> x) override;
  Statistics& statistics() override { return outer_.statistics(); }
  Profile& profile() override { return outer_.profile(); }

  void report_lost_point() const;

  SearchContext& outer_;
  const Scope scope_;
  const Options options_;
  const Problem problem_;
  std::optional<Renumbering> numbers_;  ///< These two only if some point is left.
  std::unique_ptr<NodeSolver> solver_;
  mutable Solution incumbent_;
};

}  // namespace minlp

#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "worker/search/component_search.hpp"
#include "worker/search/race.hpp"
#include "worker/search/relaxator_search.hpp"
#include "worker/search/tree_search.hpp"

namespace minlp {

/// The proving tree. Its nodes go to branch and cut, or to a relaxator that has won the race at the root. A model
/// that falls apart is not branched on, but searched by components. Each is set up when it is first needed.
class ProvingSearch final : public NodeSolver {
 public:
  explicit ProvingSearch(const SearchTools& tools) : tools_(tools) {}

  void solve(const Subproblem& node, NodeOutcome& outcome) override;
  bool assist() override;
  bool races(int racer) override;
  Knowledge take_knowledge() override;
  void learn(const Knowledge& from_others) override;
  bool uses_components() const { return uses_components_; }

 private:
  void solve_root(const Subproblem& root, NodeOutcome& outcome);
  void solve_whole(const Subproblem& node, NodeOutcome& outcome);
  void set_up_components();
  void set_up_cuts();
  void set_up_relaxators();
  void solve_by_cuts(const Subproblem& node, NodeOutcome& outcome);
  void start_race(const Subproblem& root);
  bool is_closed_by_intervals() const;
  bool is_racing() const { return race_ && !race_->is_over(); }
  /// The first racer takes the LP, and the others the relaxators from the last.
  int way_of(int racer) const { return static_cast<int>(relaxators_.size()) + 1 - racer; }

  const SearchTools tools_;
  bool has_set_up_cuts_ = false;
  bool has_set_up_relaxators_ = false;
  bool is_infeasible_ = false;
  std::unique_ptr<TreeSearch> cuts_;  ///< Null if the model could not be lifted.
  std::vector<std::unique_ptr<RelaxatorSearch>> relaxators_;
  std::optional<Race> race_;
  std::vector<RaceStanding> early_standings_;  ///< Heard of before this worker had a race.
  bool has_decomposed_ = false;
  std::optional<ComponentSearch> components_;
  bool uses_components_ = false;
  double root_work_ = 0;
};

}  // namespace minlp

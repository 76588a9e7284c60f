#pragma once

#include <memory>
#include <optional>
#include <span>
#include <unordered_set>
#include <vector>

#include "worker/branching/pseudocosts.hpp"
#include "worker/heuristics/random.hpp"
#include "worker/heuristics/sub_solver.hpp"
#include "worker/heuristics/trial_box.hpp"
#include "worker/heuristics/work.hpp"
#include "worker/node_solver.hpp"
#include "worker/relaxation/grg_relaxation.hpp"
#include "worker/relaxation/relaxation.hpp"

namespace minlp {

/// What one worker's heuristics share: a box to narrow, an NLP solver, random numbers, and the account of their work.
class HeuristicWorkspace {
 public:
  /// The sub-solver may be null if no heuristic calls `search`.
  HeuristicWorkspace(SearchContext& search, SubSolver* sub_solver);

  SearchContext& context;
  const Model& model;
  const bool convex;
  const std::vector<int> discrete;
  Random random;
  TrialBox box;
  Pseudocosts pseudocosts;

  /// All the worker's iterations, the tree's too, and what else the heuristics have done.
  double work() const;
  void charge(double work) { other_work_ += work; }
  /// Starts a budget.
  void allow(double work) { work_limit_ = this->work() + work; }
  double work_left() const { return work_limit_ - work(); }
  /// For a solve that starts now.
  std::int64_t iteration_limit() const;
  bool is_exhausted() const { return work_left() <= 0 || context.stop().reached(); }

  /// Widens the box to the whole model's.
  void enter_root();
  /// Solves the relaxation in the box, within the budget.
  NlpResult solve(Relaxation& relaxation, std::shared_ptr<const WarmStart> start);
  /// The continuous relaxation, apart from the tree's. Without a start, `solve` resumes from its last optimum.
  Relaxation& nlp();
  /// Offers a solve's point to the search, unless the solve ran away. Returns its objective if it is feasible.
  std::optional<double> offer(const NlpResult& result, std::span<const double> x);
  /// Fixes the discrete variables at the members of the box nearest to x, solves for the others from x, and offers the
  /// point. Returns its objective if it is feasible. If `screen` is an LP, it is asked first, and rejects most
  /// assignments cheaply.
  std::optional<double> complete(std::span<const double> x, Relaxation* screen = nullptr);
  /// The point of the last `complete` that returned a value.
  std::span<const double> completed() const { return fixed_lower_ == fixed_upper_ ? fixed_lower_ : nlp_->x(); }
  /// Fixes the variables of `order` in turn, each as near to its target as propagation allows. False at a dead end.
  bool fix_in_turn(std::span<const int> order, std::span<const double> target, double cutoff);
  /// Hands a sub-problem to the real search, with what is left of the budget. True if it was searched to the end.
  bool search(SubProblem problem);

 private:
  NlpResult solve(Relaxation& relaxation, NlpRequest request);
  bool is_new_assignment();
  bool has_run_away(const NlpResult& result, std::span<const double> x) const;

  SubSolver* sub_solver_;
  /// The unit of work, in iterations of GRG: that of the LP where the tree runs on one.
  double unit_;
  std::vector<double> root_lower_, root_upper_;
  std::vector<double> fixed_lower_, fixed_upper_;
  std::optional<GrgRelaxation> nlp_;
  std::shared_ptr<const WarmStart> last_nlp_start_;
  std::unordered_set<std::uint64_t> tried_;  ///< Hashes of the completed assignments.
  double other_work_ = 0;
  double work_limit_ = 0;
};

}  // namespace minlp

#pragma once

#include <memory>
#include <optional>
#include <span>
#include <unordered_set>
#include <vector>

#include "worker/branching/pseudocosts.hpp"
#include "worker/domain/node_domain.hpp"
#include "worker/heuristics/cold_methods.hpp"
#include "worker/heuristics/sub_solver.hpp"
#include "worker/heuristics/work.hpp"
#include "worker/node_solver.hpp"
#include "worker/random.hpp"
#include "worker/relaxation/grg_relaxation.hpp"
#include "worker/relaxation/relaxation.hpp"

namespace minlp {

/// Whether a proving tree corrects what the heuristics miss, and its LP guides them well.
bool proves_nearly_convex(const SearchContext& context);

/// What one worker's heuristics share: a box to narrow, an NLP solver, random numbers, and the account of their work.
class HeuristicWorkspace {
 public:
  /// The sub-solver may be null if no heuristic calls `search`.
  HeuristicWorkspace(SearchContext& search, SubSolver* sub_solver);

  SearchContext& context;
  const Model& model;
  const bool convex;         ///< The NLP's optimum is then the same from every start.
  const bool nearly_convex;  ///< Warm starts are then good enough.
  const bool linear;         ///< The LP's points then need no NLP.
  const std::vector<int> discrete;
  Random random;
  NodeDomain domain;
  Pseudocosts pseudocosts;

  /// All the worker's iterations, the tree's too, and what else the heuristics have done.
  double work() const;
  /// For what no solver counts. It goes on the work clock too.
  void charge(double work) {
    other_work_ += work;
    context.charge(work * clock_rate_);
  }
  /// Starts a budget.
  void allow(double work);
  /// Starts the last budget again, for the solve without which all of a run would be lost.
  void renew_budget() { allow(budget_); }
  double work_left() const;
  /// For a solve that starts now.
  std::int64_t iteration_limit() const;
  double clock_limit() const { return clock_budget_ * work_in_a_second; }
  bool is_exhausted() const { return work_left() <= 0 || context.stop().reached(); }

  /// Starts from this box. Columns beyond the model's variables are ignored.
  void enter(std::span<const double> lower, std::span<const double> upper);
  void enter_root() { enter(root_.lower, root_.upper); }
  /// Narrows the domain and propagates. False, with the domain left as it was, if no point below the cutoff remains.
  bool narrow(std::span<const BoundChange> changes, double cutoff);
  bool narrow(const BoundChange& change, double cutoff) { return narrow({&change, 1}, cutoff); }
  bool fix(int variable, double value, double cutoff) { return narrow({variable, value, value}, cutoff); }
  /// As narrow, with no change but from every row.
  bool propagate_all(double cutoff);
  /// The member of a discrete variable's present range that is nearest to x.
  double nearest(int variable, double x) const;

  /// Solves the relaxation in the box, within the budget.
  NlpResult solve(Relaxation& relaxation, std::shared_ptr<const WarmStart> start);
  /// The continuous relaxation, apart from the tree's. Without a start, `solve` resumes from its last optimum.
  Relaxation& nlp();
  /// Whether the next cold solve is by the barrier method.
  bool starts_by_barrier() const { return cold_methods_.next() == ColdMethods::barrier; }
  /// Offers a solve's point to the search, unless it is the incumbent's equal. Returns its objective if it is feasible.
  std::optional<double> offer(const NlpResult& result, std::span<const double> x);
  /// Fixes the discrete variables at the members of the box nearest to x, solves for the others from x, and offers the
  /// point. Returns its objective if it is feasible. If `screen` is an LP, it is asked first, and rejects most
  /// assignments cheaply.
  std::optional<double> complete(std::span<const double> x, Relaxation* screen = nullptr);
  /// As `complete`, but from x itself rather than from the last optimum, and in a large model after presolve.
  std::optional<double> complete_cold(std::span<const double> x);
  /// Where the last completion ended, feasible or not.
  std::span<const double> completed() const { return completed_; }
  /// Fixes the variables of `order` in turn, each as near to its target as propagation allows. False at a dead end,
  /// and then the variable that met it moves to the front of the order.
  bool fix_in_turn(std::span<int> order, std::span<const double> target, double cutoff);
  /// Hands a sub-problem to the real search, with what is left of the budget. True if it was searched to the end.
  bool search(SubProblem problem);

 private:
  NlpResult solve(Relaxation& relaxation, NlpRequest request);
  template <class Solver>
  NlpResult solve_cold(Solver& solver, NlpRequest request);
  bool keep_if(bool is_feasible, NodeDomain::Mark before);
  bool fix_together(std::span<const int> order, std::size_t count, std::span<const double> target, double cutoff);
  bool fix_discrete(std::span<const double> x);
  std::optional<double> solve_fixed(std::shared_ptr<const WarmStart> start);
  std::optional<double> solve_fixed_cold(std::span<const double> x);
  std::optional<double> solve_fixed_presolved(std::span<const double> x);
  bool is_new_assignment();
  bool is_far_out(std::span<const double> x) const;

  SubSolver* sub_solver_;
  /// The unit of work, in iterations of GRG: that of the LP where the tree runs on one.
  double unit_;
  double clock_rate_;  ///< What a unit that the heuristics count adds to the work clock.
  const Box root_;
  std::optional<Propagator> propagator_;
  std::vector<double> fixed_lower_, fixed_upper_, completed_;
  std::optional<GrgRelaxation> nlp_;
  ColdMethods cold_methods_;
  std::shared_ptr<const WarmStart> last_nlp_start_;
  std::unordered_set<std::uint64_t> tried_;  ///< Hashes of the completed assignments.
  double other_work_ = 0;
  double budget_ = 0;
  double work_limit_ = 0;
  double clock_budget_ = infinity;  ///< These two in nominal seconds.
  double clock_start_ = 0;
};

}  // namespace minlp

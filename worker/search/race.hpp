#pragma once

#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "common/search/node_queue.hpp"
#include "worker/node_solver.hpp"

namespace minlp {

/// Chooses how to bound a problem's nodes. Each way grows a tree of its own from the root, best bound first, and
/// they are compared by the bound gained for work, so a weak but cheap node can win. The winner's open nodes become the
/// root's children.
///
/// An idle worker may run one way by itself. The worker that holds the root then leaves that way to it, judges all by
/// their standings, and says which has won.
class Race {
 public:
  using Solve = std::function<void(const Subproblem&, NodeOutcome&)>;
  struct Way {
    Solve solve;
    bool starts_slowly = false;    ///< It gets the share of a leader, and stays until the last judgement.
    std::uint32_t columns_id = 0;  ///< Of its nodes.
  };

  /// The context must outlive this. A tie goes to the first way.
  Race(SearchContext& context, const Subproblem& root, std::vector<Way> ways);

  /// One slice of the race. Until that is over, the outcome is the root suspended.
  void run(const Subproblem& root, NodeOutcome& outcome);
  /// One slice of one way. The outcome is the root suspended until that way has won, or has ended.
  void run_one(int way, const Subproblem& root, NodeOutcome& outcome);
  bool is_over() const { return winner_.has_value(); }
  /// Its nodes have gone to the master, and the winner's root goes on without it.
  bool has_handed_in() const { return has_handed_in_; }
  bool has_won(int way) const { return winner_ == way; }
  bool has_lost(int way) const { return is_over() && !has_won(way); }

  /// What has changed since the last call.
  std::vector<RaceStanding> take_standings() { return std::exchange(unshared_, {}); }
  void learn(std::span<const RaceStanding> standings);

 private:
  struct Runner {
    Way way;
    int number = 0;
    NodeQueue open;
    double closed_bound = infinity;
    bool has_run = false;
    bool has_dropped = false;
    bool is_out = false;
    double work = 0;
    double expected = -infinity;  ///< What its root may yet prove, while that is suspended.
    RaceStanding elsewhere;
    double heard_at = -infinity;  ///< When that came, on the work clock.

    double proved_bound() const { return std::min(closed_bound, open.best_bound()); }
    double bound() const { return std::max(proved_bound(), elsewhere.bound); }
  };

  void advance(Runner& runner, NodeOutcome& outcome);
  bool is_run_elsewhere(const Runner& runner) const;
  bool awaits(const Runner& winner) const;
  void hand_in(Runner& winner, NodeOutcome& outcome);
  double judged_work() const;
  void eliminate();
  double best_bound() const;
  double gap_above(double bound) const;
  bool is_awaited(const Runner& runner) const;

  SearchContext& context_;
  std::vector<Runner> runners_;
  double work_ = 0;
  double next_judgement_;
  std::optional<int> winner_;
  bool has_handed_in_ = false;
  std::vector<RaceStanding> unshared_;
};

}  // namespace minlp

#pragma once

#include <functional>
#include <vector>

#include "common/search/node_queue.hpp"
#include "worker/node_solver.hpp"

namespace minlp {

/// Chooses how to bound a problem's nodes. Each way grows a tree of its own from the root, best bound first, and
/// they are compared by the bound gained for work, so a weak but cheap node can win. The winner's open nodes become the
/// root's children.
class Race {
 public:
  using Solve = std::function<void(const Subproblem&, NodeOutcome&)>;
  struct Way {
    Solve solve;
    bool starts_slowly = false;  ///< It gets the share of a leader, and stays until the last judgement.
  };

  /// The context must outlive this. A tie goes to the first way.
  Race(SearchContext& context, const Subproblem& root, std::vector<Way> ways);

  /// One slice of the race. Until that is over, the outcome is the root suspended.
  void run(const Subproblem& root, NodeOutcome& outcome);
  bool is_over() const { return is_over_; }

 private:
  struct Runner {
    Way way;
    NodeQueue open;
    double closed_bound = infinity;
    bool has_dropped = false;
    bool is_out = false;
    double work = 0;
    double expected = -infinity;  ///< What its root may yet prove, while that is suspended.

    double bound() const { return std::min(closed_bound, open.best_bound()); }
  };

  void advance(Runner& runner, NodeOutcome& outcome);
  void eliminate();
  double best_bound() const;
  double gap_above(double bound) const;
  bool is_awaited(const Runner& runner) const;

  SearchContext& context_;
  std::vector<Runner> runners_;
  double work_ = 0;
  double next_judgement_;
  bool is_over_ = false;
};

}  // namespace minlp

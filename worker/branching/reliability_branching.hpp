#pragma once

#include <span>
#include <vector>

#include "worker/branching/pseudocosts.hpp"
#include "worker/cutoff.hpp"
#include "worker/domain/node_domain.hpp"
#include "worker/handlers/candidates.hpp"

namespace minlp {

/// One child of a branching.
struct Child {
  BoundChange split;                     ///< The change, if it is the only one. Else it has no bounds.
  std::span<const BoundChange> several;  ///< Or else these.
  int direction = 0;                     ///< With split.variable, it names the pseudocost.
  double distance = 0;                   ///< What its rise is measured against.
  double rise = 0;                       ///< Of the objective: expected, or seen in a trial.
  double bound = -infinity;              ///< What a trial proved; infinity if it is empty.

  std::span<const BoundChange> changes() const { return several.empty() ? std::span(&split, 1) : several; }
};

/// Strong branching: solves the relaxation of the node in hand again, briefly, in a narrower box.
class Prober {
 public:
  struct Trial {
    double bound;    ///< Proved; infinity if the child is empty.
    double reached;  ///< The objective. Not finite if nothing was learned.
  };

  virtual ~Prober() = default;
  /// `moves_point` tells whether the changes alone exclude the relaxation's point.
  virtual Trial probe(std::span<const BoundChange> changes, bool moves_point) = 0;
  /// The most of the tree's work that its trials are worth.
  virtual double share_for_trials() const = 0;
};

/// The node in hand, as the choice of a branching sees it.
struct BranchingRequest {
  const Candidates& candidates;  ///< Not empty.
  double objective;              ///< -infinity if the relaxation has no optimum.
  int depth;
  double tree_work;  ///< In nominal seconds.
  Prober* prober;    ///< Null forbids trials.
};

/// Where the candidates of all handlers compete. They are ranked by pseudocosts, and those with too short a history are
/// tried (Achterberg, Koch and Martin, 2005).
class ReliabilityBranching {
 public:
  /// Both must outlive this.
  ReliabilityBranching(SearchContext& context, const NodeDomain& domain);

  /// The children, of which the last is to be solved first. Valid until the next call.
  std::span<const Child> choose(const BranchingRequest& request);
  /// Strong branching on one candidate, for the sake of its pseudocosts. Returns its two children.
  std::span<const Child> try_out(const Candidate& candidate, const BranchingRequest& request);
  /// A guess at how far the best solution below the last choice's node lies above its objective.
  double expected_rise() const { return expected_rise_; }
  /// A child's relaxation came out `rise` above its parent's. After a resume the child may be another method's.
  void observe(const Subproblem& child, double rise);
  Pseudocosts& pseudocosts() { return pseudocosts_; }

 private:
  /// One branching: a run of children_.
  struct Option {
    int first = 0;
    int count = 0;
    double promise = 1;
    bool moves_point = true;
    double score = 0;
    bool is_rival = false;  ///< A spatial split among discrete ones.
  };

  std::span<Child> children_of(const Option& option) {
    return std::span(children_).subspan(option.first, option.count);
  }
  void note_gap(double objective);
  void gather(const Candidates& candidates, bool is_solved);
  void add_split(const Split& split);
  void add_cases(std::span<const Case> cases);
  void guess(Option& option);
  double score(const Option& option);
  const Option& find_best(const BranchingRequest& request);
  bool wants_trial(const Option& option, const BranchingRequest& request);
  bool try_children(const Option& option, const BranchingRequest& request);
  void record(int column, int direction, double distance, double rise);

  SearchContext& context_;
  const NodeDomain& domain_;
  const Cutoff cutoff_;
  Pseudocosts pseudocosts_;
  Tally& tally_;
  double trial_work_ = 0;

  // The choice in hand.
  std::vector<Child> children_;
  std::vector<Option> options_;
  bool has_cases_ = false;
  double gap_ = 0;
  double expected_rise_ = 0;
};

}  // namespace minlp

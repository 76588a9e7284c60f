#pragma once

#include <optional>

#include "worker/search/grg_bounder.hpp"
#include "worker/search/lp_bounder.hpp"

namespace minlp {

/// Branch and cut: the node loop of one tree. It knows handlers and bounders, and nothing of their kinds.
class TreeSearch final : public NodeSolver {
 public:
  /// The local tree has no LP, and takes the model as it stands.
  TreeSearch(const SearchTools& tools, Tree tree, ExtendedModel extended);

  void solve(const Subproblem& node, NodeOutcome& outcome) override;
  /// Builds the LP, or does some of this worker's share of the root.
  bool assist() override;
  bool races(int racer) override;
  Knowledge take_knowledge() override;
  void learn(const Knowledge& from_others) override;

 private:
  /// The values of Knowledge::relaxation.
  enum Choice : int { undecided, by_grg, by_lp };

  void visit(const Subproblem& node, NodeOutcome& outcome, bool prefers_lp);
  void run(bool prefers_lp);
  Next take_pass(Bounder& bounder);
  Next look_for_points(Bounder& bounder);
  Next tighten(Bounder& bounder);
  Next branch(Bounder& bounder);

  bool can_use_lp() const;
  bool wants_lp() const;
  bool build_lp();
  Choice choose(Subproblem& first);

  GrgRelaxation& nlp_;
  const Tree kind_;
  SearchTree tree_;
  ActiveNode& node_;
  std::optional<GrgRelaxation> convex_part_;
  std::optional<GrgBounder> grg_;
  std::optional<LpBounder> lp_;
  Choice choice_ = undecided;
  Choice unshared_choice_ = undecided;
};

}  // namespace minlp

#pragma once

#include <array>
#include <vector>

#include "worker/search/search_tree.hpp"

namespace minlp {

struct CutRequest {
  bool is_root = false;  ///< The domain's box is then the root's.
  bool is_fine = false;
  double cutoff = infinity;
  /// On the work clock. After it the root's loop ends with `iteration_limit`, and the next run takes it up again.
  double pause_at = infinity;
};

/// Solves the LP, lets the handlers cut its point off and solves again, for as long as one of them finds that it pays.
class CutLoop {
 public:
  /// Both must outlive this.
  CutLoop(SearchTree& tree, LinearRelaxation& relaxation) : tree_(tree), relaxation_(relaxation) {}

  /// The last solve's result, which goes with the LP's reduced costs.
  NlpResult run(const CutRequest& request);
  /// The best that any solve of the last run proved.
  double bound() const { return bound_; }
  bool is_paused() const { return is_paused_; }
  /// Whether the root has yet to use up its share of the time. After that a step must gain in proportion to its cost.
  bool is_within_allowance();
  /// One round of the cuts that rest on the box, at the LP's present point. False if there are none.
  bool renew();

 private:
  NlpResult solve(const CutRequest& request);
  NlpResult run_stage(NlpResult result, const CutRequest& request);
  bool separate(const NlpResult& result, const CutRequest& request);
  bool pays_for_its_time(const CutRequest& request);
  bool is_integral() const;

  SearchTree& tree_;
  LinearRelaxation& relaxation_;
  CutRound round_;
  CutRound renewal_{.stage = CutRound::Stage::renew, .is_solved = true};
  double bound_ = -infinity;
  bool is_paused_ = false;
  double objective_before_ = -infinity;  ///< Of the round that is being solved for.
  int root_visits_ = 0;
  int strengthening_rounds_ = 0;
  double root_allowance_ = 0;  ///< In nominal seconds; set once the first LP is solved.
  double separated_at_ = 0;
  double last_round_seconds_ = 0;
};

}  // namespace minlp

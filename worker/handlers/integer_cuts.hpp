#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string_view>
#include <vector>

#include "worker/handlers/handler.hpp"
#include "worker/relaxation/cuts/cut_pool.hpp"
#include "worker/relaxation/cuts/rounding_cut.hpp"

namespace minlp {

/// The rounds of mixed-integer cuts. The root gets short cuts until they stall. A linear model then tries long ones,
/// and keeps them if they close enough of the gap to pay for the slower nodes. Most long cuts rest on probing, so a
/// search without it, as a heuristic's is, makes none. In the tree, pools bring cuts back, and a
/// large tree of a linear model gets new ones.
class IntegerCuts {
 public:
  /// The LP must outlive this.
  IntegerCuts(const HandlerContext& context, CutLp& lp);

  bool wants_round(const CutRound& round) const;
  /// True if the LP has changed.
  bool separate(const CutRound& round);

 private:
  enum class Phase : std::uint8_t { short_only, short_first, long_on_trial, long_kept };
  /// The rounds that a separator sits out.
  struct Rest {
    int length = 0;
    int left = 0;
  };

  bool has_stalled(const CutRound& round) const;
  bool is_over_budget() const;
  bool run_round();
  bool separate_at_node();
  void find_cuts(std::size_t longest);
  bool add_pooled_cuts(std::size_t limit, int patience);
  void start_trial(const CutRound& round);
  bool end_trial(const CutRound& round);

  SearchContext& search_;
  const ColumnBox& root_;
  CutLp& lp_;
  const bool has_envelopes_;
  const bool is_linear_;
  const bool is_restart_;
  Phase phase_;
  RoundingCuts rounding_;
  CutPool& long_cuts_;
  std::vector<LpRow> found_;
  double last_work_second_ = infinity;  ///< Of the root's rounds.
  std::map<std::string_view, Rest> rests_;
  double tree_start_ = infinity;
  double tree_cut_work_ = 0;
  std::int64_t nodes_;  ///< Of all workers, if the others keep pace with this one.

  // Where the trial started.
  std::shared_ptr<const LpBasis> basis_before_;
  double objective_before_ = 0;
  double entries_before_ = 0;
  int rounds_before_ = 0;
};

}  // namespace minlp

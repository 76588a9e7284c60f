#include "worker/handlers/integer_cuts.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/model/linear_model.hpp"
#include "worker/relaxation/cuts/separators.hpp"
#include "worker/relaxation/cuts/tolerances.hpp"

namespace minlp {
namespace {

// Rounds at the root, which is solved again after each fixing.
constexpr int most_cut_rounds = 40;
constexpr int cut_rounds_on_return = 3;
constexpr int most_returns_with_cuts = 4;
constexpr int most_stalled_cut_rounds = 3;
/// A round stalls if it gains less than this share of what the rounds have gained so far.
constexpr double least_share_of_gain = 0.01;
/// After a restart the easy cuts are there already, and a round must also close this share of the gap.
constexpr double least_share_of_gap = 0.03;
constexpr int most_rounds_after_restart = 10;
/// The root's rounds may take as much work as all before them, and this many seconds of it more.
constexpr double spare_cut_seconds = 0.7;

/// Up to these lengths a cut is short. Beside envelopes a node costs more anyway.
struct CutLengths {
  std::size_t usual;
  std::size_t from_tableau;
};
constexpr CutLengths lengths_alone{12, 6};
constexpr CutLengths lengths_beside_envelopes{30, 15};
/// Closing a share of the gap is taken to divide the nodes by e to this many times that share.
constexpr double tree_exponent = 20;
/// A node costs as much for each constraint as for this many entries.
constexpr double entries_for_each_constraint = 4;
/// A slack row is neither factorised nor priced.
constexpr double share_of_slack_row = 0.25;

constexpr std::size_t cuts_in_a_root_round = 100;
/// A large linear model gets more: one for this many rows.
constexpr std::size_t rows_for_each_cut = 5;
constexpr std::size_t cuts_at_a_node = 20;
/// A separator that finds nothing sits out twice as many rounds each time, up to this.
constexpr int longest_rest = 15;
/// A small tree is only slowed by new cuts. A larger one, as a resumed one is taken to be, gives them a share of its
/// work.
constexpr int nodes_before_tree_cuts = 1000;
constexpr double share_for_tree_cuts = 0.02;
constexpr std::size_t longest_tree_cut = 40;
constexpr std::size_t short_cuts_for_each_long = 2;
// The optima in a row at which a cut may be slack before it leaves the pool.
constexpr int pool_patience_at_root = 10;
constexpr int pool_patience = 100;

/// What a node's LP costs, in entries. Of the cuts, only the active ones stay.
double lasting_entries(const DualSimplex& simplex) {
  const LinearProgram& lp = simplex.lp();
  double entries = 0;
  for (int i = 0; i < lp.constraint_count(); ++i) {
    if (i >= lp.first_cut() && !simplex.is_active(i)) continue;
    const double share = simplex.is_active(i) ? 1 : share_of_slack_row;
    entries += entries_for_each_constraint + share * static_cast<double>(lp.normal(i).size());
  }
  return entries;
}

bool has_active_long_cut(const DualSimplex& simplex) {
  const LinearProgram& lp = simplex.lp();
  for (int i = lp.first_cut(); i < lp.constraint_count(); ++i) {
    if (simplex.is_active(i) && lp.normal(i).size() > lengths_alone.usual) return true;
  }
  return false;
}

}  // namespace

IntegerCuts::IntegerCuts(const HandlerContext& context, CutLp& lp)
    : search_(context.search),
      root_(context.domain.root()),
      lp_(lp),
      has_envelopes_(context.extended.lifting() != nullptr),
      is_linear_(has_only_linear_functions(search_.problem().model)),
      is_restart_(is_linear_ && search_.statistics().lp_iterations > 0),
      phase_(is_linear_ && search_.options().levers.probing ? Phase::short_first : Phase::short_only),
      rounding_(lp.simplex().lp(), root_, lp.implications(),
                has_envelopes_ ? search_.problem().model.variable_count() : root_.size()),
      long_cuts_(lp.long_pool()),
      nodes_(search_.options().resume_file.empty() || is_restart_ ? 0 : nodes_before_tree_cuts) {}

bool IntegerCuts::wants_round(const CutRound& round) const {
  if (!round.is_solved || round.is_integral) return false;
  if (round.stage == CutRound::Stage::node) return round.index() == 0;
  if (round.stage != CutRound::Stage::strengthen || round.earlier_visits > most_returns_with_cuts) return false;
  if (round.earlier_visits > 0) return round.index() < cut_rounds_on_return;
  return phase_ == Phase::short_first || phase_ == Phase::long_on_trial ||
         (phase_ == Phase::short_only && !basis_before_ && !has_stalled(round));
}

bool IntegerCuts::has_stalled(const CutRound& round) const {
  const int rounds = round.index() - rounds_before_;
  const double gained = std::accumulate(round.gains.begin(), round.gains.end(), 0.0);
  const double gap = search_.incumbent() != nullptr ? round.gap : 0;
  const double least_gain = std::max({least_share_of_gain * gained, is_restart_ ? least_share_of_gap * gap : 0,
                                      cut_tolerance::least_gain * std::abs(round.objective)});
  return rounds >= (is_restart_ ? most_rounds_after_restart : most_cut_rounds) || is_over_budget() ||
         (rounds >= most_stalled_cut_rounds && round.has_stalled(most_stalled_cut_rounds, least_gain));
}

bool IntegerCuts::is_over_budget() const { return search_.work_seconds() > last_work_second_; }

bool IntegerCuts::separate(const CutRound& round) {
  if (!round.is_solved) return false;
  const bool is_first_visit = round.stage == CutRound::Stage::strengthen && round.earlier_visits == 0;
  if (!is_first_visit && phase_ == Phase::long_on_trial) phase_ = Phase::long_kept;
  if (round.stage == CutRound::Stage::node) return separate_at_node();
  if (last_work_second_ == infinity) last_work_second_ = 2 * search_.work_seconds() + spare_cut_seconds;
  if (phase_ == Phase::short_first && is_first_visit) {
    if (!has_stalled(round) && run_round()) return true;
    start_trial(round);
  }
  if (phase_ == Phase::long_on_trial) return (!has_stalled(round) && run_round()) || end_trial(round);
  return run_round();
}

bool IntegerCuts::separate_at_node() {
  const double now = search_.work_seconds();
  nodes_ += search_.worker_count();
  if (nodes_ >= nodes_before_tree_cuts) tree_start_ = std::min(tree_start_, now);
  if (is_linear_ && search_.options().levers.tree_cuts && tree_cut_work_ < share_for_tree_cuts * (now - tree_start_)) {
    // The root was another worker's, or an earlier run's. Its bases show how the trial ended.
    if (phase_ == Phase::short_first && has_active_long_cut(lp_.simplex())) phase_ = Phase::long_kept;
    find_cuts(phase_ == Phase::long_kept ? longest_tree_cut : 0);
    tree_cut_work_ += search_.work_seconds() - now;
  }
  return add_pooled_cuts(cuts_at_a_node, pool_patience);
}

bool IntegerCuts::run_round() {
  find_cuts(phase_ == Phase::long_on_trial || phase_ == Phase::long_kept ? root_.lower.size() : 0);
  const std::size_t rows = is_linear_ ? lp_.simplex().lp().first_cut() - root_.size() : 0;
  return add_pooled_cuts(std::max(cuts_in_a_root_round, rows / rows_for_each_cut), pool_patience_at_root);
}

/// Short cuts are always taken, and long ones of up to so many terms.
void IntegerCuts::find_cuts(std::size_t longest) {
  const CutLengths lengths = has_envelopes_ ? lengths_beside_envelopes : lengths_alone;
  const auto run = [&](std::string_view name, std::size_t longest_short, const auto& separate) {
    Rest& rest = rests_[name];
    if (rest.left-- > 0) return;
    TimedCall call(tally_of(search_.profile(), name));
    separate();
    const auto is_taken = [&](const LpRow& cut) { return cut.terms.size() <= std::max(longest, longest_short); };
    rest.length =
        call.succeeds_if(std::ranges::any_of(found_, is_taken)) ? 0 : std::min(2 * rest.length + 1, longest_rest);
    rest.left = rest.length;
    lp_.check(found_, name);
    for (const LpRow& cut : found_) {
      if (is_taken(cut) && cut.terms.size() > longest_short) long_cuts_.add(scaled_row(cut));
    }
    lp_.pool(found_, longest_short);
  };
  DualSimplex& simplex = lp_.simplex();
  const Implications& implications = lp_.implications();
  const std::span<const double> x = simplex.values();
  const std::int64_t earlier_work = rounding_.work();
  rounding_.set_point(x);
  run("separator/implied_bounds", lengths.usual, [&] { separate_implied_bounds(x, root_, implications, found_); });
  run("separator/cliques", lengths.usual,
      [&] { rounding_.charge(separate_cliques(simplex, root_, implications, found_)); });
  run("separator/rounding", lengths.usual, [&] { separate_paths(simplex, root_, rounding_, found_); });
  if (is_linear_) {
    run("separator/zero_half", lengths.usual, [&] { separate_zero_half(simplex, root_, rounding_, found_); });
  }
  run("separator/gomory", lengths.from_tableau, [&] { separate_tableau_rows(simplex, root_, rounding_, found_); });
  search_.charge(static_cast<double>(rounding_.work() - earlier_work));
}

bool IntegerCuts::add_pooled_cuts(std::size_t limit, int patience) {
  const bool has_short = lp_.add_pooled_cuts(limit, patience);
  if (long_cuts_.size() == 0) return has_short;
  const std::int64_t earlier_work = long_cuts_.work();
  const std::span<const LpRowPointer> cuts =
      long_cuts_.select(lp_.simplex().values(), limit / short_cuts_for_each_long, patience);
  for (const LpRowPointer& cut : cuts) lp_.keep(cut);
  search_.charge(static_cast<double>(long_cuts_.work() - earlier_work));
  return has_short || !cuts.empty();
}

void IntegerCuts::start_trial(const CutRound& round) {
  phase_ = Phase::long_on_trial;
  rests_.clear();
  basis_before_ = lp_.simplex().save();
  objective_before_ = round.objective;
  entries_before_ = lasting_entries(lp_.simplex());
  rounds_before_ = round.index();
}

/// Takes the slack cuts out of the LP. True if it first goes back to where the trial started.
bool IntegerCuts::end_trial(const CutRound& round) {
  DualSimplex& simplex = lp_.simplex();
  const double gain = round.objective - objective_before_;
  const double slowdown = std::max(1.0, lasting_entries(simplex) / entries_before_);
  const bool pays = tree_exponent * gain > std::log(slowdown) * (gain + round.gap) &&
                    gain > cut_tolerance::least_gain * std::abs(round.objective);
  phase_ = pays ? Phase::long_kept : Phase::short_only;
  if (!pays) {
    long_cuts_ = CutPool(root_.size());
    simplex.load(basis_before_);
  }
  std::vector<int> inactive;
  for (int i = simplex.lp().first_cut(); i < simplex.lp().constraint_count(); ++i) {
    if (simplex.lp().row(i) && !simplex.is_active(i)) inactive.push_back(i);
  }
  simplex.remove_cuts(inactive);
  return !pays;
}

}  // namespace minlp

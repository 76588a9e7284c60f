#include "worker/relaxation/quadratic/switched/covers.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "common/model/proof_tolerances.hpp"
#include "worker/lp/dual_simplex.hpp"
#include "worker/relaxation/quadratic/children.hpp"
#include "worker/relaxation/quadratic/switched/alternative.hpp"
#include "worker/relaxation/quadratic/switched/edge_walk.hpp"
#include "worker/relaxation/quadratic/tolerances.hpp"

namespace minlp::quadratic {
namespace {

/// A round looks for so many sets for each switch, and gives up after so many in a row that are not violated.
constexpr double sets_per_switch = 0.3;
constexpr int most_misses = 4;
/// The rows of a cover gain so many times its violation between them, and at least this much.
constexpr double weight_per_violation = 4;
constexpr double least_added_weight = 1.2;
/// Rounds go on while so many more, at the pace of the last so many, would close the node.
constexpr double cover_patience = 4;
constexpr double root_cover_patience = 500;
constexpr int root_cover_window = 8;
constexpr int most_cover_rounds = 300;
/// Beyond so many for each switch, the slack covers are removed.
constexpr double covers_per_switch = 1.5;
constexpr std::int64_t pivots_per_switch = 50;
/// The walks take this share of the work, and so many steps for each coordinate.
constexpr double walk_share = 0.1;
constexpr int walk_steps = 50;
/// A row that must hold costs so many times what all the switches do.
constexpr double binding_penalty = 2;

class CoverRelaxator final : public Relaxator {
 public:
  explicit CoverRelaxator(SwitchedModel model)
      : model_(std::move(model)),
        simplex_(model_.cost, model_.switch_rows),
        alternative_(model_.rows, model_.dimension()),
        weights_(model_.rows.size()) {
    double total = 1;
    for (const double cost : model_.cost) total += std::abs(cost);
    for (const SwitchedRow& row : model_.rows) {
      const double cost = row.switch_number == SwitchedRow::always ? 0 : model_.cost[row.switch_number];
      penalties_.push_back(row.switch_number == SwitchedRow::always ? binding_penalty * total
                                                                    : std::max(0.0, row.value ? -cost : cost));
    }
  }

  std::string_view name() const override { return "engine/covers"; }

  BoxBound bound(const BoxRequest& request) override {
    const std::int64_t work_before = work();
    for (int k = 0; k < switch_count(); ++k) {
      simplex_.set_bounds(k, request.lower[model_.switches[k]], request.upper[model_.switches[k]]);
    }
    BoxBound result;
    if (!is_paused_) objectives_.clear();
    while (!result.is_paused && run_round(request, result)) {
      result.is_paused = static_cast<double>(work() - work_before) >= request.work_limit || request.stop.reached();
    }
    is_paused_ = result.is_paused;
    if (result.bound < request.cutoff) {
      if (!result.is_paused) branch(request, result);
      look_for_point(result);
    }
    result.work = work() - work_before;
    return result;
  }

 private:
  int switch_count() const { return static_cast<int>(model_.switches.size()); }
  double constant() const { return model_.source.objective.front().coefficient; }
  std::int64_t work() const { return work_ + walk_work_ + simplex_.work() + alternative_.work(); }
  double target_for(double cutoff) const { return model_.source.grid.enough_for(cutoff) - constant(); }

  /// Returns whether it has added covers.
  bool run_round(const BoxRequest& request, BoxBound& result) {
    const double target = target_for(request.cutoff);
    solved_ = simplex_.solve(target, pivots_per_switch * switch_count(), request.stop);
    const double bound = solved_.status == LpStatus::infeasible ? infinity : solved_.bound + constant();
    const double rounding = std::isfinite(bound) ? proof_tolerance::epsilon * std::abs(bound) : 0;
    result.bound = std::max(result.bound, model_.source.grid.round_up(bound - rounding));
    result.is_paused = solved_.status == LpStatus::stopped;
    if (result.bound >= request.cutoff || solved_.status != LpStatus::optimal) return false;
    values_.assign(simplex_.values().begin(), simplex_.values().begin() + switch_count());
    const bool is_whole =
        std::ranges::all_of(values_, [](double z) { return std::min(z, 1 - z) < feasibility_tolerance; });
    objectives_.push_back(solved_.objective);
    if (std::ssize(objectives_) > most_cover_rounds || (!is_whole && has_stalled(request.depth, target))) return false;
    if (simplex_.lp().cut_count() > covers_per_switch * switch_count()) remove_slack_covers();
    return separate(is_whole, result);
  }

  bool has_stalled(int depth, double target) const {
    const int window = depth == 0 ? root_cover_window : 1;
    if (std::ssize(objectives_) <= window) return false;
    const double gain = objectives_.back() - objectives_.end()[-1 - window];
    const double gap = std::min(target - objectives_.back(), std::abs(objectives_.back()));
    return gain * (depth == 0 ? root_cover_patience : cover_patience) <= gap * window;
  }

  /// How far the LP's point has turned a row off.
  double off_share(int i) const {
    const SwitchedRow& row = model_.rows[i];
    if (row.switch_number == SwitchedRow::always) return 0;
    const double share = row.value ? 1 - values_[row.switch_number] : values_[row.switch_number];
    return share < feasibility_tolerance ? 0 : share;
  }

  /// After each set its rows are made dearer, so that the next is another.
  bool separate(bool is_whole, BoxBound& result) {
    for (int i = 0; i < std::ssize(weights_); ++i) weights_[i] = off_share(i);
    const int before = simplex_.lp().cut_count();
    for (int found = 0, misses = 0; found < sets_per_switch * switch_count() && misses < most_misses;) {
      if (!alternative_.minimise(weights_)) break;
      if (std::vector<double> u = alternative_.point(); !u.empty()) {
        if (is_whole && found + misses == 0) result.points.push_back(point_with(u, values_));
        last_point_ = std::move(u);
      }
      alternative_.descend(weights_);
      std::vector<int> rows = alternative_.support();
      const bool is_added = add_cover(rows);
      found += is_added ? 1 : 0;
      misses = is_added ? 0 : misses + 1;
      std::erase_if(rows, [&](int i) { return is_fixed(model_.rows[i].switch_number); });
      if (rows.empty()) break;
      if (is_added) {
        make_dear(rows);
      } else {
        weights_[random_.pick(rows)] += 1;
      }
    }
    return simplex_.lp().cut_count() > before;
  }

  void make_dear(std::span<const int> rows) {
    double violation = 1;
    for (const int i : rows) violation -= weights_[i];
    const double added = std::max(least_added_weight, weight_per_violation * violation);
    for (const int i : rows) weights_[i] += added / static_cast<double>(rows.size());
  }

  bool is_fixed(int k) const { return k == SwitchedRow::always || simplex_.lp().lower(k) == simplex_.lp().upper(k); }

  bool add_cover(std::span<const int> rows) {
    std::map<int, double> signs;
    LpRow cover{.lower = 1};
    double activity = 0;
    work_ += 100 * std::ssize(rows);
    for (const int i : rows) {
      const SwitchedRow& row = model_.rows[i];
      if (row.switch_number == SwitchedRow::always) continue;
      const auto [place, is_new] = signs.emplace(row.switch_number, row.value ? -1 : 1);
      if (!is_new && (place->second < 0) != row.value) return false;
      activity += is_new ? off_share(i) : 0;
      cover.lower -= is_new && row.value ? 1 : 0;
    }
    if (activity > 1 - tolerance::least_cover_violation || !alternative_.is_proved()) return false;
    for (const auto& [k, sign] : signs) cover.terms.push_back({k, sign});
    // Without any switch the model is infeasible.
    if (signs.empty()) cover = {.terms = {{0, 1}}, .lower = 2};
    simplex_.add_cut(scaled_row(std::move(cover)));
    return true;
  }

  void remove_slack_covers() {
    std::vector<int> slack;
    for (int i = simplex_.lp().first_cut(); i < simplex_.lp().constraint_count(); ++i) {
      if (simplex_.lp().row(i) != nullptr && !simplex_.is_active(i)) slack.push_back(i);
    }
    simplex_.remove_cuts(slack);
  }

  std::vector<double> point_with(std::span<const double> u, std::vector<double> values) const {
    for (double& value : values) value = std::round(value);
    return model_.point_of(u, values);
  }

  /// Each switch takes its cheaper value, unless the walk's point violates a row of that.
  void look_for_point(BoxBound& result) {
    if (std::ssize(last_point_) != model_.dimension() ||
        static_cast<double>(walk_work_) > walk_share * static_cast<double>(work())) {
      return;
    }
    const bool goes_on = best_walk_.penalty < infinity && random_.chance(0.5);
    const WalkedPoint walked = walk_edges(model_.rows, penalties_, goes_on ? best_walk_.u : last_point_,
                                          walk_steps * model_.dimension(), random_);
    walk_work_ += walked.work;
    if (walked.penalty <= best_walk_.penalty) best_walk_ = walked;
    std::vector<double> values;
    for (const double cost : model_.cost) values.push_back(cost < 0 ? 1 : 0);
    for (const SwitchedRow& row : model_.rows) {
      const double activity = std::inner_product(walked.u.begin(), walked.u.end(), row.normal.begin(), 0.0);
      if (row.switch_number == SwitchedRow::always || activity <= row.limit + tolerance::met_row) continue;
      values[row.switch_number] = row.value ? 0 : 1;
    }
    result.points.push_back(model_.point_of(walked.u, values));
  }

  /// Fixes the switches whose reduced costs pass the gap, and splits the most fractional.
  void branch(const BoxRequest& request, BoxBound& result) const {
    const bool is_solved = solved_.status == LpStatus::optimal;
    const double gap = (target_for(request.cutoff) - solved_.bound) * (1 + proof_tolerance::reach_margin);
    int best = -1;
    double best_score = -infinity;
    for (int k = 0; k < switch_count(); ++k) {
      if (is_fixed(k)) continue;
      const double cost = is_solved ? simplex_.reduced_costs()[k] : 0;
      if (gap > 0 && std::abs(cost) > gap) {
        result.changes.push_back({model_.switches[k], cost > 0 ? 0.0 : 1.0, cost > 0 ? 0.0 : 1.0});
        continue;
      }
      const double score = is_solved ? values_[k] * (1 - values_[k]) : 0;
      if (score <= best_score) continue;
      best_score = score;
      best = k;
    }
    if (best < 0) return;
    const int j = model_.switches[best];
    result.children = split(model_.source.variables[j], j, {0, 1}, is_solved ? values_[best] : 0);
  }

  const SwitchedModel model_;
  DualSimplex simplex_;
  AlternativePolyhedron alternative_;
  Random random_{1};
  std::vector<double> penalties_;  ///< By row, what it costs to turn it off.
  std::vector<double> weights_;

  LpResult solved_;
  std::vector<double> values_;      ///< Of the switches.
  std::vector<double> objectives_;  ///< After each round.
  bool is_paused_ = false;
  WalkedPoint best_walk_;
  std::vector<double> last_point_;
  std::int64_t work_ = 0;
  std::int64_t walk_work_ = 0;
};

}  // namespace

std::unique_ptr<Relaxator> make_cover_relaxator(SwitchedModel model) {
  return std::make_unique<CoverRelaxator>(std::move(model));
}

}  // namespace minlp::quadratic

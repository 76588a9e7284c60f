#include "app/again/dense_tree.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "app/again/tolerances.hpp"
#include "common/search/gap.hpp"
#include "worker/work_rates.hpp"

namespace minlp {
namespace {

// Each level is a call, and a variable without bounds can be branched on without end.
constexpr int deepest_node = 1000;

class DenseTree {
 public:
  DenseTree(const Model& model, const DenseQp& qp, Tableau& tableau, Pseudocosts& pseudocosts, const Options& options,
            const StopRule& stop, double most_work)
      : model_(model),
        qp_(qp),
        tableau_(tableau),
        pseudocosts_(pseudocosts),
        options_(options),
        stop_(stop),
        most_work_(most_work),
        touched_before_(tableau.touched()),
        box_(qp.box()) {}

  SearchResult run() && {
    try_last_point();
    if (close(relax(), 0)) {
      result_.status = result_.best ? Status::optimal : Status::infeasible;
      result_.bound = closed_bound_;
    }
    result_.statistics.work = static_cast<std::int64_t>(work());
    return std::move(result_);
  }

 private:
  /// The bound is infinite if there is no point, and -infinity if there is no verdict.
  struct Relaxed {
    double bound = -infinity;
    std::vector<double> x;
    std::vector<double> reduced_costs;
  };

  double work() const {
    const double checked = 2.0 * qp_.variable_count() * qp_.size();
    const double of_a_node = work_rate::node + again_tolerance::work_of_an_entry * checked;
    return again_tolerance::work_of_an_entry * (tableau_.touched() - touched_before_) +
           of_a_node * static_cast<double>(result_.statistics.nodes);
  }

  bool is_pruned(double bound) const {
    return bound == infinity || (result_.best && is_within_gap(bound, result_.best->objective, options_));
  }

  // The discrete part of the initial values, with the best values of the others for the new data.
  void try_last_point() {
    const std::vector<double> x = model_.initial_point();
    for (int j = 0; j < model_.variable_count(); ++j) {
      const Variable& variable = model_.variables[j];
      if (!variable.is_discrete()) continue;
      box_.lower[j] = box_.upper[j] = std::clamp(variable.nearest(x[j]), box_.lower[j], box_.upper[j]);
    }
    if (tableau_.solve(box_) == Tableau::Verdict::optimal) offer(point());
    box_ = qp_.box();
  }

  std::vector<double> point() const {
    std::vector<double> x = tableau_.x();
    for (int j = 0; j < model_.variable_count(); ++j) x[j] = std::clamp(x[j], box_.lower[j], box_.upper[j]);
    return x;
  }

  void offer(std::vector<double> x) {
    for (int j = 0; j < model_.variable_count(); ++j) {
      x[j] = (model_.variables[j].is_discrete() ? model_.variables[j].nearest(x[j]) : x[j]) + 0.0;
    }
    const double value = qp_.value(x);
    if (value < (result_.best ? result_.best->objective : infinity) && qp_.meets_rows(x)) {
      result_.best = {value, std::move(x)};
    }
  }

  Relaxed relax() {
    ++result_.statistics.nodes;
    if (Relaxed node = relax_once(); node.bound > -infinity) return node;
    tableau_.reset();
    return relax_once();
  }

  Relaxed relax_once() {
    const Tableau::Verdict verdict = tableau_.solve(box_);
    if (verdict == Tableau::Verdict::optimal) {
      DenseBound bound = qp_.bound(box_, tableau_.x(), tableau_.multipliers());
      return {bound.value, point(), std::move(bound.reduced_costs)};
    }
    const bool is_empty = verdict == Tableau::Verdict::infeasible && qp_.is_refuted(box_, tableau_.multipliers());
    return {is_empty ? infinity : -infinity};
  }

  double unit_rise(int j, int direction) const {
    return again_tolerance::least_gain + pseudocosts_.unit_rise(j, direction);
  }

  // By the product of the expected rises. None if every discrete value is a member of its domain.
  std::optional<int> choose_variable(const std::vector<double>& x) const {
    std::optional<int> chosen;
    std::pair<int, double> best;
    for (int j = 0; j < std::ssize(x); ++j) {
      const Variable& variable = model_.variables[j];
      if (!variable.is_discrete()) continue;
      const double down = x[j] - variable.floor(x[j]);
      const double up = variable.ceiling(x[j]) - x[j];
      if (std::min(down, up) <= again_tolerance::integrality) continue;
      const std::pair score(variable.priority, down * unit_rise(j, -1) * up * unit_rise(j, +1));
      if (chosen && score <= best) continue;
      chosen = j;
      best = score;
    }
    return chosen;
  }

  /// Returns whether the box is closed with a proof.
  bool close(const Relaxed& node, int depth) {
    if (node.bound == -infinity || depth == deepest_node || work() > most_work_ || stop_.reached()) return false;
    const std::optional<int> j = choose_variable(node.x);
    if (!j && node.bound < infinity) offer(node.x);
    if (is_pruned(node.bound)) {
      closed_bound_ = std::min(closed_bound_, node.bound);
      return true;
    }
    if (!j) return false;
    const bool is_up = model_.variables[*j].nearest(node.x[*j]) > node.x[*j];
    return close_child(node, *j, is_up, depth) && close_child(node, *j, !is_up, depth);
  }

  void fix_by_reduced_costs(const Relaxed& node) {
    for (int j = 0; j < model_.variable_count(); ++j) {
      const double cost = node.reduced_costs[j];
      const double end = cost > 0 ? box_.lower[j] : box_.upper[j];
      if (!model_.variables[j].is_discrete() || cost == 0 || node.x[j] != end || box_.is_fixed(j)) continue;
      const double bound = node.bound + cost * (model_.variables[j].step(end, cost > 0 ? 1 : -1) - end);
      if (!is_pruned(bound)) continue;
      closed_bound_ = std::min(closed_bound_, bound);
      box_.lower[j] = box_.upper[j] = end;
    }
  }

  bool close_child(const Relaxed& parent, int j, bool is_up, int depth) {
    if (is_pruned(parent.bound)) return close(parent, depth);
    const Variable& variable = model_.variables[j];
    Box before = box_;
    fix_by_reduced_costs(parent);
    const double end = is_up ? variable.ceiling(parent.x[j]) : variable.floor(parent.x[j]);
    (is_up ? box_.lower : box_.upper)[j] = end;
    const Relaxed child = relax();
    const double rise = std::max(child.bound - parent.bound, 0.0);
    if (std::isfinite(child.bound)) pseudocosts_.record(j, is_up ? +1 : -1, rise / std::abs(end - parent.x[j]));
    const bool is_closed = close(child, depth + 1);
    box_ = std::move(before);
    return is_closed;
  }

  const Model& model_;
  const DenseQp& qp_;
  Tableau& tableau_;
  Pseudocosts& pseudocosts_;
  const Options& options_;
  const StopRule& stop_;
  double most_work_;
  double touched_before_;
  Box box_;
  double closed_bound_ = infinity;
  SearchResult result_;
};

}  // namespace

SearchResult search_densely(const Model& model, const DenseQp& qp, Tableau& tableau, Pseudocosts& pseudocosts,
                            const Options& options, const StopRule& stop, double most_work) {
  for (int k = 0; k < qp.size(); ++k) {
    if (!(qp.box().lower[k] <= qp.box().upper[k])) return {};
  }
  tableau.set_costs(qp.objective().costs);
  return DenseTree(model, qp, tableau, pseudocosts, options, stop, most_work).run();
}

}  // namespace minlp

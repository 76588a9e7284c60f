// The coupling is replaced by a tangent, and the rows by their multipliers. Each item is then minimised by itself, so
// any point and any multipliers prove a bound, and say which items that are off should move.
#include "worker/relaxation/quadratic/diagonal/perspective.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/proof_tolerances.hpp"
#include "worker/relaxation/quadratic/children.hpp"
#include "worker/relaxation/quadratic/diagonal/perspective_qp.hpp"
#include "worker/relaxation/quadratic/tolerances.hpp"

namespace minlp::quadratic {
namespace {

/// So many items start to move at a time, and the children get so many that are off as well.
constexpr std::size_t entering_items = 12;
constexpr std::size_t spare_items = 6;
/// Items enter if together they would gain this share of the distance from the cutoff.
constexpr double least_gain_share = 0.03;

class PerspectiveRelaxator final : public Relaxator {
 public:
  explicit PerspectiveRelaxator(SplitModel model)
      : model_(std::move(model)),
        qp_(model_),
        states_(model_.size()),
        on_costs_(model_.size()),
        pulls_(model_.size()) {}

  std::string_view name() const override { return "engine/perspective"; }

  BoxBound bound(const BoxRequest& request) override {
    const std::int64_t work_before = work();
    BoxBound result{.bound = infinity};
    if (!set_up(request)) return result;
    result.bound = -infinity;
    do {
      qp_.solve(states_, request.cutoff);
      prove();
      result.bound = std::max(result.bound, proved_ > ceiling_ ? infinity : proved_);
      result.is_paused = request.stop.reached();
    } while (result.bound < request.cutoff && !result.is_paused && let_items_enter(request.cutoff));
    if (result.bound < request.cutoff) {
      offer_point(result);
      fix_switches(request.cutoff, result);
      branch(result);
      hand_on(result);
    }
    result.work = work() - work_before;
    return result;
  }

 private:
  std::int64_t work() const { return work_ + qp_.work(); }
  bool is_open(int i) const { return states_[i].may_be_off && !states_[i].range.is_empty(); }

  /// False if an item can be neither on nor off.
  bool set_up(const BoxRequest& request) {
    for (int i = 0; i < model_.size(); ++i) {
      const Item& item = model_.items[i];
      const int j = item.variable, s = item.switch_variable;
      const Variable& variable = model_.variables[j];
      ItemState& state = states_[i];
      state = {{std::max(item.range.lower, request.lower[j]), std::min(item.range.upper, request.upper[j])}};
      if (state.range.lower > state.range.upper) {
        // Two propagations may differ by their rounding.
        const double overlap = state.range.lower - state.range.upper;
        if (overlap <= feasibility_tolerance) std::swap(state.range.lower, state.range.upper);
      }
      state.may_be_off = s != Item::no_switch && request.lower[s] <= 0;
      if (s != Item::no_switch && request.upper[s] < 1) state.range = {infinity, -infinity};
      if (state.range.is_empty() && !state.may_be_off) return false;
      if (state.range.is_empty()) continue;
      const auto [l, u] = state.range;
      state.is_two_valued = variable.is_discrete() && variable.ceiling(l) == l && variable.step(l, 1) == u;
      state.moves = state.may_be_off ? i < std::ssize(request.start) && request.start[i] != 0 : l < u;
      if (!state.may_be_off) std::tie(state.x, state.y) = std::pair(l, 1.0);
    }
    work_ += 60 * std::int64_t{model_.size()};
    return true;
  }

  /// The least of square × x² + slope × x while the item is on.
  static double least_on(const ItemState& state, double square, double slope) {
    const auto cost = [&](double x) { return (square * x + slope) * x; };
    const auto [l, u] = state.range;
    if (square > 0 && !state.is_two_valued) return cost(std::clamp(-slope / (2 * square), l, u));
    return std::min(cost(l), cost(u));
  }

  /// Sets the pulls, which are the coupling's gradient, and returns the tangent's constant.
  double find_tangent() {
    std::ranges::fill(pulls_, 0);
    for (int i = 0; i < model_.size(); ++i) {
      if (states_[i].x == 0) continue;
      sdp::add_multiple(pulls_, 2 * states_[i].x, model_.coupling[i]);
      work_ += model_.size() / 2;
    }
    double constant = 0;
    for (int i = 0; i < model_.size(); ++i) constant -= pulls_[i] * states_[i].x / 2;
    return constant;
  }

  // Rounding, in the Cholesky factor that showed the coupling semidefinite too, is a share of (Σ √diagonal × reach)².
  void prove() {
    std::vector<double> multipliers(qp_.multipliers().begin(), qp_.multipliers().end());
    double sum = model_.constant + find_tangent();
    double own = std::abs(model_.constant), rows = 0, roots = 0;
    for (std::size_t r = 0; r < multipliers.size(); ++r) {
      if (!model_.rows[r].is_equation) multipliers[r] = std::max(0.0, multipliers[r]);
      sum -= multipliers[r] * model_.rows[r].constant;
      rows += std::abs(multipliers[r] * model_.rows[r].constant);
    }
    for (int i = 0; i < model_.size(); ++i) {
      const Item& item = model_.items[i];
      if (states_[i].range.is_empty()) continue;
      const double reach = std::max({-states_[i].range.lower, states_[i].range.upper, std::abs(states_[i].x)});
      double slope = item.slope + pulls_[i], charge = item.charge;
      for (std::size_t r = 0; r < multipliers.size(); ++r) {
        slope -= multipliers[r] * item.x_column[r];
        charge -= multipliers[r] * item.y_column[r];
        rows += std::abs(multipliers[r]) * (std::abs(item.x_column[r]) * reach + std::abs(item.y_column[r]));
      }
      on_costs_[i] = least_on(states_[i], item.square, slope) + charge;
      sum += states_[i].may_be_off ? std::min(0.0, on_costs_[i]) : on_costs_[i];
      own += (std::abs(item.square) * reach + std::abs(item.slope)) * reach + std::abs(item.charge);
      roots += std::sqrt(model_.coupling[i][i]) * reach;
    }
    const double additions = model_.size() + static_cast<double>(multipliers.size()) + 8;
    sum -= additions * proof_tolerance::epsilon * (own + rows + 8 * roots * roots);
    proved_ = std::isfinite(sum) ? sum : -infinity;
    ceiling_ = 2 * (own + roots * roots);
    work_ += model_.size() * (30 + 4 * std::ssize(multipliers));
  }

  /// Those that may be on and of which `is_candidate` holds, the cheapest first.
  template <class Test>
  std::vector<int> cheapest(std::size_t count, Test is_candidate) const {
    std::vector<int> items;
    for (int i = 0; i < model_.size(); ++i) {
      if (is_open(i) && is_candidate(i)) items.push_back(i);
    }
    std::ranges::sort(items, {}, [&](int i) { return on_costs_[i]; });
    items.resize(std::min(count, items.size()));
    return items;
  }

  bool let_items_enter(double cutoff) {
    const std::vector<int> items =
        cheapest(entering_items, [&](int i) { return !states_[i].moves && on_costs_[i] < 0; });
    double gain = 0;
    for (const int i : items) gain -= on_costs_[i];
    if (items.empty() || gain < least_gain_share * std::min(cutoff - proved_, std::abs(proved_))) return false;
    for (const int i : items) states_[i].moves = true;
    return true;
  }

  void offer_point(BoxBound& result) const {
    result.x.resize(model_.variables.size());
    bool is_whole = true;
    for (int i = 0; i < model_.size(); ++i) {
      const Item& item = model_.items[i];
      result.x[item.variable] = states_[i].y < tolerance::whole_switch ? 0 : states_[i].x;
      if (item.switch_variable != Item::no_switch) result.x[item.switch_variable] = states_[i].y;
      is_whole = is_whole && (states_[i].y > tolerance::whole_switch || std::abs(states_[i].x) < feasibility_tolerance);
    }
    if (!is_whole) return;
    std::vector<double>& point = result.points.emplace_back(result.x);
    for (std::size_t j = 0; j < point.size(); ++j) point[j] = model_.variables[j].nearest(point[j]);
  }

  void fix_switches(double cutoff, BoxBound& result) {
    for (int i = 0; i < model_.size(); ++i) {
      if (!is_open(i) || proved_ + (1 - proof_tolerance::reach_margin) * std::abs(on_costs_[i]) < cutoff) continue;
      const double value = on_costs_[i] < 0 ? 1 : 0;
      result.changes.push_back({model_.items[i].switch_variable, value, value});
      states_[i].may_be_off = value == 0;
      if (value == 0) states_[i].range = {infinity, -infinity};
    }
  }

  /// Where an item's envelope is farthest from its cost, with the coupling's curvature added for a move to a discrete
  /// value.
  void branch(BoxBound& result) const {
    double best_score = -1;
    for (int i = 0; i < model_.size(); ++i) {
      const Item& item = model_.items[i];
      const auto [range, may_be_off, is_two_valued, moves, x, y] = states_[i];
      const int j = may_be_off ? item.switch_variable : item.variable;
      if (range.is_empty() || (!may_be_off && !can_split(model_.variables[j], range))) continue;
      const double curvature = model_.coupling[i][i] + std::abs(item.square) + std::abs(item.slope) / (1 + std::abs(x));
      const double miss = std::abs(x - model_.variables[j].nearest(x));
      double score = curvature * miss + std::max(0.0, -item.square) * (x - range.lower) * (range.upper - x);
      if (may_be_off) {
        score =
            y > 0 ? (1 - y) * ((model_.coupling[i][i] + std::abs(item.square)) * x * x / y + std::abs(item.charge) * y)
                  : 0;
      }
      if (score <= best_score) continue;
      best_score = score;
      result.children = split(model_.variables[j], j, may_be_off ? Interval{0, 1} : range, may_be_off ? y : x);
    }
  }

  void hand_on(BoxBound& result) const {
    const auto is_on = [&](int i) { return states_[i].y > tolerance::whole_switch; };
    for (int i = 0; i < model_.size(); ++i) result.start.push_back(is_on(i) ? 1 : 0);
    for (const int i : cheapest(spare_items, [&](int k) { return !is_on(k); })) result.start[i] = 1;
  }

  const SplitModel model_;
  PerspectiveQp qp_;
  std::vector<ItemState> states_;
  std::vector<double> on_costs_;  ///< By item, its least cost while it is on, in the last proof.
  std::vector<double> pulls_;
  double proved_ = -infinity;
  double ceiling_ = infinity;  ///< No point of the box costs more.
  std::int64_t work_ = 0;
};

}  // namespace

std::unique_ptr<Relaxator> make_perspective_relaxator(SplitModel model) {
  return std::make_unique<PerspectiveRelaxator>(std::move(model));
}

}  // namespace minlp::quadratic

#include "worker/relaxation/quadratic/diagonal/perspective_qp.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "worker/relaxation/quadratic/tolerances.hpp"
#include "worker/sdp/cholesky.hpp"

namespace minlp::quadratic {
namespace {

/// In units of the objective, for a row's unit of violation.
constexpr double violation_price = 1e3;
constexpr double first_product = 0.1;
constexpr double boundary_share = 0.99;
/// An iteration aims at no less than this share of the gap.
constexpr double least_centring = 0.03;
constexpr int most_newton_steps = 50;
/// A node that stays open is solved to within this share of its distance from the cutoff.
constexpr double open_share = 0.01;

double reach_of(Interval range) { return std::max(-range.lower, range.upper); }

}  // namespace

PerspectiveQp::PerspectiveQp(const SplitModel& model) : model_(model), row_units_(model.rows.size()) {
  for (int i = 0; i < model.size(); ++i) {
    const Item& item = model.items[i];
    const double reach = reach_of(item.range);
    unit_ +=
        ((model.coupling[i][i] + std::abs(item.square)) * reach + std::abs(item.slope)) * reach + std::abs(item.charge);
    for (std::size_t r = 0; r < row_units_.size(); ++r) {
      row_units_[r] = std::max({row_units_[r], std::abs(item.x_column[r]) * reach, std::abs(item.y_column[r])});
    }
  }
  unit_ /= model.size();
  std::ranges::replace(row_units_, 0.0, 1.0);
}

void PerspectiveQp::add_mover(int i, const ItemState& state) {
  const Item& item = model_.items[i];
  Mover& mover = movers_.emplace_back(Mover{i, state.range, state.may_be_off, item.square, item.slope, item.charge});
  const double least_width = tolerance::least_relative_range * reach_of(item.range);
  mover.range.upper = std::max(mover.range.upper, mover.range.lower + least_width);
  if (item.square < 0 || state.is_two_valued) {
    mover.slope += item.square * (state.range.lower + state.range.upper);
    mover.charge -= item.square * state.range.lower * state.range.upper;
    mover.square = 0;
  }
  mover.y = mover.has_switch ? 0.5 : 1;
  mover.ratio = std::midpoint(mover.range.lower, mover.range.upper);
  mover.x = mover.ratio * mover.y;
  const double room = mover.y * (mover.range.upper - mover.ratio), product = first_product * unit_;
  pairs_.insert(pairs_.end(),
                {{room, product / room}, {room, product / room}, {0.5, mover.has_switch ? 2 * product : 0}});
}

void PerspectiveQp::start(std::span<const ItemState> states) {
  const int rows = static_cast<int>(model_.rows.size());
  movers_.clear();
  pairs_.assign(2 * model_.rows.size(), {});
  row_constants_.clear();
  multipliers_.clear();
  for (int r = 0; r < rows; ++r) {
    const double price = violation_price * unit_ / row_units_[r];
    multipliers_.push_back(model_.rows[r].is_equation ? 0 : first_product * unit_ / row_units_[r]);
    pairs_[2 * r].price = model_.rows[r].is_equation ? price : multipliers_[r];
    pairs_[2 * r + 1].price = price - multipliers_[r];
    for (Pair& pair : std::span(pairs_).subspan(2 * r, 2)) pair.slack = first_product * unit_ / pair.price;
    row_constants_.push_back(model_.rows[r].constant);
  }
  for (int i = 0; i < model_.size(); ++i) {
    if (states[i].moves) add_mover(i, states[i]);
  }
  constant_ = model_.constant;
  for (int i = 0; i < model_.size(); ++i) {
    const Item& item = model_.items[i];
    const double x = states[i].x;
    if (states[i].moves || states[i].y == 0) continue;
    constant_ += (item.square * x + item.slope) * x + item.charge;
    for (int k = 0; k < model_.size() && x != 0; ++k)
      constant_ += states[k].moves ? 0 : x * model_.coupling[i][k] * states[k].x;
    for (Mover& mover : movers_) mover.slope += 2 * model_.coupling[i][mover.item] * x;
    for (int r = 0; r < rows; ++r) row_constants_[r] += item.x_column[r] * x + item.y_column[r];
  }
  const int size = static_cast<int>(movers_.size());
  coupling_.assign_zero(size, size);
  for (int a = 0; a < size; ++a) {
    for (int b = 0; b < size; ++b) coupling_[a][b] = 2 * model_.coupling[movers_[a].item][movers_[b].item];
  }
  columns_.assign_zero(rows, size);
}

void PerspectiveQp::solve(std::span<ItemState> states, double cutoff) {
  start(states);
  double centring = 0.5;
  double infeasibility = 1;
  for (int step = 0; step < most_newton_steps && !pairs_.empty(); ++step) {
    double gap = 0;
    for (const Pair& pair : pairs_) gap += pair.slack * pair.price;
    const double target = centring * gap / static_cast<double>(pairs_.size());
    const double value = linearise(target);
    const double enough =
        std::max(tolerance::qp_gap * std::abs(value), open_share * std::min(std::abs(cutoff - value), std::abs(value)));
    const bool is_whole =
        std::ranges::all_of(movers_, [](const Mover& mover) { return mover.y * (1 - mover.y) < open_share; });
    const double wanted = is_whole && value < cutoff ? tolerance::qp_gap * std::abs(value) : enough;
    if (gap + infeasibility * unit_ < wanted || gap < tolerance::least_qp_gap * unit_) break;
    find_steps(target);
    const double length = take_step();
    infeasibility *= 1 - length;
    centring = std::max(least_centring, (1 - length) * (1 - length));
    const std::int64_t size = std::ssize(movers_);
    work_ += 2000 + size * (200 + size * (3 + std::ssize(row_units_)) + size * size / 25);
    if (length == 0) break;
  }
  for (const Mover& mover : movers_) {
    states[mover.item].x = mover.x;
    states[mover.item].y = mover.y;
  }
}

// Sets up the Newton system, from which each y is eliminated. Returns the objective.
double PerspectiveQp::linearise(double target) {
  const int size = static_cast<int>(movers_.size()), rows = static_cast<int>(model_.rows.size());
  newton_ = coupling_;
  schur_.assign_zero(rows, rows);
  row_steps_.resize(rows);
  for (int r = 0; r < rows; ++r) {
    const Pair &excess = pairs_[2 * r], &shortfall = pairs_[2 * r + 1];
    schur_[r][r] = 1 / excess.weight() + 1 / shortfall.weight();
    row_steps_[r] = target / excess.price - target / shortfall.price - row_constants_[r];
  }
  double value = constant_;
  for (int a = 0; a < size; ++a) {
    Mover& m = movers_[a];
    const Item& item = model_.items[m.item];
    const Pair *low = pairs_of(a), *high = low + 1, *top = low + 2;
    double pull = 0;
    for (int b = 0; b < size; ++b) pull += coupling_[a][b] * movers_[b].x;
    value += m.x * (pull / 2 + m.slope + m.square * m.x / m.y) + m.charge * m.y;
    const auto [l, u] = m.range;
    const double bend = 2 * m.square / m.y;
    m.x_side = target / low->slack - target / high->slack - pull - m.slope - bend * m.x;
    m.y_side = u * target / high->slack - l * target / low->slack - target / top->slack - m.charge +
               m.ratio * (bend * m.x - m.square * m.ratio);
    for (int r = 0; r < rows; ++r) {
      m.x_side += multipliers_[r] * item.x_column[r];
      m.y_side += multipliers_[r] * item.y_column[r];
      row_steps_[r] -= item.x_column[r] * m.x + item.y_column[r] * m.y;
    }
    const double wl = low->weight(), wu = high->weight();
    m.y_curvature = m.has_switch ? bend * m.ratio * m.ratio + wl * l * l + wu * u * u + top->weight() : infinity;
    m.y_per_x = (bend * m.ratio + wl * l + wu * u) / m.y_curvature;
    // The determinant of the item's block, as a sum without cancellation.
    const double determinant = bend * (wl * (l - m.ratio) * (l - m.ratio) + wu * (u - m.ratio) * (u - m.ratio)) +
                               wl * wu * (u - l) * (u - l) + (bend + wl + wu) * top->weight();
    newton_[a][a] += m.has_switch ? determinant / m.y_curvature : bend + wl + wu;
    for (int r = 0; r < rows; ++r) {
      columns_[r][a] = item.x_column[r] + m.y_per_x * item.y_column[r];
      if (item.y_column[r] == 0) continue;
      row_steps_[r] -= item.y_column[r] * m.y_side / m.y_curvature;
      for (int s = r; s < rows; ++s) schur_[r][s] += item.y_column[r] * item.y_column[s] / m.y_curvature;
    }
  }
  return value;
}

void PerspectiveQp::find_steps(double target) {
  const int size = static_cast<int>(movers_.size()), rows = static_cast<int>(model_.rows.size());
  const auto along = [&](int r, const double* v) { return std::transform_reduce(v, v + size, columns_[r], 0.0); };
  sdp::factorise_semidefinite(newton_, size, {});
  x_steps_.clear();
  for (const Mover& m : movers_) x_steps_.push_back(m.x_side + m.y_per_x * m.y_side);
  sdp::solve_factorised(newton_, x_steps_);
  solved_columns_ = columns_;
  for (int r = 0; r < rows; ++r) {
    sdp::solve_factorised(newton_, solved_columns_.row(r).first(size));
    for (int s = r; s < rows; ++s) schur_[r][s] += along(s, solved_columns_[r]);
    row_steps_[r] -= along(r, x_steps_.data());
  }
  sdp::factorise_semidefinite(schur_, rows, {});
  sdp::solve_factorised(schur_, row_steps_);
  for (int r = 0; r < rows; ++r) {
    sdp::add_multiple(x_steps_, row_steps_[r], solved_columns_[r]);
    pairs_[2 * r].price_step = row_steps_[r];
    pairs_[2 * r + 1].price_step = -row_steps_[r];
    for (Pair& pair : std::span(pairs_).subspan(2 * r, 2)) {
      pair.slack_step = (target - pair.slack * pair.price_step) / pair.price - pair.slack;
    }
  }
  for (int a = 0; a < size; ++a) {
    Mover& m = movers_[a];
    const std::vector<double>& y_column = model_.items[m.item].y_column;
    m.x_step = x_steps_[a];
    m.y_step = std::inner_product(y_column.begin(), y_column.end(), row_steps_.begin(), m.y_side) / m.y_curvature +
               m.y_per_x * m.x_step;
    const std::span<Pair> own(pairs_of(a), m.has_switch ? 3 : 2);
    own[0].slack_step = m.x_step - m.range.lower * m.y_step;
    own[1].slack_step = m.range.upper * m.y_step - m.x_step;
    if (m.has_switch) own[2].slack_step = -m.y_step;
    for (Pair& pair : own) pair.price_step = (target - pair.price * pair.slack_step) / pair.slack - pair.price;
  }
}

double PerspectiveQp::take_step() {
  double length = 1;
  for (const Pair& pair : pairs_) {
    if (!std::isfinite(pair.slack_step + pair.price_step)) return 0;
    if (pair.slack_step < 0) length = std::min(length, -boundary_share * pair.slack / pair.slack_step);
    if (pair.price_step < 0) length = std::min(length, -boundary_share * pair.price / pair.price_step);
  }
  for (Pair& pair : pairs_) {
    pair.slack += length * pair.slack_step;
    pair.price += length * pair.price_step;
  }
  for (Mover& m : movers_) {
    m.ratio += length * ((m.x + m.x_step - m.ratio * m.y_step) / m.y - m.ratio);
    m.ratio = std::clamp(m.ratio, m.range.lower, m.range.upper);
    m.x += length * m.x_step;
    m.y += length * m.y_step;
  }
  sdp::add_multiple(multipliers_, length, row_steps_.data());
  return length;
}

}  // namespace minlp::quadratic

#include "worker/domain/lifted_propagator.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/proof_tolerances.hpp"
#include "worker/lifting/rounding.hpp"

namespace minlp {
namespace {

// Shares of a column's range, or of its size while the range is infinite.
constexpr double least_recorded_gain = 2e-3;
constexpr double least_followed_gain = 3e-2;
/// A range this narrow, relative to its size, is left alone.
constexpr double narrowest = 1e-10;
/// Bounds that grow without end are followed up to here.
constexpr double farthest_followed = 1e30;
constexpr std::size_t visits_for_each_constraint = 8;
constexpr std::size_t least_visits = 200;
constexpr int work_of_a_piece = 8;

/// Bounds on flows that must be 0 shrink without end, and near underflow no relative allowance covers their rounding.
constexpr double least_bound = 1e-60;

/// What a box may miss a bound by and not be called empty. Near 0 that is the rounding of 1, as in log(1 + t).
double slack(double size) { return std::max(propagation_slack * std::abs(size), proof_tolerance::function_rounding); }

/// An upper bound that is no tighter.
double clear_of_underflow(double upper) {
  if (std::abs(upper) >= least_bound) return upper;
  return upper > 0 ? least_bound : 0;
}

/// Of moving a lower bound up.
double gain_of(double from, double to, double upper) {
  if (to <= from) return 0;
  if (from == -infinity || (from < 0 && to >= 0)) return 1;
  return (to - from) / std::min(upper - from, std::max(std::abs(from), std::abs(to)) * (1 / least_followed_gain));
}

}  // namespace

LiftedPropagator::LiftedPropagator(const Lifting& lifting, NodeDomain& domain, Nogoods& nogoods)
    : lifting_(lifting),
      domain_(domain),
      nogoods_(nogoods),
      objective_(lifting.linear.row_count()),
      watchers_(lifting.column_count()),
      is_queued_(objective_ + 1 + lifting.pieces.size()) {
  for (int i = 0; i <= objective_; ++i) {
    for (const LinearTerm& term : lifting.linear.function(i).linear) watchers_[term.variable].push_back(i);
  }
  for (int p = 0; p < std::ssize(lifting.pieces); ++p) {
    for (const int column : lifting.pieces[p]->columns()) watchers_[column].push_back(objective_ + 1 + p);
  }
}

void LiftedPropagator::wake(int constraint) {
  if (is_queued_[constraint] != 0 || constraint == current_) return;
  is_queued_[constraint] = 1;
  queue_.push_back(constraint);
}

bool LiftedPropagator::run(NodeDomain::Mark since, double cutoff) {
  for (const BoundChange& change : domain_.changes_since(since)) {
    for (const int constraint : watchers_[change.variable]) wake(constraint);
  }
  return drain(cutoff);
}

bool LiftedPropagator::run_all(double cutoff) {
  for (int constraint = 0; constraint < std::ssize(is_queued_); ++constraint) wake(constraint);
  return drain(cutoff);
}

bool LiftedPropagator::drain(double cutoff) {
  const Model& linear = lifting_.linear;
  if (cutoff < infinity) wake(objective_);
  const std::size_t most_visits = least_visits + visits_for_each_constraint * is_queued_.size();
  bool is_feasible = true;
  for (std::size_t next = 0; is_feasible && next < std::min(queue_.size(), most_visits);) {
    current_ = queue_[next++];
    is_queued_[current_] = 0;
    if (current_ < objective_) {
      const Row& row = linear.rows[current_];
      is_feasible = propagate_row(row.body.linear, {row.lower, row.upper});
    } else if (current_ > objective_) {
      is_feasible = propagate_piece(*lifting_.pieces[current_ - objective_ - 1]);
    } else if (cutoff < infinity) {
      is_feasible = propagate_row(linear.objective.linear, {-infinity, cutoff - linear.objective.constant});
    }
    current_ = -1;
    if (!is_feasible || next < queue_.size()) continue;
    forced_.clear();
    is_feasible = nogoods_.propagate(domain_.box().lower, domain_.box().upper, forced_) &&
                  std::ranges::all_of(forced_, [&](const auto& f) {
                    return tighten(f.variable, {f.lower, f.upper});
                  });
  }
  for (const int constraint : queue_) is_queued_[constraint] = 0;
  queue_.clear();
  return is_feasible;
}

bool LiftedPropagator::tighten(int column, Interval range) {
  if (!range.is_empty()) range = {-clear_of_underflow(-range.lower), clear_of_underflow(range.upper)};
  const Interval old = domain_.box()[column];
  if (range.lower <= old.lower && range.upper >= old.upper) return true;
  if (range.is_empty()) return false;
  const Variable& variable = lifting_.linear.variables[column];
  if (variable.is_discrete()) {
    const double least = variable.domain == Domain::integer ? feasibility_tolerance : 0;
    if (range.lower > old.lower) range.lower = variable.ceiling(range.lower - least - slack(range.lower));
    if (range.upper < old.upper) range.upper = variable.floor(range.upper + least + slack(range.upper));
    if (intersection(range, old).is_empty()) return false;
  }
  if (range.lower > old.upper) return range.lower - old.upper <= slack(old.upper);
  if (range.upper < old.lower) return old.lower - range.upper <= slack(old.lower);
  const double lower_gain = range.lower > -largest_number ? gain_of(old.lower, range.lower, old.upper) : 0;
  const double upper_gain = range.upper < largest_number ? gain_of(-old.upper, -range.upper, -old.lower) : 0;
  const double gain = variable.is_discrete() ? 1 : std::max(lower_gain, upper_gain);
  if (!(gain >= least_recorded_gain) || width(old) < narrowest * magnitude(old)) return true;
  const NodeDomain::Mark before = domain_.mark();
  if (!domain_.narrow({column, range.lower, range.upper})) return false;
  const bool is_far = range.lower > farthest_followed || range.upper < -farthest_followed;
  if (gain >= least_followed_gain && domain_.mark() > before && !is_far) {
    for (const int constraint : watchers_[column]) wake(constraint);
  }
  return true;
}

bool LiftedPropagator::propagate_row(std::span<const LinearTerm> terms, Interval sides) {
  const Box& box = domain_.box();
  work_ += std::ssize(terms);
  // As sign × terms ≤ limit.
  for (const double sign : {1.0, -1.0}) {
    const double limit = sign > 0 ? sides.upper : -sides.lower;
    if (limit == infinity) continue;
    double least = 0;
    double size = std::abs(limit);
    double widest = 0;
    int open_count = 0;
    int open_column = -1;
    for (const auto& [j, coefficient] : terms) {
      const double term = sign * coefficient * (sign * coefficient > 0 ? box.lower[j] : box.upper[j]);
      if (!(term > -largest_number)) {
        open_column = j;
        if (++open_count > 1) break;
        continue;
      }
      least += std::min(term, largest_number);
      size += std::min(std::abs(term), largest_number);
      widest = std::max(widest, std::abs(coefficient) * (box.upper[j] - box.lower[j]));
    }
    const double room = limit - least + rounding_allowance * size;
    if (open_count > 1 || (open_count == 0 && widest <= room)) continue;
    if (open_count == 0 && room < 0) {
      if (room < -propagation_slack * std::max(1.0, size)) return false;
      continue;
    }
    for (const auto& [j, coefficient] : terms) {
      if (open_count == 1 && j != open_column) continue;
      const double reach = room / (sign * coefficient);
      const bool bounds_above = sign * coefficient > 0;
      const double end = open_count == 1 ? reach : reach + (bounds_above ? box.lower[j] : box.upper[j]);
      if (!std::isfinite(end) || (bounds_above ? end >= box.upper[j] : end <= box.lower[j])) continue;
      if (!tighten(j, bounds_above ? Interval{-infinity, end} : Interval{end, infinity})) return false;
    }
  }
  return true;
}

bool LiftedPropagator::propagate_piece(const Piece& piece) {
  work_ += work_of_a_piece;
  own_box_.clear();
  for (const int column : piece.columns()) own_box_.push_back(domain_.box()[column]);
  piece.narrow(own_box_);
  if (std::ranges::any_of(own_box_, &Interval::is_empty)) return false;
  for (std::size_t k = 0; k < own_box_.size(); ++k) {
    if (!tighten(piece.columns()[k], own_box_[k])) return false;
  }
  return true;
}

}  // namespace minlp

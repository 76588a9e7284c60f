#include "worker/domain/node_domain.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/intervals/rounding.hpp"
#include "worker/tolerances.hpp"

namespace minlp {
namespace {

/// What a box may miss a bound by and not be called empty. Near 0 that is the rounding of 1, as in log(1 + t).
double slack(double size) { return std::max(propagation_slack * std::abs(size), proof_tolerance::function_rounding); }

/// An upper bound that is no tighter.
double clear_of_underflow(double upper) {
  if (std::abs(upper) >= search_tolerance::least_bound) return upper;
  return upper > 0 ? search_tolerance::least_bound : 0;
}

/// Of moving a lower bound up.
double gain_of(double from, double to, double upper) {
  if (to <= from || to <= -largest_number) return 0;
  if (from == -infinity || (from < 0 && to >= 0)) return 1;
  return (to - from) /
         std::min(upper - from, std::max(std::abs(from), std::abs(to)) / search_tolerance::least_significant_gain);
}

double gain_of(Interval from, Interval to) {
  return std::max(gain_of(from.lower, to.lower, from.upper), gain_of(-from.upper, -to.upper, -from.lower));
}

bool is_vacuous(const BoundChange& change) { return change.lower == -infinity && change.upper == infinity; }

}  // namespace

NodeDomain::NodeDomain(const Model& model)
    : model_(model), box_(model), recorded_(box_), stated_(box_), root_(model, model.variable_count()) {
  for (const Variable& variable : model.variables) is_stated_.push_back(variable.is_discrete() ? 1 : 0);
  for (const SpecialOrderedSet& set : model.ordered_sets) {
    for (const int j : set.variables) is_stated_[j] = 1;
  }
}

bool NodeDomain::narrow(const BoundChange& change, Reason reason) {
  const int j = change.variable;
  Interval bounds = intersection(box_[j], {change.lower, change.upper});
  if (bounds.is_empty() && !reconcile_bounds(model_.variables[j], bounds.lower, bounds.upper)) return false;
  if (bounds == box_[j]) return true;
  box_.set(j, bounds);
  record(j, bounds, reason);
  return true;
}

bool NodeDomain::narrow(std::span<const BoundChange> changes) {
  return std::ranges::all_of(changes, [&](const BoundChange& change) { return narrow(change); });
}

bool NodeDomain::tighten(int column, Interval range, Reason reason) {
  if (!range.is_empty()) range = {-clear_of_underflow(-range.lower), clear_of_underflow(range.upper)};
  const Interval old = box_[column];
  if (range.lower <= old.lower && range.upper >= old.upper) return true;
  if (range.is_empty()) return false;
  const Variable& variable = model_.variables[column];
  if (variable.is_discrete()) {
    const double least = variable.domain == Domain::integer ? feasibility_tolerance : 0;
    if (range.lower > old.lower) range.lower = variable.ceiling(range.lower - least - slack(range.lower));
    if (range.upper < old.upper) range.upper = variable.floor(range.upper + least + slack(range.upper));
    return !intersection(range, old).is_empty() && narrow({column, range.lower, range.upper}, reason);
  }
  if (range.lower > old.upper) return range.lower - old.upper <= slack(old.upper);
  if (range.upper < old.lower) return old.lower - range.upper <= slack(old.lower);
  if (!(gain_of(old, range) >= search_tolerance::least_recorded_gain) ||
      width(old) < search_tolerance::narrowest_tightened * magnitude(old))
    return true;
  return narrow({column, range.lower, range.upper}, reason);
}

bool NodeDomain::is_significant(const BoundChange& change) const {
  const Interval now = box_[change.variable];
  if (now.lower > search_tolerance::farthest_followed || now.upper < -search_tolerance::farthest_followed) return false;
  return is_stated(change.variable) ||
         gain_of({change.lower, change.upper}, now) >= search_tolerance::least_significant_gain;
}

void NodeDomain::record(int column, Interval bounds, Reason reason) {
  trail_.push_back({column, recorded_.lower[column], recorded_.upper[column]});
  reasons_.push_back(reason);
  recorded_.set(column, bounds);
  if (is_stated(column)) stated_.set(column, bounds);
}

bool NodeDomain::record_deductions(const Propagator& propagator, bool is_feasible, const Explainer* by) {
  for (const auto& [j, lower, upper, constraint] : propagator.deductions()) record(j, {lower, upper}, {by, constraint});
  if (!is_feasible && propagator.failed_constraint() >= 0) failure_ = {by, propagator.failed_constraint()};
  return is_feasible;
}

bool NodeDomain::propagate(Propagator& propagator, Mark since, double cutoff, const Explainer* by) {
  changed_.clear();
  for (const BoundChange& change : changes_since(since)) changed_.push_back(change.variable);
  return record_deductions(propagator, propagator.propagate(box_.lower, box_.upper, changed_, cutoff), by);
}

bool NodeDomain::propagate_all(Propagator& propagator, double cutoff) {
  return record_deductions(propagator, propagator.propagate_all(box_.lower, box_.upper, cutoff), nullptr);
}

void NodeDomain::undo(Mark mark) {
  for (; trail_.size() > mark; trail_.pop_back()) {
    const auto [j, lower, upper] = trail_.back();
    box_.set(j, {lower, upper});
    recorded_.set(j, {lower, upper});
    if (is_stated(j)) stated_.set(j, {lower, upper});
  }
  reasons_.resize(trail_.size());
  for (; !applied_.empty() && applied_.back().end > mark; applied_.pop_back())
    place_of_.erase(applied_.back().path.get());
}

void NodeDomain::push(std::shared_ptr<const BoundPath> path) {
  place_of_[path.get()] = applied_.size();
  applied_.push_back({std::move(path), mark()});
}

bool NodeDomain::enter(const Subproblem& node, int column_count) {
  missing_.clear();
  std::size_t kept = 0;
  for (const std::shared_ptr<const BoundPath>* path = &node.path; *path && kept == 0; path = &(*path)->parent) {
    if (const auto found = place_of_.find(path->get()); found != place_of_.end()) {
      kept = found->second + 1;
    } else {
      missing_.push_back(path);
    }
  }
  for (; applied_.size() > kept; applied_.pop_back()) place_of_.erase(applied_.back().path.get());
  undo(applied_.empty() ? 0 : applied_.back().end);
  const auto apply = [&](const BoundChange& change) { return change.variable >= column_count || narrow(change); };
  entry_ = mark();
  std::ranges::reverse(missing_);
  for (const std::shared_ptr<const BoundPath>* path : missing_) {
    entry_ = mark();
    if (!std::ranges::all_of((*path)->changes, apply)) return false;
    push(*path);
  }
  parent_ = node.path;
  parent_end_ = mark();
  if (node.branch.variable < 0 || is_vacuous(node.branch)) return true;
  entry_ = mark();
  return apply(node.branch);
}

std::shared_ptr<const BoundPath> NodeDomain::path() {
  if (mark() <= parent_end_) return parent_;
  changed_.clear();
  for (const BoundChange& change : changes_since(parent_end_)) changed_.push_back(change.variable);
  std::ranges::sort(changed_);
  changed_.erase(std::unique(changed_.begin(), changed_.end()), changed_.end());
  std::vector<BoundChange> changes;
  changes.reserve(changed_.size());
  for (const int j : changed_) changes.push_back({j, box_.lower[j], box_.upper[j]});
  parent_ = std::make_shared<const BoundPath>(parent_, std::move(changes));
  parent_end_ = mark();
  push(parent_);
  return parent_;
}

void NodeDomain::extend_root(int column_count) {
  root_.lower.resize(column_count, -infinity);
  root_.upper.resize(column_count, infinity);
  root_.is_integer.resize(column_count);
}

void NodeDomain::make_root() {
  for (const BoundChange& change : trail_) root_.set(change.variable, box_[change.variable]);
  trail_.clear();
  reasons_.clear();
  applied_.clear();
  place_of_.clear();
  parent_end_ = entry_ = 0;
}

void NodeDomain::reset(std::span<const double> lower, std::span<const double> upper) {
  make_root();
  parent_ = nullptr;
  box_.lower.assign(lower.begin(), lower.end());
  box_.upper.assign(upper.begin(), upper.end());
  static_cast<Box&>(root_) = recorded_ = stated_ = box_;
}

}  // namespace minlp

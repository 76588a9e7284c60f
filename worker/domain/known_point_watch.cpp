#include "worker/domain/known_point_watch.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/proof_tolerances.hpp"
#include "worker/cutoff.hpp"

namespace minlp {
namespace {

/// The point may miss each row by the feasibility tolerance, and a derived bound adds up several.
constexpr double leeway = 100 * feasibility_tolerance;

double leeway_at(double value) { return leeway * std::max(1.0, std::abs(value)); }

}  // namespace

bool is_known_point_wanted(const SearchContext& context) {
  const KnownPoint* known = context.options().known_point.get();
  if (known == nullptr) return false;
  // Between two steps of the objective, a point gives way to one with better continuous values.
  const Model& model = context.problem().model;
  const auto is_discrete = [&](const LinearTerm& term) { return model.variables[term.variable].is_discrete(); };
  const double cutoff = std::ranges::all_of(model.objective.linear, is_discrete) ? context.cutoff() : Cutoff(context)();
  return known->objective + leeway_at(known->objective) < cutoff;
}

bool clearly_violates(const LpRow& row, std::span<const double> point) {
  double activity = 0;
  double allowed = 0;
  for (const auto& [j, coefficient] : row.terms) {
    activity += coefficient * point[j];
    allowed += std::abs(coefficient) * leeway_at(point[j]);
  }
  return activity > row.upper + allowed || activity < row.lower - allowed;
}

bool KnownPointWatch::is_in(std::span<const BoundChange> changes) const {
  return std::ranges::all_of(changes, [&](const BoundChange& change) {
    return change.variable < 0 || Interval{change.lower, change.upper}.contains(point_[change.variable]);
  });
}

void KnownPointWatch::enter(const Subproblem& node) {
  is_inside_ = !point_.empty() && is_in({&node.branch, 1});
  for (const BoundPath* path = node.path.get(); path != nullptr && is_inside_; path = path->parent.get()) {
    is_inside_ = is_in(path->changes);
  }
}

void KnownPointWatch::check_side(std::string_view step, std::span<const BoundChange> changes, double bound) {
  if (!is_inside_ || !is_in(changes) || !is_known_point_wanted(context_)) return;
  KnownPoint& known = *context_.options().known_point;
  if (bound > known.objective + leeway_at(known.objective)) known.report(step);
}

void KnownPointWatch::check(std::string_view step, const Box& box, double bound) {
  if (!is_inside_ || !is_known_point_wanted(context_)) return;
  KnownPoint& known = *context_.options().known_point;
  bool is_lost = bound > known.objective + leeway_at(known.objective);
  for (int j = 0; j < std::ssize(point_); ++j) {
    is_lost = is_lost || std::max(box.lower[j] - point_[j], point_[j] - box.upper[j]) > leeway_at(point_[j]);
  }
  if (is_lost) known.report(step);
  // A point that meets the rows only within the tolerance may just miss a derived bound.
  for (int j = 0; j < std::ssize(point_); ++j) is_inside_ = is_inside_ && box[j].contains(point_[j]);
}

}  // namespace minlp

#include "worker/handlers/spatial_candidates.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/intervals/rounding.hpp"
#include "worker/tolerances.hpp"

namespace minlp {
namespace {

constexpr double reach_in_vast_range = 10;
/// A range is split this far from the value towards its middle, and leaves each side this share at least.
constexpr double pull_to_middle = 0.5;
constexpr double least_side = 0.2;
/// A violation is measured against its column's range, but no more than this multiple of its value.
constexpr double widest_scale = 10;
/// What violations count as such, beside their weight in the LP's duals.
constexpr double plain_weight = 0.3;

double split_point(Interval range, double value) {
  if (range.lower == -infinity && range.upper == infinity)
    return std::abs(value) < search_tolerance::vast_range ? value : 0;
  if (-range.lower > range.upper) return -split_point(-range, -value);
  const double near_end = std::max(range.lower, 0.0);
  if (range.upper == infinity && value > search_tolerance::vast_range * (1 + near_end)) {
    return range.lower < 0 ? 0 : (1 + near_end) * std::max(reach_in_vast_range, std::sqrt(near_end));
  }
  if (range.upper > search_tolerance::vast_range * (1 + std::abs(value)))
    return value + reach_in_vast_range * (1 + std::abs(value));
  const double point = value + pull_to_middle * (range.lower + width(range) / 2 - value);
  return std::clamp(point, range.lower + least_side * width(range), range.upper - least_side * width(range));
}

}  // namespace

std::optional<Split> split_of(const Variable& column, int index, Interval range, double value) {
  const double point = split_point(range, value);
  if (!(std::abs(point) <= search_tolerance::farthest_split) || range.is_point()) return std::nullopt;
  if (!column.is_discrete()) {
    if (width(range) < std::max(search_tolerance::narrowest_split * magnitude(range), search_tolerance::smallest_split))
      return std::nullopt;
    return Split{index, value, point, point};
  }
  const double below = column.floor(point < range.upper ? point : column.step(range.upper, -1));
  const double above = column.step(below, +1);
  if (below < range.lower || above > range.upper || above <= below) return std::nullopt;
  return Split{index, value, below, above};
}

double share_left(const NodeDomain& domain, int column) {
  const Interval range = domain.box()[column];
  if (width(range) == infinity) return search_tolerance::vast_range;
  return range.is_point() ? 0
                          : width(range) / std::min(width(domain.root()[column]),
                                                    search_tolerance::vast_range * (1 + magnitude(range)));
}

void offer_widest(const NodeDomain& domain, std::span<const int> columns, std::span<const double> x,
                  Candidates& candidates) {
  std::optional<Split> best;
  for (const int j : columns) {
    const double share = share_left(domain, j);
    if (share <= (best ? best->promise : search_tolerance::least_share_to_split_blindly) ||
        width(domain.box()[j]) == infinity)
      continue;
    if (const std::optional<Split> split = split_of(domain.model().variables[j], j, domain.box()[j], x[j])) {
      best = split;
      best->promise = share;
    }
  }
  if (best) candidates.spatial.push_back(*best);
}

void SpatialCandidates::weigh(const DualSimplex& simplex) {
  const LinearProgram& lp = simplex.lp();
  weights_.resize(lp.column_count());
  for (int j = 0; j < lp.column_count(); ++j)
    weights_[j] = std::abs(lp.cost()[j]) + std::abs(simplex.reduced_costs()[j]);
  for (const auto& [i, multiplier] : simplex.row_multipliers()) {
    for (const auto& [j, coefficient] : lp.normal(i)) weights_[j] += std::abs(multiplier * coefficient);
  }
}

void SpatialCandidates::blame(const Piece& piece, double violation, std::span<const double> x) {
  const std::span<const int> columns = piece.columns();
  const int w = piece.result();
  const double scale = std::min(width(domain_.root()[w]), widest_scale * (1 + std::abs(x[w])));
  const double relative = scale > 0 ? std::min(violation / scale, 1.0) : 1;
  const double weighted =
      weights_[w] *
      std::min(violation, std::min(width(domain_.box()[w]), search_tolerance::vast_range * (1 + std::abs(x[w]))));
  double total = 0;
  for (const int j : columns.subspan(1)) total += share_left(domain_, j);
  for (int k = 1; k < std::ssize(columns) && total > 0; ++k) {
    const int j = columns[k];
    const double share =
        share_left(domain_, j) / total * (width(own_box_[k]) == infinity ? search_tolerance::vast_range : 1);
    plain_scores_[j] += share * relative;
    dual_scores_[j] += share * weighted;
    if (const auto point = piece.break_near(k, own_box_[k], x[j])) breaks_[j] = *point;
  }
  // A step is settled by choosing it.
  if (piece.is_curve() && lifting_.linear.variables[w].is_discrete() && !domain_.box().is_fixed(w)) {
    plain_scores_[w] += 2 * relative;
    dual_scores_[w] += 2 * weighted;
  }
}

std::span<const Split> SpatialCandidates::find(std::span<const double> x, std::span<const EnforcedSides> enforced,
                                               double tolerance) {
  const auto count = static_cast<std::size_t>(lifting_.column_count());
  weights_.resize(count);
  plain_scores_.assign(count, 0);
  dual_scores_.assign(count, 0);
  breaks_.assign(count, std::nan(""));
  are_all_convex_ = true;
  for (const auto& piece : lifting_.pieces) {
    own_box_.clear();
    own_point_.clear();
    for (const int column : piece->columns()) {
      own_box_.push_back(domain_.box()[column]);
      own_point_.push_back(x[column]);
    }
    const double excess = own_point_[0] - piece->value(own_point_);
    if (!std::isfinite(excess)) {
      are_all_convex_ = false;
      blame(*piece, infinity, x);
      continue;
    }
    const EstimatorSide side = excess > 0 ? EstimatorSide::over : EstimatorSide::under;
    if (!enforced[piece->result()].has(side) || std::abs(excess) <= tolerance * std::abs(own_point_[0])) continue;
    const bool is_convex = piece->is_convex(side, own_box_);
    are_all_convex_ = are_all_convex_ && is_convex;
    blame(*piece, std::abs(excess) * (is_convex ? search_tolerance::weight_of_convex_violation : 1), x);
  }
  splits_.clear();
  if (count == 0) return splits_;
  const double most_plain = std::ranges::max(plain_scores_);
  const double most_dual = std::ranges::max(dual_scores_);
  for (int j = 0; j < lifting_.column_count(); ++j) {
    if (plain_scores_[j] == 0) continue;
    const Variable& column = lifting_.linear.variables[j];
    std::optional<Split> split = split_of(column, j, domain_.box()[j], x[j]);
    if (!split) continue;
    if (!std::isnan(breaks_[j]) && !column.is_discrete()) split->below = split->above = breaks_[j];
    split->promise = plain_weight * plain_scores_[j] / most_plain + (most_dual > 0 ? dual_scores_[j] / most_dual : 0);
    splits_.push_back(*split);
  }
  std::ranges::stable_sort(splits_, std::greater{}, &Split::promise);
  return splits_;
}

}  // namespace minlp

#include "worker/relaxation/estimators/switched_cuts.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "common/model/intervals/outward.hpp"
#include "common/model/intervals/rounding.hpp"
#include "worker/lifting/column_arguments.hpp"
#include "worker/lifting/tolerances.hpp"

namespace minlp {
namespace {

constexpr std::size_t most_switches_of_a_column = 2;
/// Below this many definitions a column keeps the range that it has at the root.
constexpr int deepest_implication = 8;

struct Setting {
  int binary;
  int value;
  bool operator==(const Setting&) const = default;
};

/// Carries what the binaries imply for the variables on to the auxiliary columns.
class ImpliedRanges {
 public:
  ImpliedRanges(const Lifting& lifting, const Implications& implications, const ColumnBox& root)
      : lifting_(lifting), implications_(implications), root_(root), switches_(lifting.column_count()) {
    for (int j = 0; j < lifting.variable_count(); ++j) {
      if (root.is_binary(j)) continue;
      for (const Implication& implication : implications.on(j)) offer(j, {implication.binary, implication.value});
    }
    for (int j = lifting.variable_count(); j < lifting.column_count(); ++j) {
      for (const int argument : arguments_of(lifting, j)) {
        for (const Setting setting : switches_[argument]) offer(j, setting);
      }
    }
  }

  /// The settings that fix the column.
  std::span<const Setting> switches_of(int column) const { return switches_[column]; }

  std::vector<Interval> box_of(const Piece& piece, Setting setting, int depth = 0) {
    std::vector<Interval> box{root_[piece.result()]};
    for (const int argument : piece.columns().subspan(1)) box.push_back(range_of(argument, setting, depth + 1));
    if (std::ranges::none_of(box, &Interval::is_empty)) piece.narrow(box);
    return box;
  }

 private:
  void offer(int column, Setting setting) {
    std::vector<Setting>& known = switches_[column];
    if (known.size() >= most_switches_of_a_column || std::ranges::count(known, setting) > 0) return;
    const Interval range = range_of(column, setting, 0);
    const double size = std::min(width(root_[column]), std::max(1.0, magnitude(range)));
    if (!range.is_empty() && width(range) < lifting_tolerance::switched_off_share * size) known.push_back(setting);
  }

  Interval range_of(int column, Setting setting, int depth) {
    if (column < lifting_.variable_count()) {
      const Implication implied = implications_.find(column, setting.binary, setting.value, root_);
      return {implied.lower, implied.upper};
    }
    if (depth > deepest_implication) return root_[column];
    const std::tuple key{column, setting.binary, setting.value};
    if (const auto found = ranges_.find(key); found != ranges_.end()) return found->second;
    const int piece = lifting_.piece_of[column];
    const Interval range =
        piece >= 0 ? box_of(*lifting_.pieces[piece], setting, depth)[0] : range_of_form(column, setting, depth);
    return ranges_[key] = intersection(range, root_[column]);
  }

  Interval range_of_form(int column, Setting setting, int depth) {
    const Row& row = lifting_.linear.rows[lifting_.defining_row_of[column]];
    Interval range{-row.upper, -row.lower};
    for (const auto& [j, coefficient] : row.body.linear) {
      if (j == column) continue;
      const Interval term = range_of(j, setting, depth + 1);
      if (term.is_empty()) return term;
      range = outward::sum(range, rounded_outward(coefficient * term));
    }
    return range;
  }

  const Lifting& lifting_;
  const Implications& implications_;
  const ColumnBox& root_;
  std::vector<std::vector<Setting>> switches_;  ///< By column.
  std::map<std::tuple<int, int, int>, Interval> ranges_;
};

}  // namespace

std::vector<SwitchedPiece> find_switched_pieces(const Lifting& lifting, std::span<const EnforcedSides> enforced,
                                                const Implications& implications, const ColumnBox& root) {
  ImpliedRanges ranges(lifting, implications, root);
  const auto is_usable = [](Interval range) { return !range.is_empty() && width(range) < infinity; };
  std::vector<SwitchedPiece> found;
  for (const auto& piece : lifting.pieces) {
    const EnforcedSides sides = enforced[piece->result()];
    if (!piece->has_estimators() || (!sides.under && !sides.over)) continue;
    for (const auto& [binary, value] : ranges.switches_of(piece->result())) {
      SwitchedPiece switched{piece.get(), binary, 1 - value, ranges.box_of(*piece, {binary, 1 - value}),
                             ranges.box_of(*piece, {binary, value})};
      if (std::ranges::all_of(switched.off, is_usable)) found.push_back(std::move(switched));
    }
  }
  return found;
}

double SwitchedPiece::locate(const LiftedPoint& point, std::vector<Interval>& box, std::vector<double>& at) const {
  const double share = on_value == 1 ? point.x[binary] : 1 - point.x[binary];
  if (share < lifting_tolerance::least_switch_fraction) return 0;
  const std::span<const int> columns = piece->columns();
  box.clear();
  at.clear();
  for (std::size_t k = 0; k < columns.size(); ++k) {
    const Interval range = intersection(on[k], point.box()[columns[k]]);
    if (range.is_empty()) return 0;
    const double value = point.x[columns[k]];
    const double when_off = std::clamp(value, off[k].lower, off[k].upper);
    const double when_on = when_off + (value - when_off) / share;
    box.push_back(range);
    at.push_back(k == 0 ? when_on : std::clamp(when_on, range.lower, range.upper));
  }
  return share;
}

LpRow SwitchedPiece::tilted(const Estimator& estimator) const {
  LpRow cut;
  double limit_when_off = 0;
  double size = std::abs(estimator.limit);
  for (std::size_t k = 0; k < off.size(); ++k) {
    const Interval term = estimator.coefficients[k] * off[k];
    limit_when_off += term.upper;
    size += magnitude(term);
    cut.terms.push_back({piece->columns()[k], estimator.coefficients[k]});
  }
  const double at_zero = on_value == 0 ? estimator.limit : limit_when_off;
  const double at_one = on_value == 1 ? estimator.limit : limit_when_off;
  cut.terms.push_back({binary, at_zero - at_one});
  cut.upper = at_zero + rounding_allowance * size;
  return cut;
}

void SwitchedCuts::separate(const LiftedPoint& point, std::vector<LpRow>& cuts) {
  for (const SwitchedPiece& switched : switched_) {
    const Piece& piece = *switched.piece;
    const double share = point.box().is_fixed(switched.binary) ? 0 : switched.locate(point, box_, at_);
    if (share == 0) continue;
    const double excess = at_[0] - piece.value(at_);
    const EstimatorSide side = excess > 0 ? EstimatorSide::over : EstimatorSide::under;
    const double least = point.tolerance * std::min(width(box_[0]), std::abs(at_[0]));
    if (!(share * std::abs(excess) > least) || !enforced_[piece.result()].has(side)) continue;
    const std::optional<Estimator> estimator = piece.estimate(side, box_, at_);
    if (!estimator || !(std::abs(estimator->coefficients[1]) < lifting_tolerance::steepest_estimator)) continue;
    LpRow cut = switched.tilted(*estimator);
    if (activity(cut.terms, point.x.data()) - cut.upper <= least * std::abs(estimator->coefficients[0])) continue;
    for (std::size_t k = 0; k < box_.size(); ++k) {
      cut.is_local = cut.is_local || box_[k] != intersection(switched.on[k], point.domain.root()[piece.columns()[k]]);
    }
    if (finish_cut(cut, point)) cuts.push_back(std::move(cut));
  }
}

}  // namespace minlp

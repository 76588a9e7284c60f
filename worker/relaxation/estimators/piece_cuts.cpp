#include "worker/relaxation/estimators/piece_cuts.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/model/intervals/rounding.hpp"
#include "worker/lifting/tolerances.hpp"
#include "worker/relaxation/convex/interior_point.hpp"

namespace minlp {
namespace {

/// An estimator at one of these distances may cut off a point on a ray.
constexpr std::array reaches{1.0, 30.0, 1e3, 3e4, 1e6};

}  // namespace

void PieceCuts::gather(const Piece& piece, const LiftedPoint& point) {
  box_.clear();
  at_.clear();
  for (const int column : piece.columns()) {
    box_.push_back(point.box()[column]);
    at_.push_back(point.x[column]);
  }
}

std::optional<LpRow> PieceCuts::estimate(const Piece& piece, EstimatorSide side, const LiftedPoint& point) const {
  const std::optional<Estimator> estimator = piece.estimate(side, box_, at_);
  if (!estimator) return std::nullopt;
  LpRow cut{.upper = estimator->limit};
  cut.terms.reserve(box_.size());
  for (std::size_t k = 0; k < box_.size(); ++k) {
    const int column = piece.columns()[k];
    cut.terms.push_back({column, estimator->coefficients[k]});
    cut.is_local = cut.is_local || (estimator->rests_on_box && point.is_local(column));
  }
  return cut;
}

void PieceCuts::cut_off(const Piece& piece, EstimatorSide side, const LiftedPoint& point, std::vector<LpRow>& cuts) {
  bool is_steep = true;
  const auto succeeds = [&] {
    std::optional<LpRow> cut = estimate(piece, side, point);
    is_steep = !cut || !(std::abs(cut->terms[1].coefficient) < lifting_tolerance::steepest_estimator);
    if (!cut) return false;
    const double least =
        point.tolerance * std::abs(cut->terms[0].coefficient) * std::min(width(box_[0]), std::abs(at_[0]));
    if (activity(cut->terms, point.x.data()) - cut->upper <= least || !finish_cut(*cut, point)) return false;
    cuts.push_back(std::move(*cut));
    return true;
  };
  if (box_.size() != 2) {
    succeeds();
    return;
  }
  const double t = at_[1];
  const double inside = interior_value(box_[1].lower, box_[1].upper);
  if (std::abs(t - inside) > lifting_tolerance::start_of_ray &&
      std::isinf(t > inside ? box_[1].upper : box_[1].lower)) {
    for (const double reach : reaches) {
      at_[1] = inside + std::copysign(reach, t - inside);
      if (succeeds()) return;
    }
    at_[1] = t;
  }
  if (succeeds()) return;
  for (const double share : lifting_tolerance::retreats) {
    if (!is_steep) return;
    at_[1] += share * (inside - at_[1]);
    if (succeeds()) return;
  }
}

void PieceCuts::separate(const LiftedPoint& point, std::vector<LpRow>& cuts) {
  for (const auto& piece : lifting_.pieces) {
    const EnforcedSides sides = enforced_[piece->result()];
    if (!sides.under && !sides.over) continue;
    gather(*piece, point);
    const double value = piece->value(at_);
    // The chords of an integer argument lie above the function, so there the value says too little.
    const bool is_unclear =
        std::isnan(value) ||
        (at_.size() == 2 && lifting_.linear.variables[piece->columns()[1]].is_discrete() && !is_integer(at_[1]));
    const double least = point.tolerance * std::min(width(box_[0]), std::abs(at_[0]));
    for (const EstimatorSide side : {EstimatorSide::under, EstimatorSide::over}) {
      if (!sides.has(side) || !(is_unclear || static_cast<double>(side) * (at_[0] - value) > least)) continue;
      cut_off(*piece, side, point, cuts);
      if (is_unclear) gather(*piece, point);
    }
  }
}

void PieceCuts::add_tangents(const Piece& piece, const LiftedPoint& point, std::vector<LpRow>& cuts) const {
  for (const EstimatorSide side : {EstimatorSide::under, EstimatorSide::over}) {
    if (!enforced_[piece.result()].has(side) || !box_[1].contains(at_[1]) || !piece.is_convex(side, box_)) continue;
    std::optional<LpRow> cut = estimate(piece, side, point);
    if (!cut || !std::isfinite(cut->upper)) continue;
    const double slope = std::abs(cut->terms[1].coefficient);
    if (slope < lifting_tolerance::steepest_estimator && slope > 1 / lifting_tolerance::steepest_estimator)
      cuts.push_back(std::move(*cut));
  }
}

void PieceCuts::linearise_at(const LiftedPoint& point, std::vector<LpRow>& cuts) {
  for (const auto& piece : lifting_.pieces) {
    if (piece->columns().size() != 2) continue;
    gather(*piece, point);
    add_tangents(*piece, point, cuts);
  }
}

void PieceCuts::bracket(const LiftedPoint& point, std::vector<LpRow>& cuts) {
  for (const auto& piece : lifting_.pieces) {
    if (piece->columns().size() != 2) continue;
    gather(*piece, point);
    const double centre = at_[1];
    const double reach = lifting_tolerance::bracket_share * std::min(width(box_[1]), 1 + std::abs(centre));
    for (const double t : {centre - reach, centre + reach}) {
      at_[1] = t;
      add_tangents(*piece, point, cuts);
    }
  }
}

}  // namespace minlp

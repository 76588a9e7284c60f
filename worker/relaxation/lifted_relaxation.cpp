#include "worker/relaxation/lifted_relaxation.hpp"

#include <algorithm>
#include <cmath>

#include "worker/lifting/rounding.hpp"
#include "worker/relaxation/lp_extremes.hpp"

namespace minlp {
namespace {

/// A vertex at a farther bound has no digits left for the other columns.
constexpr double farthest_lp_bound = 1e15;
constexpr std::size_t cuts_in_a_root_round = 100;
constexpr std::size_t cuts_at_a_node = 20;
constexpr int pool_patience_at_root = 10;
constexpr int pool_patience = 100;
/// An optional family pays this share of the gap for each call, and starts with credit for so many calls.
constexpr double fare = 0.03;
constexpr double calls_on_trust = 20;
constexpr int sampling_interval = 30;
/// An axis whose lowest value is above minus this counts as never negative, and is shifted by twice as much.
constexpr double axis_shortfall = 1e-9;
constexpr int longest_cut = 30;
constexpr int longest_tableau_cut = 15;
/// A column keeps its unit unless the best one differs by this factor.
constexpr double unit_slack = 8;

std::vector<double> cost_of(const Model& linear) {
  std::vector<double> cost(linear.variable_count());
  for (const auto& [j, coefficient] : linear.objective.linear) cost[j] = coefficient;
  return cost;
}

std::vector<LpRow> rows_of(const Model& linear) {
  std::vector<LpRow> rows;
  for (const Row& row : linear.rows) {
    if (row.lower > -infinity || row.upper < infinity) rows.push_back({row.body.linear, row.lower, row.upper});
  }
  return rows;
}

class TangentCuts final : public Separator {
 public:
  explicit TangentCuts(Tangents& tangents) : tangents_(tangents) {}
  void separate(const LiftedPoint& point, std::vector<LpRow>& cuts) override {
    tangents_.separate(point.x, point.tolerance, cuts);
  }

 private:
  Tangents& tangents_;
};

}  // namespace

LiftedRelaxation::LiftedRelaxation(SearchContext& context, const Lifting& lifting, const NodeDomain& domain,
                                   Nogoods& nogoods)
    : context_(context),
      lifting_(lifting),
      domain_(domain),
      lp_(context, cost_of(lifting.linear), lifting.linear.objective.constant, rows_of(lifting.linear), domain.root(),
          nogoods),
      point_(lifting.column_count()) {
  const Levers& levers = context.options().levers;
  lp_.simplex().set_pricing(Pricing::steepest_edge);
  if (const auto& known = context.options().known_point) lp_.watch(lifting.lifted_point(known->x));
  if (levers.cuts || levers.perspective) lp_.implications().probe(lifting.source, domain.root(), context.stop());
  copy_box();
  choose_units();
  auto piece_cuts = std::make_unique<PieceCuts>(lifting, needs_);
  piece_cuts_ = piece_cuts.get();
  add_family("separator/estimators", std::move(piece_cuts), false);
  const std::vector<char> is_cone = prepare_cones();
  needs_ = needs_of(lifting, domain.root(), std::vector<Need>(lifting.column_count()), is_cone);
  needs_ = needs_of(lifting, domain.root(), prepare_tangents(), is_cone);
  if (lifting.products.empty()) return;
  if (levers.rlt) add_family("separator/rlt", make_rlt_cuts(lifting), true);
  if (levers.quadratic_cuts) add_family("separator/cycles", make_cycle_cuts(lifting), true);
  if (levers.quadratic_cuts) add_family("separator/eigenvectors", make_eigenvector_cuts(lifting), true);
}

void LiftedRelaxation::add_family(std::string_view name, std::unique_ptr<Separator> separator, bool is_optional) {
  families_.push_back({name, std::move(separator), &tally_of(context_.profile(), name), is_optional, calls_on_trust});
}

/// A column gets the tangents of its whole expression where its own piece cannot give them: if it is a function of
/// several columns, or if a binary switches it off. Returns the halves that they settle.
std::vector<Need> LiftedRelaxation::prepare_tangents() {
  std::vector<Need> settled(lifting_.column_count());
  std::vector<char> is_seen(lifting_.column_count());
  const auto is_switched = [&](int j) {
    return context_.options().levers.perspective &&
           std::ranges::any_of(lp_.implications().on(j), [](const Implication& by) { return by.lower >= by.upper; });
  };
  for (const auto& [column, scale, expression, curvature] : lifting_.curved) {
    const double sign = curvature == Curvature::convex ? 1 : -1;
    const Half half = sign * scale > 0 ? at_least : at_most;
    if (!needs_[column].has(half) || lifting_.piece_of[column] < 0 || std::exchange(is_seen[column], 1) != 0) continue;
    const Piece& piece = *lifting_.pieces[lifting_.piece_of[column]];
    const int argument = piece.columns()[1];
    const bool is_simple = piece.columns().size() == 2 && piece.name() != "interval" &&
                           piece.is_convex(half, std::array{domain_.root()[column], domain_.root()[argument]});
    if (is_simple && !is_switched(argument)) continue;
    convex_parts_.constraints.push_back({sign, expression, {{column, -sign * scale}}, 0});
    (half == at_least ? settled[column].at_least : settled[column].at_most) = true;
  }
  if (convex_parts_.constraints.empty()) return settled;
  convex_parts_.graph = lifting_.source.graph;
  tangents_.emplace(lifting_.source, convex_parts_, domain_.root());
  if (context_.options().levers.perspective) tangents_->find_switches(lp_.implications());
  tangents_->start(found_);
  lp_.check(found_, "separator/tangents");
  lp_.add(found_);
  add_family("separator/tangents", std::make_unique<TangentCuts>(*tangents_), false);
  return settled;
}

/// Keeps the cones whose axis has one sign, by its bounds or by the linear rows. Returns the rows that they settle.
std::vector<char> LiftedRelaxation::prepare_cones() {
  std::vector<char> is_cone(lifting_.source.rows.size());
  if (!context_.options().levers.cones) return is_cone;
  std::vector<Cone> kept;
  LpExtremes extremes(context_, lp_.simplex());
  for (Cone& cone : find_cones(lifting_)) {
    Interval range = Interval::point(cone.axis.constant);
    for (const auto& [j, coefficient] : cone.axis.linear) range = range + coefficient * domain_.root()[j];
    if (-range.lower > range.upper) {
      cone.axis = negated(cone.axis);
      range = -range;
    }
    double lowest = range.lower;
    for (int attempt = 0; attempt < 2 && lowest < -axis_shortfall; ++attempt) {
      if (attempt == 1) cone.axis = negated(cone.axis);
      lowest = cone.axis.constant + extremes.lowest(cone.axis.linear);
    }
    if (lowest < -axis_shortfall || lowest == infinity) continue;
    cone.axis.constant -= 2 * std::min(lowest, 0.0);
    is_cone[cone.row] = cone.is_whole_row ? 1 : 0;
    kept.push_back(std::move(cone));
  }
  if (!kept.empty()) add_family("separator/cones", make_cone_cuts(std::move(kept)), false);
  return is_cone;
}

void LiftedRelaxation::choose_units() {
  const Solution* incumbent = context_.incumbent();
  if (incumbent != nullptr) lp_.choose_units(lifting_.lifted_point(incumbent->x), infinity);
  lp_.choose_units(point_, unit_slack);
}

void LiftedRelaxation::start_from(const std::shared_ptr<const WarmStart>& start) {
  copy_box();
  if (start && start->lp_basis) {
    lp_.load(start);
  } else {
    lp_.simplex().remove_local_rows();
  }
}

void LiftedRelaxation::set_bounds(int column, Interval bounds) {
  lp_.simplex().set_bounds(column,
                           bounds.lower < -farthest_lp_bound ? -infinity : std::min(bounds.lower, farthest_lp_bound),
                           bounds.upper > farthest_lp_bound ? infinity : std::max(bounds.upper, -farthest_lp_bound));
}

void LiftedRelaxation::copy_box() {
  for (int j = 0; j < lifting_.column_count(); ++j) set_bounds(j, domain_.box()[j]);
}

void LiftedRelaxation::read_point() {
  lp_.read_point(point_);
  for (int j = 0; j < lifting_.column_count(); ++j) {
    point_[j] = std::max(domain_.box().lower[j], std::min(point_[j], domain_.box().upper[j]));
  }
}

NlpResult LiftedRelaxation::resolve(double cutoff, std::int64_t iteration_limit) {
  copy_box();
  const NlpResult result = lp_.solve(cutoff, iteration_limit);
  read_point();
  return result;
}

NlpResult LiftedRelaxation::solve(const NlpRequest& request) {
  copy_box();
  for (int j = 0; j < lifting_.variable_count(); ++j) {
    Interval bounds = intersection(domain_.box()[j], {request.lower[j], request.upper[j]});
    if (bounds.is_empty() && !reconcile_bounds(lifting_.source.variables[j], bounds.lower, bounds.upper)) {
      return {.status = NlpStatus::infeasible, .bound = infinity};
    }
    set_bounds(j, bounds);
  }
  lp_.load(request.start);
  const NlpResult result = lp_.solve(request.cutoff, request.iteration_limit);
  lp_.read_point(point_);
  return result;
}

bool LiftedRelaxation::run(Family& family, const LiftedPoint& point) {
  TimedCall call(*family.tally);
  family.separator->separate(point, found_);
  lp_.check(found_, family.name);
  family.has_cut = call.succeeds_if(lp_.add(found_));
  return family.has_cut;
}

bool LiftedRelaxation::separate(Round round, double tolerance) {
  const LiftedPoint point{point_, domain_, tolerance};
  bool has_cuts = false;
  if (round == Round::root && context_.options().levers.cuts) {
    lp_.pool_integer_cuts(longest_cut, longest_tableau_cut);
    has_cuts = lp_.add_pooled_cuts(cuts_in_a_root_round, pool_patience_at_root);
  } else if (round == Round::tree) {
    has_cuts = lp_.add_pooled_cuts(cuts_at_a_node, pool_patience);
  }
  for (Family& family : families_) {
    family.has_cut = false;
    if (family.is_optional && round != Round::root) {
      if (round == Round::estimators || (family.credit <= 0 && ++family.skips % sampling_interval != 0)) continue;
      family.credit = std::max(family.credit - 1, -1.0);
    }
    if (family.is_optional && round == Round::root && ++family.root_calls % (1 + family.failures / 2) != 0) continue;
    has_cuts = run(family, point) || has_cuts;
    family.failures = family.has_cut ? 0 : family.failures + 1;
  }
  return has_cuts;
}

void LiftedRelaxation::tighten_at_vertex(double tolerance) {
  copy_box();
  read_point();
  separate(Round::estimators, tolerance);
}

void LiftedRelaxation::credit(double share_of_gap) {
  for (Family& family : families_) {
    if (family.has_cut) family.credit += std::min(share_of_gap, 1.0) / fare;
  }
}

void LiftedRelaxation::linearise_at(std::span<const double> x) {
  const std::vector<double> lifted = lifting_.lifted_point(x);
  if (std::ranges::any_of(lifted, [](double value) { return std::isnan(value); })) return;
  piece_cuts_->linearise_at({lifted, domain_, 0}, found_);
  if (tangents_) tangents_->linearise_at(x, found_);
  lp_.check(found_, "separator/tangents");
  lp_.add(found_);
}

}  // namespace minlp

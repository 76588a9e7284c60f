#pragma once

#include <array>

/// The tolerances by which the search cuts, branches and looks for points. They decide how much work a node gets. Those
/// that a proof rests on are in common/model/proof_tolerances.hpp.
namespace minlp::search_tolerance {

/// The share of a range, or of its size while it is infinite, that is worth recording, and worth propagating.
inline constexpr double least_recorded_gain = 2e-3;
inline constexpr double least_significant_gain = 3e-2;
/// A range this narrow, relative to its size, is left alone.
inline constexpr double narrowest_tightened = 1e-10;
/// Bounds on flows that must be 0 shrink without end, and near underflow no relative allowance covers their rounding.
inline constexpr double least_bound = 1e-60;

/// The relative violations for which a convex function gets a tangent.
inline constexpr double violation_at_root = 1e-3;
inline constexpr double violation_when_integral = 1e-7;
inline constexpr double violation_when_fine = 1e-9;
inline constexpr double finest_violation_in_tree = 1e-5;
inline constexpr double coarsest_violation_in_tree = 1e-2;
/// A round of tangents at the root stalls if it gains less than this share of the objective.
inline constexpr double least_tangent_gain = 1e-4;

/// A piece's violation, relative to its value, that is worth a cut.
inline constexpr double usual_cut = 1e-5;
inline constexpr double fine_cut = 1e-9;
inline constexpr double trial_cut = 1e-3;

/// A binary within this of 0 or 1 gives no useful scaled point.
inline constexpr double least_switch_fraction = 1e-5;
/// A smaller coefficient of a tangent, relative to the largest, moves into the side.
inline constexpr double least_tangent_coefficient = 1e-10;
/// The LP would not notice a cut that is nearer than this.
inline constexpr double least_tangent_efficacy = 1e-7;
/// A constraint with less slack than this, relatively, counts as active.
inline constexpr double active_slack = 1e-4;

/// A smaller coefficient of a cut, relative to the largest, moves into the side. Without a bound for that it may stay,
/// down to the second share.
inline constexpr double least_cut_coefficient = 1e-10;
inline constexpr double least_unbounded_cut_coefficient = 1e-13;
/// The LP would not notice a smaller violation, relative to the cut's scale and to its activity.
inline constexpr double least_cut_violation = 5e-8;
inline constexpr double least_relative_cut_violation = 1e-10;
/// A cut's scale counts no coefficient as smaller than this share of the largest.
inline constexpr double least_scaled_coefficient = 1e-4;

/// Double precision gives no more than this, whatever gap is asked for.
inline constexpr double finest_accuracy = 1e-10;

/// A shorter move says more about rounding errors than about a pseudocost.
inline constexpr double least_discrete_distance = 1e-5;
inline constexpr double least_continuous_distance = 1e-9;

/// A bound this near to a checked point's objective, relatively, is as much as the NLP solver can prove.
inline constexpr double proof_accuracy = 1e-8;

/// A bound this near to the objective, relatively, stands for it.
inline constexpr double same_value = 1e-6;

/// Crossing a jump by the tolerance of a row would gain the whole jump.
inline constexpr double violation_at_a_jump = 1e-14;

/// A sub-problem's last digits are not worth a tree.
inline constexpr double sub_problem_gap = 1e-3;

/// The relative distance from a short decimal at which a cost still counts as one.
inline constexpr double decimal_error = 1e-15;

/// Of the feasibility pump's NLP.
inline constexpr double projection_accuracy = 1e-4;

/// A slope below this share of the largest in its gradient would only harm the LP's factors.
inline constexpr double negligible_slope = 1e-9;

/// Keeps a side that costs nothing from hiding what the other side costs.
inline constexpr double least_diving_rise = 1e-6;

/// A variable this near to the point of the tangents counts as being there.
inline constexpr double at_the_point = 1e-6;

/// An objective lies on a grid if its costs have at most four decimals, and no more than the second number of units.
inline constexpr double cost_units_in_one = 1e4;
inline constexpr double most_cost_units = 1e11;

/// Bounds that grow without end are followed up to here.
inline constexpr double farthest_followed = 1e30;

/// A piece's violation, relative to its value, that is worth a branch.
inline constexpr double usual_branching = 1e-7;
inline constexpr double fine_branching = 1e-9;

/// No narrower range is split: relative to its ends, and in all.
inline constexpr double narrowest_split = 1e-11;
inline constexpr double smallest_split = 1e-30;

/// No range is split farther out than this.
inline constexpr double farthest_split = 1e30;

/// A range this many times the size of the value is cut down by orders of magnitude.
inline constexpr double vast_range = 1e3;

/// Without a violation to go by, a range is split only if it has this share of the root's.
inline constexpr double least_share_to_split_blindly = 1e-4;

/// A violation that cuts could remove counts this much.
inline constexpr double weight_of_convex_violation = 1e-3;

/// A heuristic's run that gains this much, relatively, is not charged, so that it goes on while it does well.
inline constexpr double rewarded_gain = 1e-3;

/// A range wider than this stands for no bound.
inline constexpr double widest_sampled_range = 1e7;

/// Out here the rounding error of a row exceeds the feasibility tolerance many times over.
inline constexpr double farthest_point = 1e12;

/// A heuristic's point is polished to this share of the tolerance.
inline constexpr double polished_share = 1e-2;

/// The range of an LP column's unit, either way, and of one that is only guessed.
inline constexpr double largest_column_unit = 1e12;
inline constexpr double largest_guessed_unit = 2e4;

/// A vertex at a farther bound has no digits left for the other columns.
inline constexpr double farthest_lp_bound = 1e15;

/// On functions of many variables, the LP must beat GRG at the root by this share to be chosen.
inline constexpr double least_lp_lead = 1e-3;

/// The tabu search's price of a violated row falls no lower.
inline constexpr double least_tabu_price = 1e-6;

/// A smaller relative gain is the same optimum found again.
inline constexpr double least_improvement = 1e-6;

/// A point that is this near to a case of a disjunction meets it.
inline constexpr double case_distance = 1e-7;

/// Beside a break, points are tried at these shares of the way to a random one of the box.
inline constexpr std::array probe_shares{1e-7, 1e-5, 1e-2, 1.0};

}  // namespace minlp::search_tolerance

#include "common/model/point_check.hpp"
#include "common/model/propagation.hpp"
#include "common/model/propagation/work_queue.hpp"
#include "common/model/sensitive_variables.hpp"

namespace minlp {
namespace {

using proof_tolerance::activity_rounding;

// A bound whose error is below this share has lost no digits to cancellation, and counts as a datum.
constexpr double settled_share = 8 * activity_rounding;
constexpr double tight_share = proof_tolerance::function_rounding / activity_rounding;
constexpr double unfelt_miss = feasibility_tolerance / 100;
// One call reads at most this many times the model's nonzeros.
constexpr long node_passes = 4;
constexpr long root_passes = 30;
constexpr long least_work_limit = 2000;
// A nonlinear row that costs more than this is passed over at nodes, for longer after each visit that gained nothing.
constexpr int costly_row = 12;
constexpr int longest_pause = 64;

// By variable, the rounding error that a bound may ignore, since no row and no step would feel it.
std::vector<double> negligible_shifts_of(const Model& model) {
  std::vector<double> shifts;
  for (const char is_sensitive : sensitive_variables(model)) {
    shifts.push_back(is_sensitive != 0 ? 0 : proof_tolerance::negligible_shift);
  }
  for (const Row& row : model.rows) {
    for (const auto& [j, coefficient] : row.body.linear)
      shifts[j] = std::min(shifts[j], unfelt_miss / std::abs(coefficient));
  }
  return shifts;
}

// The least value of a sum of terms.
struct Activity {
  double finite = 0;
  double size = 0;
  double widest = 0;  // The largest range of one term.
  int infinite = 0;

  void add(double least, double most) {
    widest = std::max(widest, most - least);
    if (least == -infinity) {
      ++infinite;
    } else {
      finite += least;
      size += std::abs(least);
    }
  }
};

// How far one term may rise above its least value. A term without a least value may rise to the slack itself.
struct RowSlack {
  double slack = 0;
  double error = 0;     // Of the slack.
  double tolerant = 0;  // With the row's tolerance: for a discrete value, and for the verdict on the whole box.
  bool only_unbounded_term = false;

  /// The bound of a continuous variable whose term has this weight, and is least at `best`.
  double bound_for(double weight, double best, double negligible_shift) const {
    const double bound = best + slack / weight;
    const double shift = error / std::abs(weight);
    if (shift <= negligible_shift) {
      // `best` may itself have been rounded outward, so it is taken only if the row is tight to the last digits.
      if (std::abs(slack) <= tight_share * error) return best;
      if (shift <= settled_share * std::abs(bound)) return bound;
      if (std::abs(bound - std::round(bound)) <= shift) return std::round(bound);
    }
    return bound + error / weight;
  }
  double limit(double least, bool is_tolerant) const {
    const double left = is_tolerant ? tolerant : slack + error;
    if (only_unbounded_term) return least == -infinity ? left : infinity;
    return least + left;
  }
};

}  // namespace

struct Propagator::Implementation {
  struct Pause {
    int length = 0;
    int left = 0;
  };

  Implementation(const Model& model, double least_progress, Precision precision)
      : model(model),
        precision(precision),
        rows(model),
        queue(model, rows, least_progress, precision),
        pauses(rows.nonlinear_parts.size()),
        negligible_shifts(precision == Precision::fine ? std::vector<double>(model.variables.size())
                                                       : negligible_shifts_of(model)) {
    for (const auto& sum : rows.sums) nonzeros += cost_of(sum);
  }

  long cost_of(const PropagationRows::Sum& sum) const {
    if (sum.nonlinear < 0) return 1 + sum.linear_count;
    const auto& part = rows.nonlinear_parts[sum.nonlinear];
    return 1 + sum.linear_count + std::ssize(part.parabolas) + part.tape.size();
  }

  Interval bounds(int variable) const { return {queue.lower[variable], queue.upper[variable]}; }

  // The range of (x - centre)².
  Interval square_range(const Parabola& parabola) const {
    const Interval offset = bounds(parabola.variable) + -parabola.centre;
    Interval distance = absolute(offset);
    if (distance.lower == 0 && queue.is_integer(parabola.variable)) {
      distance.lower = std::abs(parabola.centre - std::round(parabola.centre));
    }
    return {distance.lower * distance.lower, distance.upper * distance.upper};
  }

  // Enforces weight × (x - centre)² <= limit.
  bool narrow_parabola(const Parabola& parabola, double weight, double limit) {
    const double radius = std::sqrt(std::max(0.0, limit / weight));
    const double error = radius > 0 ? activity_rounding * (radius + std::abs(parabola.centre)) : 0;
    if (weight > 0) return queue.narrow(parabola.variable, Interval{-radius - error, radius + error} + parabola.centre);
    const Interval hole = Interval{error - radius, radius - error} + parabola.centre;
    if (queue.lower[parabola.variable] > hole.lower) return queue.narrow(parabola.variable, {hole.upper, infinity});
    return queue.upper[parabola.variable] >= hole.upper || queue.narrow(parabola.variable, {-infinity, hole.lower});
  }

  Activity least_activity(const PropagationRows::Sum& sum, double sign) const {
    Activity activity;
    const auto add = [&](double weight, Interval range) {
      const double a = weight * range.lower;
      const double b = weight * range.upper;
      activity.add(std::min(a, b), std::max(a, b));
    };
    for (const auto& [variable, coefficient] : rows.linear_terms(sum)) add(sign * coefficient, bounds(variable));
    if (sum.nonlinear >= 0) {
      const auto& part = rows.nonlinear_parts[sum.nonlinear];
      for (const Parabola& parabola : part.parabolas) add(sign * parabola.weight, square_range(parabola));
      for (int k = 0; k < std::ssize(part.weights); ++k) add(sign * part.weights[k], part.tape.term_range(k));
    }
    return activity;
  }

  bool narrow_linear_terms(const PropagationRows::Sum& sum, double sign, const RowSlack& allowance) {
    for (const auto& [variable, coefficient] : rows.linear_terms(sum)) {
      const double weight = sign * coefficient;
      const Interval range = bounds(variable);
      if (!allowance.only_unbounded_term && std::abs(weight) * (range.upper - range.lower) <= allowance.slack) continue;
      const double best = weight > 0 ? range.lower : range.upper;
      if (allowance.only_unbounded_term && std::isfinite(best)) continue;
      const double start = allowance.only_unbounded_term ? 0 : best;
      const double bound = queue.is_discrete(variable)
                               ? start + allowance.tolerant / weight
                               : allowance.bound_for(weight, start, negligible_shifts[variable]);
      if (!queue.narrow(variable, weight > 0 ? Interval{-infinity, bound} : Interval{bound, infinity})) return false;
    }
    return true;
  }

  bool narrow_nonlinear_terms(PropagationRows::NonlinearPart& part, double sign, const RowSlack& allowance) {
    for (const Parabola& parabola : part.parabolas) {
      const double weight = sign * parabola.weight;
      const Interval range = weight * square_range(parabola);
      const double limit = allowance.limit(range.lower, weight < 0 || queue.is_discrete(parabola.variable));
      if (limit < range.upper && !narrow_parabola(parabola, weight, limit)) return false;
    }
    bool narrowed = false;
    for (int k = 0; k < std::ssize(part.weights); ++k) {
      const double weight = sign * part.weights[k];
      const Interval range = weight * part.tape.term_range(k);
      const double limit = allowance.limit(range.lower, true);
      if (!(limit < range.upper)) continue;
      part.tape.narrow_term(k, (1 / weight) * Interval{-infinity, limit});
      narrowed = true;
    }
    return !narrowed || narrow_leaves(part.tape);
  }

  bool narrow_leaves(TermTape& tape) {
    tape.backward();
    return std::ranges::all_of(
        tape.leaves(), [&](const TermTape::Leaf& leaf) { return queue.narrow(leaf.variable, tape.range(leaf)); });
  }

  // False if a term is defined nowhere in the box.
  bool evaluate_terms(PropagationRows::NonlinearPart& part) const {
    part.tape.forward(queue.lower, queue.upper);
    for (int k = 0; k < std::ssize(part.weights); ++k) {
      if (part.tape.term_range(k).is_empty()) return false;
    }
    return true;
  }

  bool keep_defined(const PropagationRows::Sum& sum) {
    if (std::isnan(sum.constant)) return false;
    if (sum.nonlinear < 0) return true;
    work += cost_of(sum);
    auto& part = rows.nonlinear_parts[sum.nonlinear];
    return evaluate_terms(part) && (!part.tape.narrow_to_domains() || narrow_leaves(part.tape));
  }

  // Half of what check_point allows, or less in small units, and the rounding of the terms.
  static double tolerance_of(double size) {
    return std::max(propagation_slack, feasibility_tolerance / 2 * std::min(size, 1.0)) + activity_rounding * size;
  }

  // Enforces sign × sum <= bound.
  bool propagate_side(const PropagationRows::Sum& sum, double sign, double bound) {
    if (bound == infinity) return true;
    const Activity activity = least_activity(sum, sign);
    const double size = activity.size + std::abs(bound) + std::abs(sum.constant);
    if (activity.infinite == 0 && activity.finite == infinity) return false;
    if (activity.infinite > 1 || !std::isfinite(size)) return true;
    const double slack = bound - sign * sum.constant - activity.finite;
    if (slack >= activity.widest) return true;

    const double tolerance = tolerance_of(size);
    RowSlack allowance{slack, activity_rounding * size, slack + tolerance, activity.infinite == 1};
    if (!allowance.only_unbounded_term && allowance.tolerant < 0) return false;
    // A row that only its tolerance saves would squeeze its columns to ranges in which an LP sees the miss magnified.
    if (precision == Precision::fine && !allowance.only_unbounded_term && slack + allowance.error < 0) return true;
    if (!allowance.only_unbounded_term) allowance.slack = std::max(slack, 0.0);
    // The nonlinear terms come first, since their ranges must still be those that the activity was summed from.
    return (sum.nonlinear < 0 || narrow_nonlinear_terms(rows.nonlinear_parts[sum.nonlinear], sign, allowance)) &&
           narrow_linear_terms(sum, sign, allowance);
  }

  bool propagate_sum(const PropagationRows::Sum& sum) {
    work += cost_of(sum);
    if (sum.nonlinear >= 0 && !evaluate_terms(rows.nonlinear_parts[sum.nonlinear])) return false;
    return propagate_side(sum, 1, sum.upper) && propagate_side(sum, -1, -sum.lower);
  }

  bool propagate_unless_paused(const PropagationRows::Sum& sum) {
    if (sum.nonlinear < 0 || cost_of(sum) <= costly_row) return propagate_sum(sum);
    Pause& pause = pauses[sum.nonlinear];
    if (pause.left > 0) {
      --pause.left;
      return true;
    }
    const long changes_before = queue.change_count();
    const bool feasible = propagate_sum(sum);
    const bool gained = !feasible || queue.change_count() != changes_before;
    pause.length = gained ? 0 : std::min(pause.length + 1, longest_pause);
    pause.left = pause.length / 2;
    return feasible;
  }

  // A member that cannot be zero leaves room only for its neighbours.
  bool propagate_set(const SpecialOrderedSet& set) {
    const int size = static_cast<int>(set.variables.size());
    work += size;
    int first = 0;
    int last = size - 1;
    for (int k = 0; k < size; ++k) {
      const Interval range = bounds(set.variables[k]);
      if (may_be_zero(range.lower, range.upper)) continue;
      first = std::max(first, k - set.type + 1);
      last = std::min(last, k + set.type - 1);
    }
    for (int k = 0; k < size; ++k) {
      if ((k < first || k > last) && !queue.narrow(set.variables[k], {0, 0})) return false;
    }
    return true;
  }

  bool run(double cutoff, long passes, bool may_pause) {
    const int objective = model.row_count();
    rows.sums[objective].upper = cutoff;
    if (cutoff < infinity) queue.wake(objective);
    const long work_limit = work + least_work_limit + passes * nonzeros;
    while (queue.has_woken() && work < work_limit) {
      const int k = queue.take_woken();
      if (k == objective && cutoff == infinity) continue;
      const bool feasible = k > objective ? propagate_set(model.ordered_sets[k - objective - 1])
                            : may_pause   ? propagate_unless_paused(rows.sums[k])
                                          : propagate_sum(rows.sums[k]);
      if (!feasible) return false;
    }
    return true;
  }

  bool keep_all_defined(double cutoff) {
    for (long pass = 0; pass < node_passes; ++pass) {
      const long changes_before = queue.change_count();
      if (!std::ranges::all_of(rows.sums, [&](const auto& sum) { return keep_defined(sum); })) return false;
      if (queue.change_count() == changes_before) break;
      if (!run(cutoff, node_passes, false)) return false;
    }
    return true;
  }

  const Model& model;
  const Precision precision;
  PropagationRows rows;
  WorkQueue queue;
  std::vector<Pause> pauses;
  std::vector<double> negligible_shifts;
  long nonzeros = 0;
  long work = 0;
};

Propagator::Propagator(const Model& model, double least_progress, Precision precision)
    : implementation_(std::make_unique<Implementation>(model, least_progress, precision)) {}
Propagator::~Propagator() = default;

bool Propagator::propagate(std::span<double> lower, std::span<double> upper, std::span<const int> changed,
                           double cutoff) {
  Implementation& self = *implementation_;
  self.queue.start(lower, upper);
  for (const int variable : changed) {
    if (lower[variable] > upper[variable]) return false;
    // A bound that is still the model's own has nothing new to tell.
    const Variable& declared = self.model.variables[variable];
    if (lower[variable] != declared.lower) self.queue.wake(self.rows.of_lower.of(variable));
    if (upper[variable] != declared.upper) self.queue.wake(self.rows.of_upper.of(variable));
  }
  return self.run(cutoff, node_passes, true);
}

bool Propagator::propagate_all(std::span<double> lower, std::span<double> upper, double cutoff) {
  Implementation& self = *implementation_;
  self.queue.start(lower, upper);
  for (int j = 0; j < self.model.variable_count(); ++j) {
    if (lower[j] > upper[j]) return false;
  }
  for (int k = 0; k < std::ssize(self.rows.sums) + std::ssize(self.model.ordered_sets); ++k) self.queue.wake(k);
  return self.run(cutoff, root_passes, false) && self.keep_all_defined(cutoff);
}

std::span<const Deduction> Propagator::deductions() const { return implementation_->queue.deductions(); }

int Propagator::failed_constraint() const { return implementation_->queue.constraint_in_hand(); }

std::span<const int> Propagator::tightened() const { return implementation_->queue.tightened(); }

long Propagator::work() const { return implementation_->work; }

bool reconcile_bounds(const Variable& variable, double& lower, double& upper) {
  if (lower <= upper) return true;
  const double nearer = std::clamp(0.0, upper, lower);
  if (variable.is_discrete() || lower - upper > feasibility_tolerance + propagation_slack * std::abs(nearer))
    return false;
  lower = upper = nearer;
  return true;
}

}  // namespace minlp

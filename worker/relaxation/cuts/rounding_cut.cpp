#include "worker/relaxation/cuts/rounding_cut.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/model/proof_tolerances.hpp"
#include "worker/relaxation/cuts/tolerances.hpp"

namespace minlp {
namespace {

using cut_tolerance::closeness;
using cut_tolerance::farthest_bound;
using cut_tolerance::integral_coefficient;
using cut_tolerance::least_coefficient_share;
using cut_tolerance::least_efficacy;
using cut_tolerance::tightness;
using proof_tolerance::cancellation_noise;
using proof_tolerance::function_rounding;
using proof_tolerance::summation_error;

/// A cut is made integral if its smallest coefficient becomes at most this.
constexpr int greatest_multiple = 6;
/// A cut may have this many terms, and this share of the columns more.
constexpr double spare_terms = 100;
constexpr double share_of_columns = 0.15;
/// On longer combinations the search for a cover costs more than it adds to rounding.
constexpr std::size_t most_rows_of_a_cover = 6;
constexpr std::int64_t spare_work = 4'000'000;
constexpr std::int64_t work_for_each_entry = 200;

}  // namespace

RoundingCuts::RoundingCuts(const LinearProgram& lp, const ColumnBox& box, const Implications& implications,
                           int first_lifted)
    : lp_(lp),
      box_(box),
      implications_(implications),
      first_lifted_(first_lifted),
      below_(box.size()),
      above_(box.size()),
      sum_(box.size()),
      sizes_(box.size()) {}

std::int64_t RoundingCuts::work_allowance() const {
  return spare_work + work_for_each_entry * lp_.scaled().entry_count();
}

void RoundingCuts::set_point(std::span<const double> values) {
  values_ = values;
  steps_.assign(lp_.constraint_count(), -1);
  for (int j = 0; j < box_.size(); ++j) {
    if (box_.is_integer[j] != 0) continue;
    find_bounds(j);
    work_ += 15 + 10 * std::ssize(implications_.on(j));
  }
}

void RoundingCuts::find_bounds(int column) {
  const double x = values_[column];
  const double lower = box_.lower[column];
  const double upper = box_.upper[column];
  below_[column] = lower > -farthest_bound ? Bound{.constant = lower, .distance = x - lower} : Bound{};
  above_[column] = upper < farthest_bound ? Bound{.constant = upper, .distance = upper - x} : Bound{};
  if (lower == upper) return;
  const auto offer = [&](Bound& best, int binary, double at_zero, double at_one, double direction) {
    if (at_zero == at_one || std::max(std::abs(at_zero), std::abs(at_one)) >= farthest_bound) return;
    const double distance = direction * (x - at_zero - (at_one - at_zero) * values_[binary]);
    // A tie goes to a binary that is fractional, since only that can be cut off.
    const bool is_fractional = values_[binary] > closeness && values_[binary] < 1 - closeness;
    if (distance < best.distance + (best.binary < 0 || is_fractional ? closeness : -closeness)) {
      best = {at_zero, binary, at_one - at_zero, distance};
    }
  };
  const std::span<const Implication> known = implications_.on(column);
  for (std::size_t k = 0; k < known.size();) {
    const int binary = known[k].binary;
    double lowers[] = {lower, lower};
    double uppers[] = {upper, upper};
    for (; k < known.size() && known[k].binary == binary; ++k) {
      lowers[known[k].value] = std::max(lower, known[k].lower);
      uppers[known[k].value] = std::min(upper, known[k].upper);
    }
    if (!box_.is_binary(binary)) continue;
    offer(below_[column], binary, lowers[0], lowers[1], +1);
    offer(above_[column], binary, uppers[0], uppers[1], -1);
  }
}

/// A lifted column may be a power of a variable, and no distance is far for it.
double RoundingCuts::reach(int column) const {
  const double farthest = std::max(-box_.lower[column], box_.upper[column]);
  return farthest < infinity || column >= first_lifted_ ? farthest : std::abs(values_[column]) + farthest_bound;
}

double RoundingCuts::activity_step(int row) {
  if (steps_[row] >= 0) return steps_[row];
  steps_[row] = 0;
  double step = 0;
  double largest = 0;
  for (const auto& [j, coefficient] : lp_.normal(row)) {
    work_ += 3;
    if (box_.is_integer[j] == 0) return 0;
    double rest = std::abs(coefficient);
    largest = std::max(largest, rest);
    // Euclid's algorithm, which is exact in floating point.
    while (rest != step && rest > 0) step = std::exchange(rest, std::fmod(step, rest));
    if (step * cut_tolerance::most_steps < largest) return 0;
  }
  steps_[row] = step;
  return step;
}

bool RoundingCuts::separate(std::span<const LinearTerm> multipliers, std::vector<LpRow>& cuts) {
  if (!aggregate(multipliers)) return false;
  const std::size_t count = cuts.size();
  const auto keep_if_violated = [&] {
    LpRow cut = in_columns(found_);
    if (std::isfinite(cut.upper) && polish(cut)) cuts.push_back(std::move(cut));
  };
  for (const double sign : {1.0, -1.0}) {
    if (!shift_to_bounds(multipliers, sign)) continue;
    work_ += 500 + 30 * std::ssize(knapsack_.integers) + 150 * static_cast<std::int64_t>(knapsack_.moving_count);
    const bool tries_cover = multipliers.size() <= most_rows_of_a_cover;
    if (tries_cover) work_ += 40 * std::ssize(knapsack_.integers);
    if (tries_cover && find_cover_cut(knapsack_, found_)) keep_if_violated();
    if (find_rounding_cut(knapsack_, found_)) keep_if_violated();
  }
  return cuts.size() > count;
}

/// Sums the rows' terms. What is left of a column that was meant to cancel goes into the error.
bool RoundingCuts::aggregate(std::span<const LinearTerm> multipliers) {
  if (std::ranges::any_of(multipliers, [&](const LinearTerm& term) { return lp_.row(term.variable)->is_local; })) {
    return false;
  }
  for (const auto& [i, multiplier] : multipliers) {
    for (const auto& [j, coefficient] : lp_.normal(i)) {
      sum_.add(j, multiplier * coefficient);
      sizes_[j] += std::abs(multiplier * coefficient);
    }
    work_ += 40 + 7 * std::ssize(lp_.normal(i));
  }
  aggregate_.clear();
  aggregation_error_ = 0;
  const double rounding = function_rounding * std::sqrt(static_cast<double>(multipliers.size()));
  sum_.drain([&](int j, double coefficient) {
    const bool has_cancelled = std::abs(coefficient) <= cancellation_noise * sizes_[j];
    if (!has_cancelled) return aggregate_.push_back({j, coefficient});
    aggregation_error_ += std::abs(coefficient) * reach(j);
  });
  for (const LinearTerm& row : multipliers) {
    for (const LinearTerm& term : lp_.normal(row.variable)) {
      const int j = term.variable;
      if (sizes_[j] != 0) aggregation_error_ += rounding * std::exchange(sizes_[j], 0) * reach(j);
    }
  }
  work_ += 40 * std::ssize(aggregate_) + box_.size() / 30;
  return true;
}

/// Rewrites Σ multiplier × (row's terms - row's activity) = 0 in variables that are zero at their nearest bounds.
bool RoundingCuts::shift_to_bounds(std::span<const LinearTerm> multipliers, double sign) {
  MixedKnapsack& knapsack = knapsack_;
  knapsack.integers.clear();
  knapsack.continuous.clear();
  knapsack.limit = magnitude_ = 0;
  for (const auto& [i, multiplier] : multipliers) shift_slack(i, -sign * multiplier);
  bool has_bounds = true;
  for (const auto& [j, coefficient] : aggregate_) {
    if (box_.is_integer[j] != 0) {
      sum_.add(j, sign * coefficient);
    } else {
      has_bounds = has_bounds && shift_continuous(j, sign * coefficient);
    }
  }
  sum_.drain([&](int j, double coefficient) { has_bounds = has_bounds && shift_integer(j, coefficient); });
  // Rounding magnifies the least excess into a whole step. A variable bound that cancels against its own row leaves
  // such an excess from the last digits of the data, so the rows get the slack that propagation gives them.
  for (const LinearTerm& row : multipliers) magnitude_ += std::abs(row.coefficient);
  knapsack.limit += aggregation_error_ + propagation_slack * magnitude_;
  if (!has_bounds || !std::isfinite(knapsack.limit)) return false;

  knapsack.continuous_value = knapsack.continuous_squares = 0;
  for (const Term& term : knapsack.continuous) {
    knapsack.continuous_value += term.coefficient * term.value;
    knapsack.continuous_squares += term.coefficient * term.coefficient;
  }
  const auto resting = std::partition(knapsack.integers.begin(), knapsack.integers.end(),
                                      [](const Term& t) { return t.value > closeness; });
  knapsack.moving_count = resting - knapsack.integers.begin();
  return knapsack.moving_count > 0;
}

void RoundingCuts::shift_slack(int row, double coefficient) {
  const bool from_lower = values_[row] - lp_.lower(row) <= lp_.upper(row) - values_[row];
  const double bound = from_lower ? lp_.lower(row) : lp_.upper(row);
  const double direction = from_lower ? 1 : -1;
  knapsack_.limit -= coefficient * bound;
  magnitude_ += std::abs(coefficient * bound);
  if (lp_.lower(row) == lp_.upper(row)) return;
  const double distance = std::max(0.0, direction * (values_[row] - bound));
  const double step = activity_step(row);
  if (step > 0 && std::fmod(bound, step) == 0) {
    knapsack_.integers.push_back(
        {row, {bound}, direction, direction * coefficient * step, distance / step, infinity, step});
  } else if (direction * coefficient < 0) {
    knapsack_.continuous.push_back({row, {bound}, direction, direction * coefficient, distance});
  }
}

bool RoundingCuts::shift_continuous(int column, double coefficient) {
  const double lead = above_[column].distance - below_[column].distance;
  bool from_below = lead > 0;
  // On a tie, the side on which the term can be left out.
  if (std::abs(lead) <= closeness) from_below = coefficient > 0;
  const Bound& bound = from_below ? below_[column] : above_[column];
  if (bound.distance == infinity) return false;
  knapsack_.limit -= coefficient * bound.constant;
  magnitude_ += std::abs(coefficient) * (std::abs(bound.constant) + std::abs(bound.slope));
  if (bound.binary >= 0) sum_.add(bound.binary, coefficient * bound.slope);
  const double direction = from_below ? 1 : -1;
  if (direction * coefficient < 0 && box_.lower[column] < box_.upper[column]) {
    knapsack_.continuous.push_back({column, bound, direction, direction * coefficient, bound.distance});
  }
  return true;
}

bool RoundingCuts::shift_integer(int column, double coefficient) {
  const double x = values_[column];
  const double lower = std::ceil(box_.lower[column] - tightness);
  const double upper = std::floor(box_.upper[column] + tightness);
  const double direction = x - lower <= upper - x ? 1 : -1;
  const double bound = direction > 0 ? lower : upper;
  if (std::abs(bound) >= farthest_bound) return false;
  knapsack_.limit -= coefficient * bound;
  magnitude_ += std::abs(coefficient * bound);
  if (upper > lower) {
    knapsack_.integers.push_back(
        {column, {bound}, direction, direction * coefficient, direction * (x - bound), upper - lower});
  }
  return true;
}

/// Puts the columns back in the place of the knapsack's variables.
LpRow RoundingCuts::in_columns(const KnapsackCut& found) {
  LpRow cut{.upper = found.limit};
  double magnitude = 1 + std::abs(found.limit);
  double error = 0;
  const auto add = [&](const Term& term, double coefficient) {
    if (coefficient == 0) return;
    const double weight = coefficient * term.direction / term.unit;
    const double size = (std::abs(coefficient) + std::abs(term.coefficient) * found.error_scale) / term.unit;
    for (const auto& [j, entry] : lp_.normal(term.constraint)) {
      sum_.add(j, weight * entry);
      error += function_rounding * size * std::abs(entry) * reach(j);
    }
    if (term.bound.binary >= 0) sum_.add(term.bound.binary, -weight * term.bound.slope);
    cut.upper += weight * term.bound.constant;
    magnitude += size * (std::abs(term.bound.constant) + std::abs(term.bound.slope));
    work_ += 50 + 8 * std::ssize(lp_.normal(term.constraint));
  };
  for (std::size_t k = 0; k < knapsack_.integers.size(); ++k) add(knapsack_.integers[k], found.coefficients[k]);
  for (const Term& term : knapsack_.continuous) add(term, term.coefficient * found.continuous_scale);
  double largest = 0;
  sum_.for_each([&](int, double coefficient) { largest = std::max(largest, std::abs(coefficient)); });
  sum_.drain([&](int j, double coefficient) {
    if (std::abs(coefficient) > summation_error * largest) return cut.terms.push_back({j, coefficient});
    error += std::abs(coefficient) * reach(j);
  });
  cut.upper += summation_error * magnitude + error;
  return cut;
}

/// False if the cut is not fit for the LP.
bool RoundingCuts::polish(LpRow& cut) const {
  tighten_coefficients(cut, box_);
  const double earlier_limit = cut.upper;
  if (!remove_small_terms(cut, box_, least_coefficient_share)) return false;
  cut.upper += summation_error * std::abs(cut.upper - earlier_limit);
  if (static_cast<double>(cut.terms.size()) > spare_terms + share_of_columns * box_.size()) return false;
  make_integral(cut);
  return !cut.terms.empty() && efficacy(cut, values_) >= least_efficacy;
}

/// A cut of integer columns with whole coefficients has a whole limit, and an integral slack in later cuts.
void RoundingCuts::make_integral(LpRow& cut) const {
  double smallest = infinity;
  for (const auto& [j, coefficient] : cut.terms) {
    if (box_.is_integer[j] == 0) return;
    smallest = std::min(smallest, std::abs(coefficient));
  }
  for (int multiple = 1; multiple <= greatest_multiple && !cut.terms.empty(); ++multiple) {
    const double scale = multiple / smallest;
    const auto is_whole = [&](const LinearTerm& term) {
      return std::abs(scale * term.coefficient - std::round(scale * term.coefficient)) <= integral_coefficient;
    };
    if (!std::ranges::all_of(cut.terms, is_whole)) continue;
    double limit = scale * cut.upper + function_rounding * std::abs(scale * cut.upper);
    for (auto& [j, coefficient] : cut.terms) {
      const double whole = std::round(scale * coefficient);
      limit += (std::abs(scale * coefficient - whole) + function_rounding * std::abs(whole)) * reach(j);
      coefficient = whole;
    }
    cut.upper = std::floor(limit + tightness);
    return;
  }
}

}  // namespace minlp

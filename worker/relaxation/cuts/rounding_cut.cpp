#include "worker/relaxation/cuts/rounding_cut.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/proof_tolerances.hpp"

namespace minlp {
namespace {

/// Values nearer than this are the same.
constexpr double closeness = 1e-7;
/// What cancellation leaves of a column that the combination was meant to eliminate, relative to the largest
/// multiplier and the column's largest entry.
using proof_tolerance::cancellation_noise;
/// Rounding a limit nearer than this to an integer would magnify the errors of the row.
constexpr double least_fraction = 0.01;
constexpr double largest_quotient = 1e7;
constexpr double least_divisor = 1e-5;
constexpr std::size_t most_divisors = 8;
constexpr std::size_t most_complemented = 20;
constexpr double least_efficacy = 1e-4;
constexpr double least_coefficient_share = 1e-6;
using proof_tolerance::summation_error;
constexpr double farthest_bound = 1e7;

/// The rounding function, for a limit whose fractional part is `fraction`.
double rounded(double quotient, double fraction) {
  const double whole = std::floor(quotient);
  return whole + std::max(0.0, quotient - whole - fraction) / (1 - fraction);
}

/// The step of a row's activity if all its columns are integers, or 0.
double activity_step(std::span<const LinearTerm> terms, const ColumnBox& box) {
  double step = infinity;
  for (const auto& [j, coefficient] : terms) {
    if (box.is_integer[j] == 0) return 0;
    step = std::min(step, std::abs(coefficient));
  }
  const auto is_multiple = [&](const LinearTerm& term) { return std::fmod(term.coefficient, step) == 0; };
  return !terms.empty() && std::ranges::all_of(terms, is_multiple) ? step : 0;
}

}  // namespace

RoundingCuts::RoundingCuts(const LinearProgram& lp, const ColumnBox& box, const Implications& implications)
    : lp_(lp),
      box_(box),
      implications_(implications),
      below_(box.size()),
      above_(box.size()),
      sum_(box.size()),
      integer_sum_(box.size()),
      sizes_(box.size()) {}

void RoundingCuts::set_point(std::span<const double> values) {
  values_ = values;
  for (int j = 0; j < box_.size(); ++j) {
    if (box_.is_integer[j] == 0) find_bounds(j);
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

bool RoundingCuts::separate(std::span<const LinearTerm> multipliers, std::vector<LpRow>& cuts) {
  const std::size_t count = cuts.size();
  for (const double sign : {1.0, -1.0}) {
    if (!shift_to_bounds(multipliers, sign)) continue;
    const std::optional<double> divisor = choose_divisor();
    if (!divisor) continue;
    LpRow cut = round_with(*divisor);
    tighten_coefficients(cut, box_);
    if (remove_small_terms(cut, box_, least_coefficient_share) && efficacy(cut, values_) >= least_efficacy) {
      cuts.push_back(std::move(cut));
    }
  }
  return cuts.size() > count;
}

/// Rewrites Σ multiplier × (row's terms - row's activity) = 0 in variables that are zero at their nearest bounds.
bool RoundingCuts::shift_to_bounds(std::span<const LinearTerm> multipliers, double sign) {
  integers_.clear();
  continuous_.clear();
  limit_ = magnitude_ = 0;
  sizes_.clear();
  double largest = 0;
  for (const auto& [i, multiplier] : multipliers) {
    for (const auto& [j, coefficient] : lp_.normal(i)) {
      sum_.add(j, sign * multiplier * coefficient);
      sizes_.set(j, std::max(sizes_[j], std::abs(coefficient)));
    }
    shift_slack(i, -sign * multiplier);
    largest = std::max(largest, std::abs(multiplier));
  }
  bool has_bounds = true;
  sum_.drain([&](int j, double coefficient) {
    if (std::abs(coefficient) <= cancellation_noise * largest * sizes_[j]) {
      const double reach = std::max(-box_.lower[j], box_.upper[j]);
      magnitude_ += std::abs(coefficient) / summation_error * (reach < infinity ? reach : farthest_bound);
    } else if (box_.is_integer[j] != 0) {
      integer_sum_.add(j, coefficient);
    } else {
      has_bounds = shift_continuous(j, coefficient) && has_bounds;
    }
  });
  integer_sum_.drain([&](int j, double coefficient) { has_bounds = shift_integer(j, coefficient) && has_bounds; });

  continuous_value_ = continuous_squares_ = 0;
  for (const Term& term : continuous_) {
    continuous_value_ += term.coefficient * term.value;
    continuous_squares_ += term.coefficient * term.coefficient;
  }
  const auto resting =
      std::partition(integers_.begin(), integers_.end(), [](const Term& term) { return term.value > closeness; });
  moving_count_ = resting - integers_.begin();
  return has_bounds && moving_count_ > 0;
}

void RoundingCuts::shift_slack(int row, double coefficient) {
  const bool from_lower = values_[row] - lp_.lower(row) <= lp_.upper(row) - values_[row];
  const double bound = from_lower ? lp_.lower(row) : lp_.upper(row);
  const double direction = from_lower ? 1 : -1;
  limit_ -= coefficient * bound;
  magnitude_ += std::abs(coefficient * bound);
  if (lp_.lower(row) == lp_.upper(row)) return;
  const double distance = std::max(0.0, direction * (values_[row] - bound));
  const double step = activity_step(lp_.normal(row), box_);
  if (step > 0 && std::fmod(bound, step) == 0) {
    integers_.push_back({row, {bound}, direction, direction * coefficient * step, distance / step, infinity, step});
  } else if (direction * coefficient < 0) {
    continuous_.push_back({row, {bound}, direction, direction * coefficient, distance});
  }
}

bool RoundingCuts::shift_continuous(int column, double coefficient) {
  const double lead = above_[column].distance - below_[column].distance;
  bool from_below = lead > 0;
  // On a tie, the side on which the term can be left out.
  if (std::abs(lead) <= closeness) from_below = coefficient > 0;
  const Bound& bound = from_below ? below_[column] : above_[column];
  if (bound.distance == infinity) return false;
  limit_ -= coefficient * bound.constant;
  magnitude_ += std::abs(coefficient * bound.constant);
  if (bound.binary >= 0) integer_sum_.add(bound.binary, coefficient * bound.slope);
  const double direction = from_below ? 1 : -1;
  if (direction * coefficient < 0 && box_.lower[column] < box_.upper[column]) {
    continuous_.push_back({column, bound, direction, direction * coefficient, bound.distance});
  }
  return true;
}

bool RoundingCuts::shift_integer(int column, double coefficient) {
  const double x = values_[column];
  const double range = box_.upper[column] - box_.lower[column];
  const double direction = x - box_.lower[column] <= box_.upper[column] - x ? 1 : -1;
  const double bound = direction > 0 ? box_.lower[column] : box_.upper[column];
  if (std::abs(bound) >= farthest_bound) return false;
  limit_ -= coefficient * bound;
  magnitude_ += std::abs(coefficient * bound);
  if (range > 0)
    integers_.push_back({column, {bound}, direction, direction * coefficient, direction * (x - bound), range});
  return true;
}

void RoundingCuts::complement(Term& term) {
  limit_ -= term.coefficient * term.range;
  term.bound.constant += term.direction * term.range;
  term.direction = -term.direction;
  term.coefficient = -term.coefficient;
  term.value = term.range - term.value;
}

/// Tries the coefficients of the integers that are off their bounds, halves the best, then complements one at a time.
std::optional<double> RoundingCuts::choose_divisor() {
  const std::span<Term> moving = std::span(integers_).first(moving_count_);
  divisors_.assign(1, 1.0);
  double largest = 0;
  for (const Term& term : moving) {
    const double size = std::abs(term.coefficient);
    largest = std::max(largest, size);
    const auto is_near = [&](double divisor) { return std::abs(divisor - size) <= closeness * size; };
    if (size >= least_divisor && divisors_.size() < most_divisors && std::ranges::none_of(divisors_, is_near)) {
      divisors_.push_back(size);
    }
  }
  divisors_.push_back(largest + 1);

  double best = 0;
  double best_efficacy = closeness;
  const auto try_divisor = [&](double divisor) {
    const double reached = efficacy_with(divisor);
    if (reached <= best_efficacy) return false;
    best = divisor;
    best_efficacy = reached;
    return true;
  };
  for (const double divisor : divisors_) try_divisor(divisor);
  if (best == 0) return std::nullopt;
  const double whole = best;
  for (const double parts : {2.0, 4.0, 8.0}) try_divisor(whole / parts);
  for (Term& term : moving.first(std::min(moving.size(), most_complemented))) {
    if (term.range >= farthest_bound) continue;
    magnitude_ += std::abs(term.coefficient * term.range);
    complement(term);
    if (!try_divisor(best)) complement(term);
  }
  return best;
}

double RoundingCuts::efficacy_with(double divisor) const {
  const double limit = limit_ / divisor;
  const double fraction = limit - std::floor(limit);
  if (!(std::abs(limit) < largest_quotient) || fraction < least_fraction || fraction > 1 - least_fraction) return 0;
  const double scale = 1 / (divisor * (1 - fraction));
  double violation = scale * continuous_value_ - std::floor(limit);
  double squares = scale * scale * continuous_squares_;
  for (const Term& term : std::span(integers_).first(moving_count_)) {
    const double coefficient = rounded(term.coefficient / divisor, fraction);
    violation += coefficient * term.value;
    squares += coefficient * coefficient;
  }
  return squares > 0 ? violation / std::sqrt(squares) : 0;
}

LpRow RoundingCuts::round_with(double divisor) {
  const double limit = (limit_ + summation_error * magnitude_) / divisor;
  const double fraction = std::min(limit - std::floor(limit), 1 - least_fraction / 2);
  if (fraction != limit - std::floor(limit)) return {};
  LpRow cut{.upper = std::floor(limit)};
  double magnitude = 1;
  sizes_.clear();
  const auto add_term = [&](int j, double coefficient) {
    sum_.add(j, coefficient);
    sizes_.set(j, std::max(sizes_[j], std::abs(coefficient)));
  };
  const auto add = [&](const Term& term, double coefficient) {
    const double weight = coefficient * term.direction / term.unit;
    if (weight == 0) return;
    for (const auto& [j, entry] : lp_.normal(term.constraint)) add_term(j, weight * entry);
    if (term.bound.binary >= 0) add_term(term.bound.binary, -weight * term.bound.slope);
    cut.upper += weight * term.bound.constant;
    magnitude += std::abs(weight * term.bound.constant);
  };
  for (const Term& term : integers_) add(term, rounded(term.coefficient / divisor, fraction));
  for (const Term& term : continuous_) add(term, term.coefficient / (divisor * (1 - fraction)));
  cut.upper += summation_error * magnitude;
  sum_.drain([&](int j, double coefficient) {
    if (std::abs(coefficient) > summation_error * sizes_[j]) cut.terms.push_back({j, coefficient});
  });
  return cut;
}

}  // namespace minlp

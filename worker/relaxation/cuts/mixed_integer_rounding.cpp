#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "common/model/proof_tolerances.hpp"
#include "worker/relaxation/cuts/mixed_knapsack.hpp"
#include "worker/relaxation/cuts/tolerances.hpp"

namespace minlp {
namespace {

using cut_tolerance::closeness;
using cut_tolerance::farthest_bound;
using cut_tolerance::least_divisor;
using cut_tolerance::least_fraction;
using Term = MixedKnapsack::Term;

constexpr std::size_t most_divisors = 10;
constexpr std::size_t most_complemented = 20;

/// The rounding function, for a limit whose fractional part is `fraction`.
double rounded(double quotient, double fraction) {
  const double whole = std::floor(quotient);
  return whole + std::max(0.0, quotient - whole - fraction) / (1 - fraction);
}

void complement(MixedKnapsack& knapsack, Term& term) {
  const double full = term.coefficient * term.range;
  knapsack.limit += proof_tolerance::function_rounding * (std::abs(knapsack.limit) + std::abs(full)) - full;
  term.bound.constant += term.direction * term.range;
  term.direction = -term.direction;
  term.coefficient = -term.coefficient;
  term.value = term.range - term.value;
}

/// Over the terms that are not at zero.
double efficacy_with(const MixedKnapsack& knapsack, double divisor) {
  const double inverse = 1 / divisor;
  const double limit = knapsack.limit * inverse;
  const double fraction = limit - std::floor(limit);
  if (!(std::abs(limit) < cut_tolerance::largest_quotient) || fraction < least_fraction ||
      fraction > 1 - least_fraction)
    return 0;
  const double scale = inverse / (1 - fraction);
  double violation = scale * knapsack.continuous_value - std::floor(limit);
  double squares = scale * scale * knapsack.continuous_squares;
  for (const Term& term : std::span(knapsack.integers).first(knapsack.moving_count)) {
    const double coefficient = rounded(term.coefficient * inverse, fraction);
    violation += coefficient * term.value;
    squares += coefficient * coefficient;
  }
  return squares > 0 ? violation / std::sqrt(squares) : 0;
}

/// Tries the coefficients of the integers that are off their bounds, halves the best, then complements one at a time.
/// Zero if none gives a violated cut.
double choose_divisor(MixedKnapsack& knapsack) {
  double best = 0;
  double best_efficacy = closeness;
  const auto try_divisor = [&](double divisor) {
    const double reached = efficacy_with(knapsack, divisor);
    if (reached <= best_efficacy * (1 + closeness)) return false;
    best = divisor;
    best_efficacy = reached;
    return true;
  };
  const std::span<Term> moving = std::span(knapsack.integers).first(knapsack.moving_count);
  std::array<double, most_divisors> divisors{1};
  std::size_t count = 1;
  double largest = 0;
  for (const Term& term : moving) {
    const double size = std::abs(term.coefficient);
    largest = std::max(largest, size);
    const auto is_near = [&](double divisor) { return std::abs(divisor - size) <= closeness * size; };
    if (size < least_divisor || count == most_divisors) continue;
    if (std::ranges::none_of(std::span(divisors).first(count), is_near)) divisors[count++] = size;
  }
  for (const double divisor : std::span(divisors).first(count)) try_divisor(divisor);
  try_divisor(largest + 1);
  if (best == 0) return 0;
  const double whole = best;
  for (const double parts : {2.0, 4.0, 8.0}) try_divisor(whole / parts);
  for (Term& term : moving.first(std::min(moving.size(), most_complemented))) {
    if (term.range >= farthest_bound) continue;
    const auto [earlier_term, earlier_limit] = std::pair(term, knapsack.limit);
    complement(knapsack, term);
    if (try_divisor(best)) continue;
    term = earlier_term;
    knapsack.limit = earlier_limit;
  }
  return best;
}

}  // namespace

bool find_rounding_cut(MixedKnapsack& knapsack, KnapsackCut& cut) {
  const double divisor = choose_divisor(knapsack);
  if (divisor == 0) return false;
  const double limit = (knapsack.limit + proof_tolerance::function_rounding * std::abs(knapsack.limit)) / divisor;
  const double fraction = limit - std::floor(limit);
  cut.coefficients.clear();
  for (const Term& term : knapsack.integers) cut.coefficients.push_back(rounded(term.coefficient / divisor, fraction));
  cut.continuous_scale = cut.error_scale = 1 / (divisor * (1 - fraction));
  cut.limit = std::floor(limit);
  return true;
}

}  // namespace minlp

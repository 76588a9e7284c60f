#include <bit>
#include <cstdint>
#include <numeric>

#include "common/model/algebra/lattice.hpp"
#include "common/model/sensitive_variables.hpp"
#include "common/presolve/reduce/rules.hpp"
#include "common/presolve/tolerances.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

// In steps of a row of integers.
constexpr double largest_doubt = 0.25;
// Among rows with equal hashes, each is compared with this many that follow.
constexpr std::size_t most_comparisons = 20;

// Whether the terms of a row can have this value, within the tolerance.
bool is_tolerated(Interval allowed, Rounded value, double tolerance) {
  const Rounded below = Rounded::derived(allowed.lower) - value;
  const Rounded above = value - Rounded::derived(allowed.upper);
  return below.value <= below.error + tolerance && above.value <= above.error + tolerance;
}

void turn_into_bounds(Workspace& work, const Row& row, bool is_sensitive) {
  const int j = row.body.linear[0].variable;
  const Rounded coefficient = Rounded::datum(row.body.linear[0].coefficient);
  const Variable& variable = work.model.variables[j];
  const Interval terms = allowed_for_terms(row);
  Interval allowed = divided_outward(terms, coefficient);
  // A step such as floor(x / 0.1) can tell a quotient from its neighbours.
  if (is_sensitive && !variable.is_discrete() && std::abs(coefficient.value) != 1) {
    const auto quotient = [&](double side) { return (Rounded::derived(side) / coefficient).range(); };
    allowed = hull(quotient(terms.lower), quotient(terms.upper));
  }
  // A root at the variable's bound would magnify a move by rounding alone.
  const auto is_same = [](double a, double b) { return (Rounded::derived(a) - Rounded::derived(b)).may_be_zero(); };
  if (is_same(allowed.lower, variable.lower)) allowed.lower = std::min(allowed.lower, variable.lower);
  if (is_same(allowed.upper, variable.upper)) allowed.upper = std::max(allowed.upper, variable.upper);
  // The tolerance that counts is the row's. A discrete value just outside it must not be rounded back in.
  const auto may_take = [&](double x) {
    return is_tolerated(terms, coefficient * Rounded::derived(x), work.tolerance());
  };
  if (variable.is_discrete()) {
    const auto member_for = [&](double bound, double inward) {
      const double nearest = variable.nearest(bound);
      return std::abs(nearest - bound) <= presolve_tolerance::longest_rounding && may_take(nearest) ? nearest : inward;
    };
    allowed = {member_for(allowed.lower, variable.ceiling(allowed.lower)),
               member_for(allowed.upper, variable.floor(allowed.upper))};
  } else if (allowed.lower > variable.upper || allowed.upper < variable.lower) {
    const double nearest = allowed.lower > variable.upper ? variable.upper : variable.lower;
    const Interval crossed = intersection(allowed, bounds_of(variable));
    if (!may_take(nearest) && is_surely_empty(crossed, propagation_slack)) work.infeasible = true;
    allowed = Interval::point(nearest);
  }
  if (intersection(allowed, bounds_of(variable)) != bounds_of(variable)) work.weigh_bounds(j, coefficient.value);
  work.tighten(j, allowed);
}

// The terms of a row of integers move in steps, so each side is rounded to a multiple of the step.
void round_sides(Workspace& work, Row& row) {
  const auto is_whole = [&](const LinearTerm& term) {
    return work.model.variables[term.variable].domain == Domain::integer;
  };
  if (!std::ranges::all_of(row.body.linear, is_whole)) return;
  const std::optional<WholeMultiples> whole = as_whole_multiples(row.body.linear);
  if (!whole) return;
  const Rounded step = whole->step;
  const double tolerance = work.tolerance_of(row);
  // None where the side is too uncertain to tell one step from the next.
  const auto steps_below = [&](double side) -> std::optional<double> {
    const Rounded steps = Rounded::derived(side) / step;
    if (!Rounded::is_whole(std::round(steps.value)) || steps.error > largest_doubt) return std::nullopt;
    const bool is_met = std::ceil(steps.value) - steps.value <= steps.error + tolerance / step.value;
    return is_met ? std::round(steps.value) : std::floor(steps.value);
  };
  const Interval terms = allowed_for_terms(row);
  const std::optional<double> below = steps_below(-terms.lower);
  const std::optional<double> above = steps_below(terms.upper);
  if (below && above && -*below > *above) {
    work.infeasible = true;
    return;
  }
  const auto rounded = [&](double side, std::optional<double> steps) {
    const Rounded multiple = Rounded{steps.value_or(0)} * step;
    return !steps || (multiple - Rounded::derived(side)).may_be_zero() ? side : at_least(multiple);
  };
  Interval sides{0 - rounded(-terms.lower, below), rounded(terms.upper, above)};
  if (below && above && -*below == *above) sides.lower = sides.upper;
  if (sides == terms) return;
  row.lower = sides.lower;
  row.upper = sides.upper;
  row.body.constant = 0;
  work.count("rounded rows");
}

// Whether the whole row is redundant.
bool drop_implied_sides(NodeFacts& facts, Row& row) {
  const bool keeps_lower = row.lower > -infinity && !is_implied(largest_value(facts, row.body, -1), -row.lower);
  const bool keeps_upper = row.upper < infinity && !is_implied(largest_value(facts, row.body, 1), row.upper);
  if (!keeps_lower && !keeps_upper) return is_defined_everywhere(facts, row.body.nonlinear);
  if (row.lower == row.upper) return false;
  if (!keeps_lower) row.lower = -infinity;
  if (!keeps_upper) row.upper = infinity;
  return false;
}

// Equal for parallel rows, unless rounding falls on the edge of a float.
std::uint64_t direction_hash(const Function& body) {
  constexpr std::uint64_t multiplier = 0x9e3779b97f4a7c15U;
  std::uint64_t hash = 0;
  for (const auto& [j, coefficient] : body.linear) {
    const auto ratio = std::bit_cast<std::uint32_t>(static_cast<float>(coefficient / body.linear[0].coefficient));
    hash = (std::rotl(hash, 17) ^ (std::uint64_t{ratio} << 32U | static_cast<std::uint32_t>(j))) * multiplier;
  }
  return hash;
}

Rounded ratio_of(const Function& a, const Function& b) {
  return Rounded::datum(a.linear[0].coefficient) / Rounded::datum(b.linear[0].coefficient);
}

bool are_parallel(const Function& a, const Function& b) {
  if (a.linear.empty() || b.linear.empty()) return false;
  const Rounded ratio = ratio_of(a, b);
  return std::ranges::equal(a.linear, b.linear, [&](const LinearTerm& x, const LinearTerm& y) {
    return x.variable == y.variable &&
           (Rounded::datum(x.coefficient) - ratio * Rounded::datum(y.coefficient)).may_be_zero();
  });
}

// The row with the larger coefficients stays, since its tolerance is the tighter one.
void merge(Workspace& work, int kept, int dropped) {
  Row& row = work.model.rows[kept];
  Row& other = work.model.rows[dropped];
  if (std::abs(row.body.linear[0].coefficient) < std::abs(other.body.linear[0].coefficient)) std::swap(row, other);
  const Rounded scale = ratio_of(other.body, row.body);
  Interval both = intersection(allowed_for_terms(row), divided_outward(allowed_for_terms(other), scale));
  if (is_surely_empty(both, 0)) {
    // Rows that miss each other by less than their tolerances are left to the search.
    if (is_surely_empty(both, work.tolerance() * (1 + 1 / std::abs(scale.value)))) work.infeasible = true;
    return;
  }
  if ((Rounded::datum(both.upper) - Rounded::datum(both.lower)).may_be_zero()) {
    both = Interval::point(std::midpoint(both.lower, both.upper));
  }
  row.body.constant = 0;
  row.lower = both.lower;
  row.upper = both.upper;
  work.remove_row(dropped);
  work.count("parallel rows");
}

}  // namespace

void simplify_rows(Workspace& work) {
  NodeFacts facts(work.model);
  const std::vector<char> is_sensitive = sensitive_variables(work.model);
  for (int i = 0; i < work.model.row_count() && !work.infeasible && !work.must_stop(); ++i) {
    Row& row = work.model.rows[i];
    const Function& body = row.body;
    if (body.is_linear() && body.linear.empty()) {
      work.infeasible = !is_tolerated(allowed_for_terms(row), {}, work.tolerance());
    } else if (body.is_linear() && body.linear.size() == 1) {
      // A coefficient that is only rounding must not be divided by.
      if (!drop_implied_sides(facts, row)) turn_into_bounds(work, row, is_sensitive[body.linear[0].variable] != 0);
    } else {
      if (body.is_linear()) round_sides(work, row);
      if (!drop_implied_sides(facts, row)) continue;
    }
    work.count(body.is_linear() && body.linear.size() == 1 ? "rows turned into bounds" : "redundant rows");
    work.remove_row(i);
  }
  work.apply_eliminations();
}

void merge_parallel_rows(Workspace& work) {
  std::vector<Row>& rows = work.model.rows;
  std::vector<std::pair<std::uint64_t, int>> hashes;
  for (int i = 0; i < std::ssize(rows); ++i) {
    if (rows[i].body.is_linear() && rows[i].body.linear.size() > 1)
      hashes.emplace_back(direction_hash(rows[i].body), i);
  }
  std::ranges::sort(hashes);
  for (std::size_t a = 0; a < hashes.size() && !work.must_stop(); ++a) {
    const std::size_t end = std::min(hashes.size(), a + 1 + most_comparisons);
    for (std::size_t b = a + 1; b < end && hashes[b].first == hashes[a].first; ++b) {
      if (are_parallel(rows[hashes[a].second].body, rows[hashes[b].second].body)) {
        merge(work, hashes[a].second, hashes[b].second);
      }
    }
  }
  work.apply_eliminations();
}

}  // namespace minlp

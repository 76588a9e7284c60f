#include <array>
#include <bit>
#include <cstdint>
#include <numeric>

#include "common/model/sensitive_variables.hpp"
#include "common/presolve/reduce/rules.hpp"
#include "common/presolve/tolerances.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

// Up to here a double holds integers with digits to spare.
constexpr double largest_integer = 1e9;
// Among rows with equal hashes, each is compared with this many that follow.
constexpr std::size_t most_comparisons = 20;

// For a row whose body has this value, of which `discrete` can take only certain values.
bool is_tolerated(const Row& row, double value, double discrete) {
  return value >= row.lower - tolerance_at(row.lower, discrete) &&
         value <= row.upper + tolerance_at(row.upper, discrete);
}

// For a row whose variables are all fixed. Their values may be rounded ones, and a large row magnifies that beyond its
// tolerance. Whether such a point counts is left to its check against the original model.
bool is_refuted(const Row& row) {
  const double value = row.body.constant;
  const double noise = is_integer(value) ? 0 : proof_tolerance::magnified_rounding * std::abs(value);
  return !is_tolerated(row, std::clamp(std::clamp(value, row.lower, row.upper), value - noise, value + noise), value);
}

// Whether solving a row of one variable for it rounds nothing.
bool is_solved_exactly(const Row& row) {
  const double coefficient = row.body.linear[0].coefficient;
  if (std::abs(coefficient) == 1 && row.body.constant == 0) return true;
  return std::ranges::all_of(std::array{row.lower, row.upper}, [&](double side) {
    const double rest = side - row.body.constant;
    return rest == 0 ||
           (is_integer(side) && is_integer(rest) && is_integer(coefficient) && is_integer(rest / coefficient));
  });
}

void turn_into_bounds(Workspace& work, const Row& row, bool is_sensitive) {
  const auto [j, coefficient] = row.body.linear[0];
  const Variable& variable = work.model.variables[j];
  Interval terms = allowed_for_terms(row);
  // The constant is a sum of rounded values, and a tiny coefficient would magnify its error. Whole numbers, such as
  // a big-M, have added up exactly.
  const double noise = is_integer(row.body.constant) && std::abs(coefficient) >= 1
                           ? 0
                           : proof_tolerance::presolve_rounding * std::abs(row.body.constant);
  if (noise > tolerance_at(0) * std::abs(coefficient)) terms = terms + Interval{-noise, noise};
  Interval allowed{terms.lower / coefficient + 0.0, terms.upper / coefficient + 0.0};
  if (coefficient < 0) std::swap(allowed.lower, allowed.upper);
  const double rounding = proof_tolerance::activity_rounding * std::abs(row.body.constant / coefficient);
  // 0.3 / 0.1 is just below 3, and floor(x) can tell.
  if (is_sensitive && !variable.is_discrete() && !is_solved_exactly(row)) {
    allowed = widened(allowed, proof_tolerance::function_rounding) + Interval{-rounding, rounding};
  }
  // A root at the variable's bound would magnify a move by rounding alone.
  if (allowed.lower - variable.lower <= rounding) allowed.lower = std::min(allowed.lower, variable.lower);
  if (variable.upper - allowed.upper <= rounding) allowed.upper = std::max(allowed.upper, variable.upper);
  // The tolerance that counts is the row's. A discrete value just outside it must not be rounded back in.
  const auto may_take = [&, coefficient = coefficient](double x) {
    const double value = coefficient * x + row.body.constant;
    return is_tolerated(row, value, variable.is_discrete() ? value : row.body.constant);
  };
  if (variable.is_discrete()) {
    if (!may_take(variable.nearest(allowed.lower))) allowed.lower = variable.ceiling(allowed.lower);
    if (!may_take(variable.nearest(allowed.upper))) allowed.upper = variable.floor(allowed.upper);
  } else if (allowed.lower > variable.upper || allowed.upper < variable.lower) {
    const bool is_above = allowed.lower > variable.upper;
    const double nearest = is_above ? variable.upper : variable.lower;
    const double wanted = is_above ? allowed.lower : allowed.upper;
    if (!may_take(nearest) && std::abs(wanted - nearest) > rounding_at(nearest)) work.infeasible = true;
    allowed = Interval::point(nearest);
  }
  work.tighten(j, allowed);
}

// The greatest common divisor of the coefficients if they and the variables are all integer, else 0.
double lattice_step(const Model& model, const Function& body) {
  std::int64_t divisor = 0;
  for (const auto& [j, coefficient] : body.linear) {
    if (model.variables[j].domain != Domain::integer || !is_integer(coefficient)) return 0;
    if (std::abs(coefficient) > largest_integer) return 0;
    divisor = std::gcd(divisor, static_cast<std::int64_t>(coefficient));
  }
  return static_cast<double>(divisor);
}

void round_sides(Workspace& work, Row& row) {
  const double step = lattice_step(work.model, row.body);
  if (step == 0) return;
  const auto rounded_down = [&](double bound, double constant) {
    if (!(std::abs(bound) + std::abs(constant) <= largest_integer)) return bound;
    const double steps = (bound - constant) / step;
    const double whole = std::abs(steps - std::round(steps)) * step <= tolerance_at(bound, bound) ? std::round(steps)
                                                                                                  : std::floor(steps);
    return std::abs(whole - steps) <= rounding_at(steps) ? bound : whole * step + constant;
  };
  const Interval rounded{-rounded_down(-row.lower, -row.body.constant), rounded_down(row.upper, row.body.constant)};
  if (rounded == Interval{row.lower, row.upper}) return;
  if (rounded.lower - rounded.upper > step / 2) work.infeasible = true;
  row.lower = std::min(rounded.lower, rounded.upper);
  row.upper = rounded.upper;
  work.count("rounded rows");
}

// Whether the whole row is redundant.
bool drop_implied_sides(NodeFacts& facts, Row& row) {
  const Interval range = facts.range(row.body);
  const bool keeps_lower = !(range.lower >= row.lower - rounding_at(row.lower));
  const bool keeps_upper = !(range.upper <= row.upper + rounding_at(row.upper));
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

bool are_parallel(const Function& a, const Function& b) {
  if (a.linear.empty() || b.linear.empty()) return false;
  const double ratio = a.linear[0].coefficient / b.linear[0].coefficient;
  return std::ranges::equal(a.linear, b.linear, [&](const LinearTerm& x, const LinearTerm& y) {
    return x.variable == y.variable && std::abs(x.coefficient - ratio * y.coefficient) <=
                                           proof_tolerance::coefficient_rounding * std::abs(x.coefficient);
  });
}

// The row with the larger coefficients stays, since its tolerance is the tighter one.
void merge(Workspace& work, int kept, int dropped) {
  Row& row = work.model.rows[kept];
  Row& other = work.model.rows[dropped];
  if (std::abs(row.body.linear[0].coefficient) < std::abs(other.body.linear[0].coefficient)) std::swap(row, other);
  const double ratio = row.body.linear[0].coefficient / other.body.linear[0].coefficient;
  Interval both = intersection({row.lower, row.upper}, ratio * allowed_for_terms(other) + row.body.constant);
  if (both.lower > both.upper + rounding_at(both.upper)) {
    // Rows that miss each other by less than their tolerances are left to the search.
    const double tolerance = tolerance_at(both.upper) + std::abs(ratio) * tolerance_at(both.upper / ratio);
    if (both.lower - both.upper > tolerance) work.infeasible = true;
    return;
  }
  if (both.lower >= both.upper - rounding_at(both.upper)) both.lower = both.upper;
  row.lower = both.lower;
  row.upper = both.upper;
  work.remove_row(dropped);
  work.count("parallel rows");
}

}  // namespace

void simplify_rows(Workspace& work) {
  NodeFacts facts(work.model);
  const std::vector<char> is_sensitive = sensitive_variables(work.model);
  for (int i = 0; i < work.model.row_count() && !work.infeasible; ++i) {
    Row& row = work.model.rows[i];
    const Function& body = row.body;
    if (body.is_linear() && body.linear.empty()) {
      work.infeasible = is_refuted(row);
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
  for (std::size_t a = 0; a < hashes.size(); ++a) {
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

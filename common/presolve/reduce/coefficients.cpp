#include "common/presolve/reduce/coefficients.hpp"

#include "common/model/algebra/functions.hpp"
#include "common/model/proof_tolerances.hpp"

namespace minlp {
namespace {

// A coefficient changes only if it loses this share of its size.
constexpr double least_gain = 1e-2;
// It shrinks no further than this, unless it vanishes: a smaller one would only be noise to a factorisation.
constexpr double smallest_coefficient = 1e-4;
constexpr std::size_t longest_row = 1000;

// 1 for a row with only an upper bound, -1 for one with only a lower bound, else 0.
double side_of(const Row& row) { return (row.upper < infinity ? 1 : 0) - (row.lower > -infinity ? 1 : 0); }

double without_margin(double value, double unit) {
  const double whole = std::round(value);
  return std::abs(value - whole) <= proof_tolerance::presolve_rounding * std::max(unit, std::abs(whole)) ? whole
                                                                                                         : value;
}

// Up to 1. In exp(x) <= M y, a value of 1e-60 is no rounding error.
double unit_of(const Function& body, int binary, double side) {
  double unit = std::abs(side);
  for (const auto& [j, coefficient] : body.linear) {
    if (j != binary) unit = std::max(unit, std::abs(coefficient));
  }
  return std::min(unit, 1.0);
}

}  // namespace

bool is_binary(const Model& model, const Box& box, int variable) {
  return box[variable] == Interval{0, 1} && model.variables[variable].domain == Domain::integer;
}

Interval CoefficientTightener::range_without(int i, int variable, const Box& box) {
  const Function& body = work_.model.rows[i].body;
  Interval range = Interval::point(body.constant);
  for (const auto& [j, coefficient] : body.linear) {
    if (j != variable) range = range + coefficient * box[j];
  }
  terms_read_ += std::ssize(body.linear);
  if (body.is_linear()) return range;
  if (!tapes_[i]) tapes_[i].emplace(work_.model.graph, std::span(&body.nonlinear, 1));
  tapes_[i]->forward(box.lower, box.upper);
  terms_read_ += tapes_[i]->size();
  return tapes_[i]->term_range(0).is_empty() ? Interval{} : range + tapes_[i]->term_range(0);
}

void CoefficientTightener::tighten_row(int i, const Box& box) {
  const Row& row = work_.model.rows[i];
  const double side = side_of(row);
  if (side == 0 || row.body.linear.size() > longest_row) return;
  const auto is_candidate = [&](const LinearTerm& term) { return is_binary(work_.model, box, term.variable); };
  if (std::ranges::none_of(row.body.linear, is_candidate)) return;
  const double excess = (side * range_without(i, -1, box)).upper - side * (side > 0 ? row.upper : row.lower);
  // Backwards, because a term may vanish.
  for (auto k = std::ssize(row.body.linear) - 1; k >= 0; --k) {
    const LinearTerm term = row.body.linear[k];
    if (is_candidate(term) && std::abs(term.coefficient) > excess) {
      tighten_at(i, term.variable, side * term.coefficient > 0 ? 0 : 1, box);
    }
  }
}

// With the side's sign, the row is rest + a y <= b. Where y relaxes it, rest reaches `most`; elsewhere it may reach
// `allowed`. The new row is the line through these two.
void CoefficientTightener::tighten_at(int i, int binary, double value, const Box& box) {
  Row& row = work_.model.rows[i];
  const double side = side_of(row);
  const double a = side * coefficient_of(row.body, binary);
  if (a == 0 || (a > 0) != (value == 0) || row.body.linear.size() > longest_row) return;
  double& bound = side > 0 ? row.upper : row.lower;
  const double allowed = side * bound - std::max(a, 0.0);
  const double most = (side * range_without(i, binary, box)).upper;
  double size = std::max(0.0, without_margin(most - allowed, unit_of(row.body, binary, allowed)));
  if (size > 0) size = std::max(size, smallest_coefficient);
  if (!std::isfinite(most) || size > (1 - least_gain) * std::abs(a)) return;

  if (a > 0) bound = side * (allowed + size);
  std::ranges::find(row.body.linear, binary, &LinearTerm::variable)->coefficient = side * std::copysign(size, a);
  if (size == 0) gather_terms(row.body.linear);
  work_.count("tightened coefficients");
}

}  // namespace minlp

#include "common/presolve/reduce/coefficients.hpp"

#include "common/model/algebra/affine_sum.hpp"
#include "common/model/algebra/functions.hpp"
#include "common/presolve/tolerances.hpp"

namespace minlp {
namespace {

constexpr std::size_t longest_tightened_row = 1000;

// 1 for a row with only an upper bound, -1 for one with only a lower bound, else 0.
double side_of(const Row& row) { return (row.upper < infinity ? 1 : 0) - (row.lower > -infinity ? 1 : 0); }

// A propagated bound has a margin, which need not go into a coefficient.
Rounded with_margin(Rounded value) {
  return {value.value,
          value.error + (is_integer(value.value) ? 0 : proof_tolerance::summation_error * std::abs(value.value))};
}

}  // namespace

bool is_binary(const Model& model, const Box& box, int variable) {
  return box[variable] == Interval{0, 1} && model.variables[variable].domain == Domain::integer;
}

Rounded CoefficientTightener::largest_without(int i, double side, int variable, const Box& box) {
  const Function& body = work_.model.rows[i].body;
  RoundedSum sum;
  sum.add(Rounded::derived(side * body.constant));
  for (const auto& [j, coefficient] : body.linear) {
    if (j != variable) sum.add(largest_of(side * coefficient, box[j]));
  }
  terms_read_ += std::ssize(body.linear);
  if (body.is_linear()) return sum.total();
  if (!tapes_[i]) tapes_[i].emplace(work_.model.graph, std::span(&body.nonlinear, 1));
  tapes_[i]->forward(box.lower, box.upper);
  terms_read_ += tapes_[i]->size();
  const Interval range = tapes_[i]->term_range(0);
  sum.add(range.is_empty() ? infinity : (side * range).upper);
  return sum.total();
}

void CoefficientTightener::tighten_row(int i, const Box& box) {
  const Row& row = work_.model.rows[i];
  const double side = side_of(row);
  if (side == 0 || row.body.linear.size() > longest_tightened_row) return;
  const auto is_candidate = [&](const LinearTerm& term) { return is_binary(work_.model, box, term.variable); };
  if (std::ranges::none_of(row.body.linear, is_candidate)) return;
  const double excess = largest_without(i, side, -1, box).value - side * (side > 0 ? row.upper : row.lower);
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
  if (a == 0 || (a > 0) != (value == 0) || row.body.linear.size() > longest_tightened_row) return;
  double& bound = side > 0 ? row.upper : row.lower;
  const Rounded allowed = Rounded::derived(side * bound) - Rounded::datum(std::max(a, 0.0));
  const Rounded most = largest_without(i, side, binary, box);
  if (!std::isfinite(most.value)) return;
  double size = std::max(0.0, matching_decimal(with_margin(most) - allowed).value_or(at_least(most - allowed)));
  if (size > 0) size = std::max(size, presolve_tolerance::smallest_coefficient);
  if (size > (1 - presolve_tolerance::least_tightening) * std::abs(a)) return;

  if (a > 0) bound = side * at_least(allowed + Rounded::datum(size));
  std::ranges::find(row.body.linear, binary, &LinearTerm::variable)->coefficient = side * std::copysign(size, a);
  if (size == 0) gather_terms(row.body.linear);
  work_.count("tightened coefficients");
}

}  // namespace minlp

#include "worker/relaxation/obbt.hpp"

#include <cmath>

#include "worker/lifting/rounding.hpp"
#include "worker/relaxation/lp_extremes.hpp"
#include "worker/tune.hpp"

namespace minlp {
namespace {

/// A point within this share of the range from a bound leaves too little to gain there.
constexpr double near_share = 0.01;
constexpr double estimator_tolerance = 1e-3;

/// The share of the range that a new lower bound removes.
double gain_of(Interval range, double lowest) {
  if (lowest <= range.lower) return 0;
  if (range.lower == -infinity) return 1;
  const double whole = range.upper < infinity ? width(range) : std::abs(range.lower) + std::abs(lowest);
  return lowest < infinity ? std::min(1.0, (lowest - range.lower) / whole) : 1;
}

}  // namespace

Obbt::Obbt(SearchContext& context, const Lifting& lifting, NodeDomain& domain, LiftedPropagator& propagator,
           LiftedRelaxation& relaxation)
    : context_(context), lifting_(lifting), domain_(domain), propagator_(propagator), relaxation_(relaxation) {}

void Obbt::note_reached_bounds(std::span<const int> columns) {
  const std::span<const double> x = relaxation_.lp().simplex().values();
  for (const int j : columns) {
    const Interval range = domain_.box()[j];
    const double near = near_share * (std::isfinite(width(range)) ? width(range) : std::abs(x[j]));
    if (x[j] - range.lower <= near) is_reached_[2 * static_cast<std::size_t>(j)] = 1;
    if (range.upper - x[j] <= near) is_reached_[2 * static_cast<std::size_t>(j) + 1] = 1;
  }
}

bool Obbt::tighten(std::span<const int> columns, double cutoff, std::int64_t iteration_limit) {
  const std::int64_t end = context_.statistics().lp_iterations + iteration_limit;
  DualSimplex& simplex = relaxation_.lp().simplex();
  const std::shared_ptr<const LpBasis> basis = simplex.save();
  const Function& objective = lifting_.linear.objective;
  is_reached_.assign(2 * static_cast<std::size_t>(lifting_.column_count()), 0);
  note_reached_bounds(columns);
  bool is_feasible = true;
  double tries = 0;
  double gains = 0;
  {
    LpExtremes extremes(context_, simplex);
    if (cutoff < infinity && !objective.linear.empty()) {
      // As a local row it is gone once the basis is back.
      simplex.add_cut(scaled_row({objective.linear, -infinity, cutoff - objective.constant, true}));
    }
    for (std::size_t k = 0; k < 2 * columns.size() && is_feasible; ++k) {
      if (context_.statistics().lp_iterations >= end || context_.stop().reached()) break;
      if (tries >= TUNE(OBBTTRY, 12) && gains < TUNE(OBBTGAIN, 0.03) * tries) break;
      columns_done_ = k / 2 + 1;
      const int j = columns[k / 2];
      if (is_reached_[2 * static_cast<std::size_t>(j) + k % 2] != 0 || domain_.box().is_fixed(j)) continue;
      const LinearTerm term{j, k % 2 == 0 ? 1.0 : -1.0};
      const double lowest = extremes.lowest({&term, 1});
      if (extremes.is_feasible()) note_reached_bounds(columns);
      const NodeDomain::Mark before = domain_.mark();
      ++tries;
      gains += gain_of(term.coefficient * domain_.box()[j], lowest);
      is_feasible = lowest < infinity && propagator_.tighten(j, term.coefficient * Interval{lowest, infinity}) &&
                    (domain_.mark() == before || propagator_.run(before, cutoff));
      if (!is_feasible || domain_.mark() == before || TUNE(OBBTUPD, 1) == 0) continue;
      relaxation_.tighten_at_vertex(estimator_tolerance);
      extremes.forget_vertex();
    }
  }
  simplex.load(basis);
  return is_feasible;
}

}  // namespace minlp

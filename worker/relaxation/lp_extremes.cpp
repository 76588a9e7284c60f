#include "worker/relaxation/lp_extremes.hpp"

namespace minlp {
namespace {

constexpr std::int64_t least_iteration_limit = 200;

}  // namespace

LpExtremes::~LpExtremes() {
  if (!basis_) return;
  simplex_.set_cost(cost_);
  simplex_.load(basis_);
}

LpResult LpExtremes::counted(LpResult result) {
  context_.statistics().lp_iterations += result.iterations + 1;
  is_feasible_ = result.status == LpStatus::optimal;
  return result;
}

double LpExtremes::lowest(std::span<const LinearTerm> terms) {
  const LinearProgram& lp = simplex_.lp();
  const std::int64_t limit = least_iteration_limit + lp.column_count();
  if (!basis_) {
    basis_ = simplex_.save();
    for (int j = 0; j < lp.column_count(); ++j) {
      if (lp.cost()[j] != 0) cost_.push_back({j, lp.cost()[j]});
    }
  }
  // Without costs every vertex is dual feasible.
  if (!is_feasible_) {
    simplex_.set_cost({});
    const LpResult result = counted(simplex_.solve(infinity, limit + lp.constraint_count(), context_.stop()));
    if (!is_feasible_) return result.status == LpStatus::infeasible ? infinity : -infinity;
  }
  simplex_.set_cost(terms);
  return counted(simplex_.descend(limit, context_.stop())).bound;
}

}  // namespace minlp

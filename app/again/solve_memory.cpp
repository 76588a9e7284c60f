#include "app/again/solve_memory.hpp"

#include <algorithm>
#include <utility>

#include "app/again/dense_tree.hpp"
#include "app/again/tolerances.hpp"
#include "common/model/linear_model.hpp"
#include "common/model/point_check.hpp"
#include "common/search/gap.hpp"
#include "worker/work_rates.hpp"

namespace minlp {
namespace {

bool is_small_with_linear_rows(const Model& model) {
  return model.variable_count() + model.row_count() <= again_tolerance::largest_size && model.ordered_sets.empty() &&
         has_linear_rows(model);
}

bool has_same_convex_part(const Model& a, const Model& b) {
  if (a.sense != b.sense || binaries_of(a) != binaries_of(b) || a.objective.nonlinear != b.objective.nonlinear) {
    return false;
  }
  for (ExprId id = 0; id <= a.objective.nonlinear; ++id) {
    const ExprNode& one = a.graph.node(id);
    const ExprNode& other = b.graph.node(id);
    if (one.op != other.op || one.index != other.index || one.value != other.value ||
        !std::ranges::equal(a.graph.operands(id), b.graph.operands(id))) {
      return false;
    }
  }
  return true;
}

/// Only a point that the user's model accepts is returned, and the bound must prove the value that it has there.
bool take_proved_point(const Model& model, const Options& options, Outcome& outcome) {
  PointCheck check = check_point(model, outcome.search.best->x);
  const double sign = model.sense == Sense::maximise ? -1 : 1;
  const double value = sign * check.objective;
  const double bound = std::min(outcome.search.bound, value);
  const bool agrees = is_within_gap(value, outcome.search.best->objective, options);
  if (!check.is_strictly_feasible() || !agrees || !is_within_gap(bound, value, options)) return false;
  outcome.objective = check.objective + 0.0;
  outcome.bound = sign * bound + 0.0;
  outcome.x = outcome.search.best->x;
  outcome.row_values = std::move(check.row_values);
  outcome.violation = check.violation;
  return true;
}

}  // namespace

struct SolveMemory::Kept {
  explicit Kept(const Model& source)
      : model(source), convex_part(convex_part_of_objective(source)), pseudocosts(source.variable_count()) {}

  Model model;
  std::optional<DenseObjective> convex_part;
  Pseudocosts pseudocosts;
  std::optional<DenseQp> factored;
  std::optional<Tableau> tableau;
};

SolveMemory::SolveMemory() = default;
SolveMemory::~SolveMemory() = default;

std::optional<Outcome> SolveMemory::solve_again(Model& model, const Options& options, const SolveControl& control) {
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (!lock || most_work_ == 0 || !is_small_with_linear_rows(model)) return std::nullopt;
  if (solves_to_skip_ > 0) {
    --solves_to_skip_;
    return std::nullopt;
  }
  Outcome outcome{.search = search(model, options, control.stop_rule(options.time_limit))};
  const Status status = outcome.search.status;
  if (status == Status::infeasible || (status == Status::optimal && take_proved_point(model, options, outcome))) {
    pause_ /= 2;
    outcome.problem.original = std::move(model);
    outcome.seconds = control.elapsed();
    return outcome;
  }
  solves_to_skip_ = pause_;
  pause_ = std::min(2 * pause_ + 1, again_tolerance::longest_pause);
  for (int j = 0; outcome.search.best && j < model.variable_count(); ++j) {
    model.variables[j].initial = outcome.search.best->x[j];
  }
  return std::nullopt;
}

SearchResult SolveMemory::search(const Model& model, const Options& options, const StopRule& stop) {
  if (!kept_ || !has_same_convex_part(kept_->model, model)) kept_ = std::make_unique<Kept>(model);
  if (!kept_->convex_part) return {};
  const DenseQp qp(model, *kept_->convex_part);
  if (!kept_->factored || !qp.has_matrices_of(*kept_->factored)) {
    kept_->tableau.emplace(qp);
    kept_->factored = qp;
  }
  return search_densely(model, qp, *kept_->tableau, kept_->pseudocosts, options, stop, most_work_);
}

void SolveMemory::note_full_solve(const Outcome& outcome) {
  const std::lock_guard lock(mutex_);
  const Status status = outcome.search.status;
  const double set_up = (work_rate::presolved_item + work_rate::lifted_item) * item_count(outcome.problem.original);
  const double work = set_up + static_cast<double>(outcome.search.statistics.work);
  const bool is_proved = status == Status::optimal || status == Status::infeasible;
  most_work_ = is_proved ? std::min(work, again_tolerance::longest_attempt) : 0;
}

}  // namespace minlp

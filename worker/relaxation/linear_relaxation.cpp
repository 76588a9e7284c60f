#include "worker/relaxation/linear_relaxation.hpp"

#include <algorithm>
#include <utility>

#include "worker/tolerances.hpp"

namespace minlp {
namespace {

// A column keeps its unit unless the best one differs by this factor. The columns of a lifting have sizes that nobody
// chose, while a modeller's are mostly right.
constexpr double lifted_unit_slack = 8;
constexpr double modelled_unit_slack = 1e4;

const ColumnBox& root_with_summands(NodeDomain& domain, const Formulation& formulation) {
  domain.extend_root(static_cast<int>(formulation.cost.size()));
  return domain.root();
}

}  // namespace

LinearRelaxation::LinearRelaxation(SearchContext& context, const ExtendedModel& extended, NodeDomain& domain,
                                   Nogoods& nogoods, std::vector<Disjunction> disjunctions)
    : context_(context),
      extended_(extended),
      domain_(domain),
      variable_count_(context.problem().model.variable_count()),
      formulation_(formulate(extended.model(), context.options().levers.splitting)),
      lazy_(std::move(disjunctions), variable_count_, formulation_.rows),
      lp_(context, formulation_.cost, formulation_.constant_cost, formulation_.rows,
          root_with_summands(domain, formulation_), nogoods),
      point_(formulation_.cost.size()) {
  lazy_.attach_to(lp_);
  if (extended.is_spatial() && lazy_.empty()) lp_.simplex().set_pricing(Pricing::steepest_edge);
  if (const auto& known = context.options().known_point) {
    lp_.watch(with_summands(formulation_, extended.lifted_point(known->x)));
  }
  copy_box(0);
}

void LinearRelaxation::choose_units() {
  if (extended_.lifting() == nullptr) return lp_.choose_units({}, modelled_unit_slack);
  const Solution* incumbent = context_.incumbent();
  if (incumbent != nullptr) lp_.choose_units(extended_.lifted_point(incumbent->x), infinity);
  lp_.choose_units(point_, lifted_unit_slack);
}

/// Where only discrete variables are branched on, the rows imply what was derived for the others, and it would make the
/// vertices degenerate.
Interval LinearRelaxation::bounds_of_column(int column) const {
  return !extended_.is_exact() || domain_.is_stated(column) ? domain_.box()[column] : domain_.root()[column];
}

void LinearRelaxation::set_bounds(int column, Interval bounds) {
  lp_.simplex().set_bounds(column,
                           bounds.lower < -search_tolerance::farthest_lp_bound
                               ? -infinity
                               : std::min(bounds.lower, search_tolerance::farthest_lp_bound),
                           bounds.upper > search_tolerance::farthest_lp_bound
                               ? infinity
                               : std::max(bounds.upper, -search_tolerance::farthest_lp_bound));
}

void LinearRelaxation::copy_box(int first_column) {
  const LinearProgram& lp = lp_.simplex().lp();
  const Box& box = domain_.box();
  const Box& root = domain_.root();
  const bool follows_all = !extended_.is_exact();
  for (int j = first_column, count = box.size(); j < count; ++j) {
    const Interval bounds = follows_all || domain_.is_stated(j) ? box[j] : root[j];
    if (bounds.lower != lp.lower(j) || bounds.upper != lp.upper(j)) set_bounds(j, bounds);
  }
}

void LinearRelaxation::start_from(const std::shared_ptr<const WarmStart>& start) {
  copy_box(0);
  if (start && start->lp_basis) {
    lp_.load(start);
  } else {
    lp_.simplex().remove_local_rows();
  }
  lazy_.add_decided(lp_);
}

void LinearRelaxation::follow_domain() {
  copy_box(0);
  lazy_.add_decided(lp_);
}

NlpResult LinearRelaxation::resolve(double cutoff, std::int64_t iteration_limit) {
  NlpResult result = lp_.solve(cutoff, iteration_limit);
  if (result.status == NlpStatus::optimal && result.bound == -infinity && extended_.is_exact() &&
      !std::exchange(has_limits_, true)) {
    lp_.simplex().set_limits(implied_ranges(formulation_, extended_.model()));
    result = lp_.solve(cutoff, iteration_limit);
  }
  while (result.status == NlpStatus::optimal && lazy_.add_violated(lp_)) result = lp_.solve(cutoff, iteration_limit);
  read_point();
  if (result.status != NlpStatus::cutoff && result.status != NlpStatus::infeasible) {
    lazy_.read_binaries(lp_.simplex().lp(), point_);
  }
  return result;
}

NlpResult LinearRelaxation::try_within(std::span<const BoundChange> changes,
                                       const std::shared_ptr<const WarmStart>& start, double cutoff,
                                       std::int64_t iteration_limit) {
  copy_box(0);
  for (const auto& [j, lower, upper] : changes) {
    const LinearProgram& lp = lp_.simplex().lp();
    Interval bounds = intersection({lp.lower(j), lp.upper(j)}, {lower, upper});
    if (bounds.is_empty() && !reconcile_bounds(domain_.model().variables[j], bounds.lower, bounds.upper)) {
      return {.status = NlpStatus::infeasible, .bound = infinity};
    }
    set_bounds(j, bounds);
  }
  lp_.load(start);
  if (lazy_.empty()) return lp_.solve(cutoff, iteration_limit);
  lazy_.add_decided(lp_);
  return resolve(cutoff, iteration_limit);
}

NlpResult LinearRelaxation::solve(const NlpRequest& request) {
  const LinearProgram& lp = lp_.simplex().lp();
  const Box& box = domain_.box();
  for (int j = 0; j < variable_count_; ++j) {
    const bool is_unchanged = domain_.is_stated(j) && lp.lower(j) == std::max(request.lower[j], box.lower[j]) &&
                              lp.upper(j) == std::min(request.upper[j], box.upper[j]);
    if (is_unchanged) continue;
    Interval bounds = intersection(bounds_of_column(j), {request.lower[j], request.upper[j]});
    if (bounds.is_empty() && !reconcile_bounds(domain_.model().variables[j], bounds.lower, bounds.upper)) {
      return {.status = NlpStatus::infeasible, .bound = infinity};
    }
    set_bounds(j, bounds);
  }
  copy_box(variable_count_);
  lp_.load(request.start);
  lazy_.add_decided(lp_);
  return resolve(request.cutoff, request.iteration_limit);
}

}  // namespace minlp

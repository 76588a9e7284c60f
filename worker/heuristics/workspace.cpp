#include "worker/heuristics/workspace.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "common/model/box.hpp"
#include "common/model/linear_model.hpp"
#include "common/model/polish.hpp"
#include "common/presolve/presolve.hpp"
#include "common/search/two_trees.hpp"
#include "worker/branching/branching_rule.hpp"
#include "worker/handlers/ordered_sets.hpp"
#include "worker/tolerances.hpp"
#include "worker/work_rates.hpp"

namespace minlp {
namespace {

constexpr double work_of_a_propagation = 0.5;
/// A solve that has begun may pass the budget by this many iterations, and as many more for each variable.
constexpr double overdraft = 200;
constexpr double overdraft_per_variable = 2;
/// A warm solve of a nonconvex model is crawling after an iteration for each variable, within these limits.
constexpr int least_warm_patience = 40;
constexpr int most_warm_patience = 400;
constexpr double cold_share = 0.4;
/// With more discrete variables, the last optimum is too many pivots away.
constexpr std::size_t most_discrete_for_warm_start = 200;
/// The record of assignments starts afresh at this size, which bounds its memory.
constexpr std::size_t most_remembered = 100'000;
/// From this many variables and rows on, presolve costs less than it saves a cold solve.
constexpr int worth_presolving = 300;
/// After so many variables in a row could be fixed, several are tried at once.
constexpr std::size_t streak_for_batches = 16;

int warm_patience(const Model& model) {
  return std::min(least_warm_patience + model.variable_count(), most_warm_patience);
}

/// An LP meets its rows in its own units, so its point may need a few steps to meet them in the model's.
std::optional<double> offer_vertex(SearchContext& context, std::span<const double> x) {
  if (const std::optional<double> value = context.offer(x)) return value;
  const Problem& problem = context.problem();
  const auto polished = polish(problem.model, x, search_tolerance::polished_share * problem.tolerance);
  return polished ? context.offer(*polished) : std::nullopt;
}

/// GRG on another model than the search's.
struct CountedGrg {
  NlpResult solve(const NlpRequest& request) {
    const NlpResult result = grg.solve(request, context.stop());
    context.statistics().grg_iterations += result.iterations;
    context.charge(result.work);
    return result;
  }
  std::shared_ptr<const WarmStart> warm_start() { return grg.warm_start(); }

  SearchContext& context;
  Grg grg;
};

}  // namespace

bool proves_nearly_convex(const SearchContext& context) {
  const Problem& problem = context.problem();
  return problem.convex || (problem.is_nearly_convex() && has_two_trees(problem, context.options()));
}

HeuristicWorkspace::HeuristicWorkspace(SearchContext& search, SubSolver* sub_solver)
    : context(search),
      model(search.problem().model),
      convex(search.problem().convex),
      nearly_convex(proves_nearly_convex(search)),
      linear(has_only_linear_functions(model)),
      discrete(discrete_variables(model)),
      random(mix_bits(search.options().seed) ^ mix_bits(~static_cast<std::uint64_t>(search.worker_index()))),
      domain(model),
      pseudocosts(model.variable_count()),
      sub_solver_(sub_solver),
      unit_(nearly_convex && search.statistics().lp_iterations > 0 ? 1 / grg_over_lp : 1),
      clock_rate_(work_rate::heuristic_step + work_rate::heuristic_item * item_count(model)),
      root_(model),
      cold_methods_(model) {
  if (search.options().levers.propagation) propagator_.emplace(model);
}

double HeuristicWorkspace::work() const {
  const Statistics& statistics = context.statistics();
  return work_in({.grg_iterations = statistics.grg_iterations, .lp_iterations = statistics.lp_iterations}) / unit_ +
         other_work_ + work_of_a_solve * static_cast<double>(statistics.nodes);
}

void HeuristicWorkspace::allow(double work) {
  budget_ = work;
  work_limit_ = this->work() + work;
  clock_start_ = context.work_seconds();
  if (!linear) clock_budget_ = seconds_for_a_try(context);
}

double HeuristicWorkspace::work_left() const {
  return std::min(work_limit_ - work(), budget_ * (1 - (context.work_seconds() - clock_start_) / clock_budget_));
}

void HeuristicWorkspace::enter(std::span<const double> lower, std::span<const double> upper) {
  domain.reset(lower.first(model.variables.size()), upper.first(model.variables.size()));
}

bool HeuristicWorkspace::narrow(std::span<const BoundChange> changes, double cutoff) {
  const NodeDomain::Mark before = domain.mark();
  if (!domain.narrow(changes)) return keep_if(false, before);
  if (!propagator_ || domain.mark() == before) return true;
  charge(work_of_a_propagation);
  return keep_if(domain.propagate(*propagator_, before, cutoff), before);
}

bool HeuristicWorkspace::propagate_all(double cutoff) {
  if (!propagator_) return true;
  const NodeDomain::Mark before = domain.mark();
  charge(work_of_a_solve);
  return keep_if(domain.propagate_all(*propagator_, cutoff), before);
}

bool HeuristicWorkspace::keep_if(bool is_feasible, NodeDomain::Mark before) {
  if (!is_feasible) domain.undo(before);
  return is_feasible;
}

double HeuristicWorkspace::nearest(int variable, double x) const {
  return std::clamp(model.variables[variable].nearest(x), domain.box().lower[variable], domain.box().upper[variable]);
}

Relaxation& HeuristicWorkspace::nlp() {
  if (!nlp_) nlp_.emplace(context);
  return *nlp_;
}

NlpResult HeuristicWorkspace::solve(Relaxation& relaxation, std::shared_ptr<const WarmStart> start) {
  return solve(relaxation, {.lower = domain.stated().lower, .upper = domain.stated().upper, .start = std::move(start)});
}

/// Most starts that are slow to reach a feasible point never do, so only those that have reached one go on.
template <class Solver>
NlpResult HeuristicWorkspace::solve_cold(Solver& solver, NlpRequest request) {
  const ColdMethods::Method method = cold_methods_.next();
  request.by_barrier = method == ColdMethods::barrier;
  request.iteration_limit = cold_methods_.patience(method);
  NlpResult result = solver.solve(request);
  const bool improves = result.feasible && result.objective < context.cutoff();
  other_work_ += cold_methods_.note(method, result, context.incumbent() != nullptr, improves);
  if (result.status != NlpStatus::iteration_limit || !result.feasible) return result;
  request.by_barrier = false;
  request.start = solver.warm_start();
  request.iteration_limit = improves ? iteration_limit() : cold_methods_.patience(ColdMethods::path);
  return solver.solve(request);
}

NlpResult HeuristicWorkspace::solve(Relaxation& relaxation, NlpRequest request) {
  charge(work_of_a_solve);
  const bool is_own = nlp_ && &relaxation == &*nlp_;
  if (is_own && !request.start) request.start = last_nlp_start_;
  const bool is_warm = request.start && !request.start->status.empty();
  request.cutoff = context.cutoff();
  request.retries = convex;
  request.work_limit = clock_limit();
  request.iteration_limit = !convex && is_warm ? warm_patience(model) : iteration_limit();
  const bool is_cold = !convex && !is_warm && relaxation.is_exact();
  const NlpResult result = is_cold ? solve_cold(relaxation, request) : relaxation.solve(request);
  if (is_own && result.status == NlpStatus::optimal) last_nlp_start_ = relaxation.warm_start();
  return result;
}

std::optional<double> HeuristicWorkspace::offer(const NlpResult& result, std::span<const double> x) {
  if (!result.feasible) return std::nullopt;
  const Solution* incumbent = context.incumbent();
  const double scale = incumbent != nullptr ? 1 + std::abs(incumbent->objective) : 0;
  // On a tie the earlier point stays, which is the one that the user's start led to.
  if (incumbent != nullptr &&
      result.objective >=
          std::max(context.cutoff(), incumbent->objective - search_tolerance::least_improvement * scale)) {
    return result.objective;
  }
  const bool runs_off = result.status == NlpStatus::unbounded ||
                        (incumbent != nullptr && result.objective < incumbent->objective - scale);
  return runs_off || !is_far_out(x) ? context.offer(x) : std::nullopt;
}

bool HeuristicWorkspace::is_far_out(std::span<const double> x) const {
  for (int j = 0; j < model.variable_count(); ++j) {
    if (std::abs(x[j]) > search_tolerance::farthest_point && std::isinf(x[j] > 0 ? root_.upper[j] : root_.lower[j]))
      return true;
  }
  return false;
}

bool HeuristicWorkspace::fix_discrete(std::span<const double> x) {
  completed_.assign(x.begin(), x.end());
  fixed_lower_.assign(domain.stated().lower.begin(), domain.stated().lower.end());
  fixed_upper_.assign(domain.stated().upper.begin(), domain.stated().upper.end());
  for (const int j : discrete) completed_[j] = fixed_lower_[j] = fixed_upper_[j] = nearest(j, x[j]);
  charge(work_of_a_solve);
  return fix_ordered_sets(model, x, fixed_lower_, fixed_upper_);
}

std::optional<double> HeuristicWorkspace::complete(std::span<const double> x, Relaxation* screen) {
  if (!fix_discrete(x)) return std::nullopt;
  if (fixed_lower_ == fixed_upper_) return context.offer(completed_ = fixed_lower_);
  // Only on a convex model does an assignment give the same result from every start.
  if (convex && !is_new_assignment()) return std::nullopt;

  if (screen != nullptr && !screen->is_exact()) {
    if (solve(*screen, {.lower = fixed_lower_, .upper = fixed_upper_}).status != NlpStatus::optimal)
      return std::nullopt;
    x = screen->x();
    if (linear) {
      completed_.assign(x.begin(), x.end());
      return offer_vertex(context, completed_);
    }
    // Without nonlinear rows it is feasible already, and the NLP of a large model may be a long wait.
    if (context.incumbent() == nullptr) context.offer(x);
  }
  // What a node excludes of the continuous variables may hold the best point of this assignment.
  for (int j = 0; j < model.variable_count(); ++j) {
    if (domain.is_stated(j)) continue;
    fixed_lower_[j] = root_.lower[j];
    fixed_upper_[j] = root_.upper[j];
  }
  if (nearly_convex) return solve_fixed(last_nlp_start_ ? nullptr : start_at(x));
  // A warm start is cheaper, but only a cold one can reach another basin.
  const bool is_far = discrete.size() > most_discrete_for_warm_start;
  return !last_nlp_start_ || is_far || random.chance(cold_share) ? solve_fixed_cold(x) : solve_fixed(nullptr);
}

std::optional<double> HeuristicWorkspace::complete_cold(std::span<const double> x) {
  if (!fix_discrete(x)) return std::nullopt;
  return fixed_lower_ == fixed_upper_ ? context.offer(completed_ = fixed_lower_) : solve_fixed_cold(x);
}

std::optional<double> HeuristicWorkspace::solve_fixed(std::shared_ptr<const WarmStart> start) {
  const NlpResult result = solve(nlp(), {.lower = fixed_lower_, .upper = fixed_upper_, .start = std::move(start)});
  completed_.assign(nlp().x().begin(), nlp().x().end());
  return offer(result, completed_);
}

std::optional<double> HeuristicWorkspace::solve_fixed_cold(std::span<const double> x) {
  const bool presolves = context.options().levers.presolve && !discrete.empty() &&
                         model.variable_count() + model.row_count() >= worth_presolving;
  return presolves ? solve_fixed_presolved(x) : solve_fixed(start_at(x));
}

/// What the discrete values switch off leaves the model, and with it the degeneracy of big-M and hull rows.
std::optional<double> HeuristicWorkspace::solve_fixed_presolved(std::span<const double> x) {
  charge(work_of_presolve);
  Options options;
  options.levers.probing = options.levers.symmetry = false;
  PresolveReport report;
  const Problem rest = presolve(model_in(model, {fixed_lower_, fixed_upper_}, x), options, context.stop(), report);
  if (rest.infeasible || report.abandoned) return std::nullopt;
  const Box bounds(rest.model);
  CountedGrg solver{context, Grg(rest.model, rest.convex)};
  const NlpRequest request{.lower = bounds.lower,
                           .upper = bounds.upper,
                           .iteration_limit = iteration_limit(),
                           .work_limit = clock_limit(),
                           .retries = false};
  const NlpResult result = rest.convex ? solver.solve(request) : solve_cold(solver, request);
  std::vector<double> point = rest.original_point(solver.grg.x());
  if (!std::ranges::all_of(point, [](double value) { return std::isfinite(value); })) return std::nullopt;
  completed_ = std::move(point);
  return offer(result, completed_);
}

bool HeuristicWorkspace::fix_together(std::span<const int> order, std::size_t count, std::span<const double> target,
                                      double cutoff) {
  std::vector<BoundChange> changes;
  for (auto place = order.begin(); place != order.end() && changes.size() < count; ++place) {
    if (domain.box().is_fixed(*place)) continue;
    const double value = nearest(*place, target[*place]);
    changes.push_back({*place, value, value});
  }
  return narrow(changes, cutoff);
}

bool HeuristicWorkspace::fix_in_turn(std::span<int> order, std::span<const double> target, double cutoff) {
  std::size_t streak = 0;
  for (auto place = order.begin(); place != order.end(); ++place) {
    const int j = *place;
    if (domain.box().is_fixed(j)) continue;
    if (context.stop().reached()) return false;
    if (streak >= streak_for_batches) {
      // Each propagation reads the whole objective, so one for each variable would take quadratic time.
      const bool fits = fix_together({place, order.end()}, streak / 2, target, cutoff);
      streak = fits ? streak + streak / 2 : streak / 4;
      if (fits) continue;
    }
    const double value = nearest(j, target[j]);
    ++streak;
    if (fix(j, value, cutoff)) continue;
    streak = 0;
    const int side = target[j] < value ? -1 : +1;
    const auto fixes_neighbour = [&](int direction) {
      const double neighbour = model.variables[j].step(value, direction);
      return std::isfinite(neighbour) && fix(j, neighbour, cutoff);
    };
    if (fixes_neighbour(side) || fixes_neighbour(-side)) continue;
    std::rotate(order.begin(), place, place + 1);
    return false;
  }
  return true;
}

bool HeuristicWorkspace::search(SubProblem problem) {
  const double before = work();
  problem.work = std::max(0.0, work_left()) * unit_;
  problem.seconds = clock_budget_;
  const SubResult result = sub_solver_->solve(std::move(problem));
  // Its iterations are in the statistics, but were cheaper than those of the whole model.
  other_work_ += result.work / unit_ - (work() - before);
  return result.is_complete;
}

std::int64_t HeuristicWorkspace::iteration_limit() const {
  return static_cast<std::int64_t>(std::max(0.0, work_left()) + overdraft +
                                   overdraft_per_variable * model.variable_count());
}

bool HeuristicWorkspace::is_new_assignment() {
  std::uint64_t hash = 0;
  for (int j = 0; j < model.variable_count(); ++j) {
    // Adding zero gives -0 the bits of +0.
    if (fixed_lower_[j] == fixed_upper_[j])
      hash = mix_bits(hash + j + 1) ^ std::bit_cast<std::uint64_t>(fixed_lower_[j] + 0.0);
  }
  if (tried_.size() >= most_remembered) tried_.clear();
  return tried_.insert(hash).second;
}

}  // namespace minlp

#include "worker/heuristics/workspace.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "worker/branching/branching_rule.hpp"
#include "worker/branching/ordered_sets.hpp"

namespace minlp {
namespace {

constexpr double work_of_a_propagation = 0.5;
/// A solve that has begun may pass the budget by this many iterations, and as many more for each variable.
constexpr double overdraft = 200;
constexpr double overdraft_per_variable = 2;
/// A warm solve of a nonconvex model that takes longer than this, and one iteration for each variable, is crawling.
constexpr int most_warm_iterations = 30;
constexpr double cold_share = 0.4;
/// Out here the rounding error of a row exceeds the feasibility tolerance many times over.
constexpr double farthest = 1e12;
/// The record of assignments starts afresh at this size, which bounds its memory.
constexpr std::size_t most_remembered = 100'000;

}  // namespace

HeuristicWorkspace::HeuristicWorkspace(SearchContext& search, SubSolver* sub_solver)
    : context(search),
      model(search.problem().model),
      convex(search.problem().convex),
      discrete(discrete_variables(model)),
      random(Random::mix(search.options().seed) ^ Random::mix(~static_cast<std::uint64_t>(search.worker_index()))),
      box(model, search.options().levers.propagation),
      pseudocosts(model.variable_count()),
      sub_solver_(sub_solver),
      unit_(convex && search.statistics().lp_iterations > 0 ? 1 / grg_over_lp : 1) {
  for (const Variable& variable : model.variables) {
    root_lower_.push_back(variable.lower);
    root_upper_.push_back(variable.upper);
  }
}

double HeuristicWorkspace::work() const {
  const Statistics& statistics = context.statistics();
  return work_in({.grg_iterations = statistics.grg_iterations, .lp_iterations = statistics.lp_iterations}) / unit_ +
         other_work_ + work_of_a_solve * static_cast<double>(statistics.nodes) +
         work_of_a_propagation * static_cast<double>(box.propagations());
}

void HeuristicWorkspace::enter_root() { box.reset(root_lower_, root_upper_); }

Relaxation& HeuristicWorkspace::nlp() {
  if (!nlp_) nlp_.emplace(context);
  return *nlp_;
}

NlpResult HeuristicWorkspace::solve(Relaxation& relaxation, std::shared_ptr<const WarmStart> start) {
  return solve(relaxation, {.lower = box.relaxed_lower(), .upper = box.relaxed_upper(), .start = std::move(start)});
}

NlpResult HeuristicWorkspace::solve(Relaxation& relaxation, NlpRequest request) {
  charge(work_of_a_solve);
  const bool is_own = nlp_ && &relaxation == &*nlp_;
  if (is_own && !request.start) request.start = last_nlp_start_;
  const bool is_warm = request.start && !request.start->status.empty();
  request.cutoff = context.cutoff();
  request.retries = convex;
  request.iteration_limit = !convex && is_warm ? most_warm_iterations + model.variable_count() : iteration_limit();
  const NlpResult result = relaxation.solve(request);
  if (is_own && result.status == NlpStatus::optimal) last_nlp_start_ = relaxation.warm_start();
  return result;
}

std::optional<double> HeuristicWorkspace::offer(const NlpResult& result, std::span<const double> x) {
  if (!result.feasible || has_run_away(result, x)) return std::nullopt;
  return context.offer(x);
}

bool HeuristicWorkspace::has_run_away(const NlpResult& result, std::span<const double> x) const {
  if (result.status == NlpStatus::unbounded) return true;
  for (int j = 0; j < model.variable_count(); ++j) {
    if (std::abs(x[j]) > farthest && std::isinf(x[j] > 0 ? root_upper_[j] : root_lower_[j])) return true;
  }
  return false;
}

std::optional<double> HeuristicWorkspace::complete(std::span<const double> x, Relaxation* screen) {
  fixed_lower_.assign(box.relaxed_lower().begin(), box.relaxed_lower().end());
  fixed_upper_.assign(box.relaxed_upper().begin(), box.relaxed_upper().end());
  for (const int j : discrete) fixed_lower_[j] = fixed_upper_[j] = box.nearest(j, x[j]);
  if (!fix_ordered_sets(model, x, fixed_lower_, fixed_upper_)) return std::nullopt;
  charge(work_of_a_solve);
  if (fixed_lower_ == fixed_upper_) return context.offer(fixed_lower_);
  // Only on a convex model does an assignment give the same result from every start.
  if (convex && !is_new_assignment()) return std::nullopt;

  NlpRequest request{.lower = fixed_lower_, .upper = fixed_upper_};
  if (screen != nullptr && !screen->is_exact()) {
    if (solve(*screen, request).status != NlpStatus::optimal) return std::nullopt;
    x = screen->x();
    // Without nonlinear rows it is feasible already, and the NLP of a large model may be a long wait.
    if (context.incumbent() == nullptr) context.offer(x);
  }
  // A warm start is cheaper, but on a nonconvex model only a cold one can reach another basin.
  if (!last_nlp_start_ || (!convex && random.chance(cold_share))) request.start = start_at(x);
  const NlpResult result = solve(nlp(), request);
  return offer(result, nlp().x());
}

bool HeuristicWorkspace::fix_in_turn(std::span<const int> order, std::span<const double> target, double cutoff) {
  for (const int j : order) {
    if (box.is_fixed(j)) continue;
    if (context.stop().reached()) return false;
    const double value = box.nearest(j, target[j]);
    if (box.fix(j, value, cutoff)) continue;
    const int side = target[j] < value ? -1 : +1;
    const auto fixes_neighbour = [&](int direction) {
      const double neighbour = model.variables[j].step(value, direction);
      return std::isfinite(neighbour) && box.fix(j, neighbour, cutoff);
    };
    if (!fixes_neighbour(side) && !fixes_neighbour(-side)) return false;
  }
  return true;
}

bool HeuristicWorkspace::search(SubProblem problem) {
  const double before = work();
  problem.work = std::max(0.0, work_left()) * unit_;
  const SubResult result = sub_solver_->solve(std::move(problem));
  // Its iterations are in the statistics, but were cheaper than those of the whole model.
  charge(result.work / unit_ - (work() - before));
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
      hash = Random::mix(hash + j + 1) ^ std::bit_cast<std::uint64_t>(fixed_lower_[j] + 0.0);
  }
  if (tried_.size() >= most_remembered) tried_.clear();
  return tried_.insert(hash).second;
}

}  // namespace minlp

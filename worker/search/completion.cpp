#include "worker/search/completion.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/point_check.hpp"
#include "worker/handlers/ordered_sets.hpp"
#include "worker/heuristics/work.hpp"

namespace minlp {
namespace {

constexpr std::int64_t iterations_for_initial_values = 300;

/// A row in the user's discrete variables alone has a value that no rounding on the way back has touched. It refutes a
/// point that a rewritten row, such as a product in logarithms, is too coarse to tell from a feasible one.
bool misses_discrete_row(const Problem& problem, std::span<const double> x) {
  const Model& original = problem.original;
  const PointCheck check = check_point(original, problem.original_point(x), problem.tolerance);
  if (!check.missed) return false;
  const Function& body = original.rows[check.missed->row].body;
  const auto is_discrete = [&](int j) { return original.variables[j].is_discrete(); };
  return std::ranges::all_of(body.linear, is_discrete, &LinearTerm::variable) &&
         std::ranges::all_of(variables_of(original.graph, body.nonlinear), is_discrete);
}

}  // namespace

Completion::Completion(SearchContext& context, GrgRelaxation& nlp)
    : context_(context), model_(context.problem().model), nlp_(nlp) {}

bool Completion::fix_discrete(std::span<const double> x, const Box& box) {
  fixed_.lower.assign(box.lower.begin(), box.lower.begin() + model_.variable_count());
  fixed_.upper.assign(box.upper.begin(), box.upper.begin() + model_.variable_count());
  for (int j = 0; j < model_.variable_count(); ++j) {
    const Variable& variable = model_.variables[j];
    if (variable.is_discrete())
      fixed_.set(j, Interval::point(std::clamp(variable.nearest(x[j]), box.lower[j], box.upper[j])));
  }
  return fix_ordered_sets(model_, x, fixed_.lower, fixed_.upper);
}

std::optional<double> Completion::complete(std::span<const double> x, const Box& box,
                                           std::shared_ptr<const WarmStart> start) {
  if (!fix_discrete(x, box)) return std::nullopt;
  const NlpResult result =
      nlp_.solve({.lower = fixed_.lower, .upper = fixed_.upper, .start = start ? std::move(start) : start_at(x)});
  return result.feasible ? context_.offer(nlp_.x()) : std::nullopt;
}

NlpResult Completion::attempt(std::span<const double> x, const Box& box, std::int64_t iteration_limit,
                              bool by_barrier) {
  if (!fix_discrete(x, box)) return {.status = NlpStatus::infeasible};
  NlpResult result = nlp_.solve({.lower = fixed_.lower,
                                 .upper = fixed_.upper,
                                 .start = start_at(x),
                                 .iteration_limit = iteration_limit,
                                 .work_limit = seconds_for_a_try(context_) * work_in_a_second,
                                 .retries = false,
                                 .by_barrier = by_barrier});
  result.feasible = result.feasible && context_.offer(nlp_.x());
  return result;
}

void Completion::complete_initial_values() {
  const auto is_given = [](const Variable& variable) {
    return variable.is_discrete() && variable.initial.value_or(0) != 0;
  };
  if (context_.cutoff() < infinity || std::ranges::none_of(model_.variables, is_given)) return;
  const std::vector<double> x = model_.initial_point();
  const Box box(model_);
  fixed_ = box;
  for (int j = 0; j < model_.variable_count(); ++j) {
    if (!model_.variables[j].is_discrete()) continue;
    const double member = model_.variables[j].nearest(x[j]);
    if (std::abs(member - x[j]) > context_.options().integrality_tolerance) return;
    fixed_.set(j, Interval::point(member));
  }
  if (!propagator_) propagator_.emplace(model_);
  if (!propagator_->propagate_all(fixed_.lower, fixed_.upper)) return;
  attempt(x, box, iterations_for_initial_values + std::ssize(x));
}

Next Completion::close_single_point(ActiveNode& node, std::span<const double> x) {
  if (const std::optional<double> value = context_.offer(x)) return node.close_at(*value);
  if (!propagator_) propagator_.emplace(model_);
  fixed_ = {{x.begin(), x.end()}, {x.begin(), x.end()}};
  if (!propagator_->propagate_all(fixed_.lower, fixed_.upper, node.cutoff())) return Next::done;
  // Rows that all have values, and miss by more than the tolerance, refute it too; so does a user's own function.
  const PointCheck check = check_point(model_, x, context_.problem().tolerance);
  if (check.is_refuted || (!check.feasible && !model_.graph.black_boxes().empty())) return Next::done;
  if (misses_discrete_row(context_.problem(), x)) return Next::done;
  ++context_.statistics().nodes_without_verdict;
  return node.trusts_local_optima() ? node.close() : node.drop();
}

}  // namespace minlp

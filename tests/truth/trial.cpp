#include "tests/truth/trial.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "common/search/known_point.hpp"
#include "problems/mod/mod_reader.hpp"
#include "tests/truth/oracle.hpp"

namespace minlp::truth {
namespace {

// What a bound may pass the witness by, absolutely and relatively.
constexpr double bound_tolerance = 1e-6;

std::string find_fault(const TypedModel& model, const Options& options, const Outcome& outcome,
                       std::optional<Witness> witness) {
  const Status status = outcome.search.status;
  if (outcome.objective && is_surely_infeasible(model, outcome.x)) {
    return fmt::format("the point ({}) is infeasible", fmt::join(outcome.x, ", "));
  }
  if (status == Status::unbounded && model.is_bounded() && !model.objective.may_have_pole()) {
    return "unbounded in a bounded box, with no pole";
  }
  if (outcome.objective && outcome.bound) witness = search_near(model, outcome.x, witness);
  if (!witness) return "";
  const double sign = model.maximises ? -1 : 1;
  const double claim = claimed_bound(outcome, options);
  if (claim <= witness->objective + bound_tolerance * (1 + std::abs(witness->objective))) return "";
  return fmt::format("{} with the bound {}, but ({}) gives {}", to_string(status), sign * claim,
                     fmt::join(witness->x, ", "), sign * witness->objective);
}

}  // namespace

double claimed_bound(const Outcome& outcome, const Options& options) {
  if (outcome.search.status == Status::infeasible) return infinity;
  const double bound = outcome.bound ? outcome.problem.in_user_sense(*outcome.bound) : -infinity;
  if (outcome.search.status != Status::optimal || !outcome.objective) return bound;
  const double gap = std::max(options.absolute_gap, options.relative_gap * std::abs(*outcome.objective));
  return std::max(bound, outcome.problem.in_user_sense(*outcome.objective) - gap);
}

Outcome solve_text(const std::string& text, Options options, const SolveControl& control) {
  options.threads = 1;
  return solve(parse_mod({{"typed.mod", text}}), options, *Cluster::local(), control);
}

Trial run_trial(const TypedModel& model, Options options) {
  const std::optional<Witness> witness = find_witness(model);
  if (witness) options.known_point = std::make_shared<KnownPoint>(witness->x, witness->objective);
  const Outcome outcome = solve_text(model.text(), options);
  return {outcome.search.status, find_fault(model, options, outcome, witness),
          witness ? options.known_point->culprit() : "", outcome.seconds, outcome.search.statistics.dropped_nodes};
}

}  // namespace minlp::truth

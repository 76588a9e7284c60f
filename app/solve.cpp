#include "app/solve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "app/explain/warnings.hpp"
#include "app/output/text.hpp"
#include "common/model/limits/divergence.hpp"
#include "common/model/point_check.hpp"
#include "common/model/polish.hpp"
#include "common/search/gap.hpp"

namespace minlp {
namespace {

// Longer than any job, and far from overflowing the clock.
constexpr double longest_time_limit = 1e9;
constexpr double least_explaining_seconds = 5;
// Past the time limit by this many seconds, so that a stopped search's point usually has duals too.
constexpr double explaining_grace = 0.1;
// Differences this small are rounding: 3e-15 for a variable that is at its bound of 0.
constexpr double rounding_noise = 1e-10;
// A larger tree is not searched a second time.
constexpr std::int64_t most_repeated_nodes = 1000;
constexpr double share_of_gap_beside_huge_sides = 0.5;
// Keeps the gap defined for an incumbent of zero.
constexpr double smallest_gap_scale = 1e-10;

/// The caller's hooks, with times that include reading and presolve.
SearchHooks on_callers_clock(const SolveControl& control) {
  const auto retimed = [&control](Progress progress) {
    progress.seconds = control.elapsed();
    return progress;
  };
  SearchHooks hooks = control.hooks;
  if (hooks.on_progress) {
    hooks.on_progress = [&control, retimed](const Progress& now) { control.hooks.on_progress(retimed(now)); };
  }
  if (hooks.on_incumbent) {
    hooks.on_incumbent = [&control, retimed](const Solution& solution, const Progress& now) {
      control.hooks.on_incumbent(solution, retimed(now));
    };
  }
  return hooks;
}

/// Moves values that miss a bound only by rounding onto it, unless the model can tell the difference.
void remove_noise(const Model& model, double tolerance, std::vector<double>& x, PointCheck& check) {
  std::vector<double> tidy = x;
  for (int j = 0; j < model.variable_count(); ++j) {
    for (const double bound : {model.variables[j].lower, model.variables[j].upper}) {
      if (std::abs(x[j] - bound) <= rounding_noise) tidy[j] = bound + 0.0;
    }
  }
  if (tidy == x) return;
  PointCheck after = check_point(model, tidy, tolerance);
  if (!after.feasible || (after.missed && !check.missed) || after.violation > check.violation + rounding_noise ||
      std::abs(after.objective - check.objective) > rounding_noise * std::max(1.0, std::abs(check.objective))) {
    return;
  }
  x = std::move(tidy);
  check = std::move(after);
}

/// Mends a row that only the way back from the presolved model misses. A miss that is allowed stays if mending it would
/// cost the proof.
void polish_in_user_model(const Problem& problem, const Options& options, std::vector<double>& x, PointCheck& check) {
  std::optional<std::vector<double>> polished = polish(problem.original, x, problem.tolerance);
  if (!polished) return;
  PointCheck after = check_point(problem.original, *polished, problem.tolerance);
  const double before = problem.in_user_sense(check.objective);
  if (check.feasible && !is_within_gap(before, problem.in_user_sense(after.objective), options)) return;
  x = std::move(*polished);
  check = std::move(after);
}

/// Presolve gives the rounding of a huge side away, and the optimum then lies in it. The user wants the row met as it
/// stands. If that costs more than the gap, the bound is all that was proved.
void meet_rows_as_they_stand(Outcome& outcome, const Options& options, std::vector<double>& x, PointCheck& check) {
  const Problem& problem = outcome.problem;
  std::optional<std::vector<double>> polished =
      polish(problem.original, x, problem.tolerance, RowRounding::is_no_excuse);
  if (!polished) return;
  x = std::move(*polished);
  check = check_point(problem.original, x, problem.tolerance);
  const double after = problem.in_user_sense(check.objective) - check.objective_error;
  if (outcome.search.status == Status::optimal && !is_within_gap(outcome.search.bound, after, options)) {
    outcome.search.status = Status::locally_optimal;
  }
}

/// The last line of defence: whatever the search believes, only a point that the user's model accepts is returned.
/// Returns a warning if the point misses a row in huge units.
std::optional<std::string> take_checked_point(Outcome& outcome, const Options& options) {
  const Problem& problem = outcome.problem;
  std::vector<double> x = problem.original_point(outcome.search.best->x);
  for (double& value : x) value += 0.0;  // Turns -0 into 0.
  PointCheck check = check_point(problem.original, x, problem.tolerance);
  if (!check.is_strictly_feasible()) polish_in_user_model(problem, options, x, check);
  if (!check.feasible) {
    outcome.search.status = Status::failed;
    outcome.search.best.reset();
    return std::nullopt;
  }
  if (check.is_excused) meet_rows_as_they_stand(outcome, options, x, check);
  remove_noise(problem.original, problem.tolerance, x, check);
  const double searched = problem.in_user_sense(outcome.search.best->objective);
  const bool has_lost_digits = check.objective_error > proof_tolerance::summation_error * std::abs(check.objective) &&
                               std::abs(searched - check.objective) <= check.objective_error;
  outcome.x = std::move(x);
  outcome.objective = (has_lost_digits ? searched : check.objective) + 0.0;
  outcome.row_values = std::move(check.row_values);
  outcome.violation = check.violation;
  if (!check.missed) return std::nullopt;
  return fmt::format(
      "the point misses row '{}' by {:.3g}, and could not be polished further. Divide the row by its unit",
      printable(problem.original.rows[check.missed->row].name), check.missed->miss);
}

void take_bound(Outcome& outcome) {
  double bound = outcome.search.bound;
  if (outcome.objective) bound = std::min(bound, outcome.problem.in_user_sense(*outcome.objective));
  if (std::isfinite(bound)) outcome.bound = outcome.problem.in_user_sense(bound) + 0.0;
}

bool has_found_no_point(const SearchResult& search) {
  return search.status == Status::infeasible || search.status == Status::locally_infeasible ||
         search.status == Status::failed;
}

/// The search aims at the rows themselves. Where it finds no point, the user's wider tolerance goes into their sides.
Problem with_wider_rows(Model original, Options options, const StopRule& stop, PresolveReport& report) {
  const double tolerance = std::exchange(options.feasibility_tolerance, feasibility_tolerance);
  Model wider = original;
  for (Row& row : wider.rows) {
    row.lower -= tolerance - feasibility_tolerance;
    row.upper += tolerance - feasibility_tolerance;
  }
  Problem problem = presolve(std::move(wider), options, stop, report);
  problem.original = std::move(original);
  problem.tolerance = tolerance;
  return problem;
}

/// A rewrite, such as that of a product into a cone, may have hidden from the search a path that the user's model
/// shows.
bool diverges_in_user_model(const Problem& problem, const SearchResult& search) {
  return search.status == Status::locally_optimal && search.bound == -infinity &&
         proves_divergence(problem.original, problem.original_point(search.best->x));
}

/// The search prunes right at its gap, so it must leave some for meet_rows_as_they_stand.
Options with_room_to_polish(Options options, const Problem& problem) {
  const auto is_huge = [&](double side) {
    return std::isfinite(side) && proof_tolerance::activity_rounding * std::abs(side) > problem.tolerance;
  };
  const auto has_huge_side = [&](const Row& row) {
    return is_huge(row.lower) || is_huge(row.upper) || is_huge(row.body.constant);
  };
  if (std::ranges::any_of(problem.original.rows, has_huge_side)) {
    options.relative_gap *= share_of_gap_beside_huge_sides;
    options.absolute_gap *= share_of_gap_beside_huge_sides;
  }
  return options;
}

void search(Outcome& outcome, const Options& options, Cluster& cluster, const SolveControl& control) {
  if (outcome.problem.infeasible) {
    outcome.search.status = Status::infeasible;
    return;
  }
  const Statistics earlier = outcome.search.statistics;
  outcome.search = cluster.search(outcome.problem, with_room_to_polish(options, outcome.problem),
                                  control.stop_rule(options.time_limit), on_callers_clock(control));
  outcome.search.statistics += earlier;
  // The search may have missed its narrower gap, and still have met the user's.
  if (outcome.search.status == Status::locally_optimal &&
      is_within_gap(outcome.search.bound, outcome.search.best->objective, options)) {
    outcome.search.status = Status::optimal;
  }
  if (diverges_in_user_model(outcome.problem, outcome.search)) outcome.search.status = Status::unbounded;
}

bool has_dropped_convex_nodes(const Outcome& outcome, const Options& options) {
  const Status status = outcome.search.status;
  return (status == Status::failed || status == Status::locally_optimal) && outcome.presolve.convexity_recognised &&
         outcome.search.statistics.nodes <= most_repeated_nodes && !outcome.problem.model.variables.empty() &&
         options.method == Method::automatic && options.global != GlobalEffort::off &&
         options.checkpoint_file.empty() && options.resume_file.empty();
}

/// GRG needs a start at which all is defined, and slopes at the optimum. The global search needs neither, and goes on
/// from the best point.
void search_globally(Outcome& outcome, Options options, Cluster& cluster, const SolveControl& control) {
  const SearchResult first = outcome.search;
  Model& model = outcome.problem.model;
  for (int j = 0; first.best && j < model.variable_count(); ++j) model.variables[j].initial = first.best->x[j];
  options.node_limit -= first.statistics.nodes;
  outcome.problem.convex = false;
  search(outcome, options, cluster, control);
  outcome.problem.convex = true;
  outcome.search.bound = std::max(outcome.search.bound, first.bound);
}

}  // namespace

double SolveControl::elapsed() const { return std::chrono::duration<double>(StopRule::Clock::now() - start).count(); }

StopRule SolveControl::stop_rule(double time_limit) const {
  StopRule stop{.cancelled = cancelled};
  if (time_limit < longest_time_limit) {
    stop.deadline = start + duration_cast<StopRule::Clock::duration>(std::chrono::duration<double>(time_limit));
  }
  return stop;
}

StopRule SolveControl::explaining_rule(double time_limit) const {
  const double now = elapsed();
  return stop_rule(std::min(now + std::max(now, least_explaining_seconds), time_limit + explaining_grace));
}

std::optional<double> Outcome::gap() const {
  if (!objective || !bound) return std::nullopt;
  return relative_gap(*objective, *bound);
}

double relative_gap(double incumbent, double bound) {
  if (!std::isfinite(incumbent) || !std::isfinite(bound)) return infinity;
  return std::abs(incumbent - bound) / std::max(std::abs(incumbent), smallest_gap_scale);
}

Outcome solve(Model model, const Options& options, Cluster& cluster, const SolveControl& control) {
  const StopRule stop = control.stop_rule(options.time_limit);
  const auto warn = [&](const std::optional<std::string>& text) {
    if (text && control.hooks.on_warning) control.hooks.on_warning(*text);
  };
  if (!stop.reached()) warn(big_m_warning(model));
  Outcome outcome;
  outcome.problem = presolve(std::move(model), options, stop, outcome.presolve);
  if (control.on_presolved) control.on_presolved(outcome.problem, outcome.presolve);

  search(outcome, options, cluster, control);
  if (has_dropped_convex_nodes(outcome, options)) search_globally(outcome, options, cluster, control);
  if (has_found_no_point(outcome.search) && options.feasibility_tolerance > feasibility_tolerance &&
      options.resume_file.empty()) {
    outcome.problem = with_wider_rows(std::move(outcome.problem.original), options, stop, outcome.presolve);
    search(outcome, options, cluster, control);
  }

  if (outcome.search.status != Status::unbounded) {
    if (outcome.search.best) warn(take_checked_point(outcome, options));
    take_bound(outcome);
  }
  warn(absolute_gap_warning(outcome, options));
  outcome.seconds = control.elapsed();
  return outcome;
}

}  // namespace minlp

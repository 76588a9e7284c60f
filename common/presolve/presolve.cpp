#include "common/presolve/presolve.hpp"

#include "common/model/convexity.hpp"
#include "common/model/curvature/nearly_convex.hpp"
#include "common/model/linear_model.hpp"
#include "common/model/propagation.hpp"
#include "common/presolve/normalise/rules.hpp"
#include "common/presolve/normalise/units.hpp"
#include "common/presolve/reduce/coefficients.hpp"
#include "common/presolve/reduce/rules.hpp"
#include "common/presolve/reduce/shared_sums.hpp"
#include "common/presolve/usage.hpp"
#include "common/search/known_point.hpp"

namespace minlp {
namespace {

constexpr int most_rounds = 12;
constexpr int most_probing_passes = 3;
// A convexified relaxation is weak. With more discrete variables a proof is out of reach, and local search does better.
constexpr int most_discrete_to_convexify = 24;
// Rewrites that leave a model nonconvex must shrink its nonconvex part this many times.
constexpr std::size_t least_shrinking = 4;
constexpr int largest_compared_graph = 100'000;
// A round is repeated if it changed the model at least once for so many rows and variables.
constexpr long size_per_change = 200;

void drop_domains(Model& model) {
  model.ordered_sets.clear();
  for (Variable& variable : model.variables) {
    variable.domain = Domain::continuous;
    variable.values.clear();
  }
}

int count_discrete(const Workspace& work) {
  int count = 0;
  for (int j = 0; j < work.model.variable_count(); ++j) {
    if (!work.is_removed(j) && work.model.variables[j].is_discrete()) ++count;
  }
  return count;
}

// The variables in the nonlinear parts that are not recognised as convex, each once for every such part.
std::size_t size_of_nonconvex_rest(const Model& model) {
  CurvatureAnalysis analysis(model);
  std::size_t size = 0;
  for (int k = 0; k <= model.row_count(); ++k) {
    const ExprId part = model.function(k).nonlinear;
    const Curvature curvature = analysis.of(part);
    const bool has_upper = k == model.row_count() || model.rows[k].upper < infinity;
    const bool has_lower = k < model.row_count() && model.rows[k].lower > -infinity;
    const bool fits = (!has_upper || curvature == Curvature::convex) && (!has_lower || curvature == Curvature::concave);
    if (!fits && curvature != Curvature::linear) size += variables_of(model.graph, part).size();
  }
  return size;
}

// It tests every function, which only a tree repays.
bool leaves_small_remainder(const Model& before, const Model& after) {
  const auto is_branched_on = [](const Variable& each) { return each.is_discrete() && each.lower < each.upper; };
  return std::ranges::any_of(before.variables, is_branched_on) && before.graph.size() <= largest_compared_graph &&
         least_shrinking * size_of_nonconvex_rest(after) <= size_of_nonconvex_rest(before);
}

// Curvature often rests on a sign that only the rows imply.
void state_implied_bounds(Workspace& work) {
  Box box(work.model);
  if (!Propagator(work.model).propagate_all(box.lower, box.upper)) {
    work.infeasible = true;
    return;
  }
  const std::vector<Column> columns = columns_of(work.model);
  for (int j = 0; j < work.model.variable_count(); ++j) {
    if (columns[j].is_nonlinear) work.tighten(j, box[j]);
  }
  remove_fixed_variables(work);
}

// Runs the rules under the limits, the profile and the known point.
class Presolver {
 public:
  Presolver(const Options& options, const StopRule& stop, Profile& profile)
      : options_(options), stop_(stop), limits_(options, stop), profile_(profile) {}

  PresolveLimits& limits() { return limits_; }

  /// A checkpoint carries the presolved problem into later runs, which need it normalised whatever the time.
  bool is_too_late() { return options_.checkpoint_file.empty() && limits_.reached(); }

  /// Returns whether the model is convex. No reduction takes convexity away, though it may hide it from the rules; and
  /// a reduction may bring it about.
  bool run(Workspace& work) {
    apply(work, "origins", move_origins);
    apply(work, "units", change_units);
    normalise(work);
    bool convex = reveal_convexity(work) || is_convex_along_equations(work);
    if (options_.method != Method::automatic || !options_.levers.presolve) return convex;
    const long changes_before = work.change_count();
    reduce(work);
    if (!convex && work.change_count() != changes_before && !limits_.reached()) convex = reveal_convexity(work);
    const bool seeks_proof = convex || (options_.global != GlobalEffort::off && !options_.assume_convex);
    if (!convex && seeks_proof && makes_progress(work, [&] { apply(work, "vertices", restrict_to_vertices); })) {
      apply(work, "binary terms", linearise_binary_terms);
    }
    const bool has_tree = !convex || count_discrete(work) > 0;
    if (seeks_proof && has_tree && options_.levers.symmetry) apply(work, "symmetry", break_symmetries);
    if (!convex) return convexify(work);
    apply(work, "binary squares", shift_binary_squares, stop_);
    name_shared_sums(work);
    return true;
  }

 private:
  template <class Rule, class... Arguments>
  void apply(Workspace& work, std::string_view name, Rule rule, const Arguments&... arguments) {
    if (work.infeasible || is_too_late()) return;
    const std::string full_name = "presolve/" + std::string(name);
    const long changes_before = work.change_count();
    TimedCall call(tally_of(profile_, full_name));
    rule(work, arguments...);
    call.succeeds_if(work.infeasible || work.change_count() != changes_before);
    if (work.watched) work.watched->check(full_name, work.model, work.infeasible);
  }

  bool is_convex(const Workspace& work) {
    if (work.infeasible || is_too_late()) return false;
    return TimedCall(tally_of(profile_, "presolve/convexity")).succeeds_if(!first_nonconvex_function(work.model));
  }

  void normalise(Workspace& work) {
    apply(work, "domains", state_domains);
    if (!has_linear_rows(work.model)) {
      apply(work, "singletons", substitute_singletons, options_.assume_convex);
      apply(work, "definitions", relax_definitions, options_.assume_convex);
      apply(work, "outer functions", unwrap_rows);
    }
    apply(work, "kinks", remove_kinks);
  }

  // These rewrites would only burden a local search, so they are kept only if the model comes out convex, or nearly so.
  bool reveal_convexity(Workspace& work) {
    if (is_convex(work)) return true;
    if (work.infeasible || is_too_late()) return false;
    Workspace trial = work;
    apply(trial, "implied bounds", state_implied_bounds);
    normalise(trial);
    apply(trial, "cones", rewrite_cones);
    const bool convex = is_convex(trial);
    const bool is_kept = convex || options_.assume_convex || trial.infeasible ||
                         (!is_too_late() && leaves_small_remainder(work.model, trial.model));
    if (is_kept) work = std::move(trial);
    return convex;
  }

  // A product with a long sum has a weaker relaxation than one with a variable, so this too must give convexity.
  bool is_convex_along_equations(Workspace& work) {
    if (work.infeasible || is_too_late()) return false;
    const std::vector<int> factors = defined_factors(work.model);
    if (factors.empty()) return false;
    Workspace trial = work;
    apply(trial, "factors", substitute_factors, factors);
    if (!is_convex(trial)) return false;
    work = std::move(trial);
    return true;
  }

  // Runs the step, and tells whether another would be worth its time.
  template <class Step>
  bool makes_progress(Workspace& work, Step step) {
    if (work.infeasible || limits_.reached()) return false;
    const long changes_before = work.change_count();
    step();
    return (work.change_count() - changes_before) * size_per_change >
           work.model.variable_count() + work.model.row_count();
  }

  void reduce_cheaply(Workspace& work) {
    const auto round = [&] {
      apply(work, "fixed variables", remove_fixed_variables);
      apply(work, "rows", simplify_rows);
      apply(work, "dominated variables", fix_dominated_variables);
      apply(work, "idle variables", remove_idle_variables);
      apply(work, "parallel rows", merge_parallel_rows);
      apply(work, "aggregation", aggregate_variables);
      apply(work, "rows", simplify_rows);
      apply(work, "singletons", substitute_singletons, false);
      apply(work, "propagation", tighten_by_propagation);
    };
    for (int k = 0; k < most_rounds && makes_progress(work, round); ++k) continue;
  }

  void reduce(Workspace& work) {
    if (limits_.reached()) return;
    apply(work, "binary terms", linearise_binary_terms);
    apply(work, "disjunctions", merge_disjunctive_copies);
    apply(work, "flows", bound_acyclic_flows);
    reduce_cheaply(work);
    if (makes_progress(work, [&] { apply(work, "needs", bound_by_need); })) reduce_cheaply(work);
    for (int pass = 0; options_.levers.probing && pass < most_probing_passes; ++pass) {
      if (!makes_progress(work, [&] { apply(work, "probing", probe, stop_); })) break;
      reduce_cheaply(work);
    }
    const auto merge_and_dominate = [&] {
      apply(work, "cliques", merge_cliques);
      apply(work, "dominated columns", fix_dominated_columns);
      apply(work, "parallel columns", merge_parallel_columns);
    };
    if (makes_progress(work, merge_and_dominate)) reduce_cheaply(work);
    apply(work, "rows", simplify_rows);
    apply(work, "complements", complement_switches);
    apply(work, "divisibility", refute_by_divisibility);
    if (makes_progress(work, [&] { apply(work, "flat directions", cut_flat_directions); })) reduce_cheaply(work);
  }

  // A function may be convex only where the new rows hold, and is then left as it is.
  void name_shared_sums(Workspace& work) {
    const std::vector<ExprId> sums = shared_sums(work.model);
    if (sums.empty()) return;
    Workspace trial = work;
    apply(trial, "shared sums", name_sums, sums);
    if (is_convex(trial)) work = std::move(trial);
  }

  bool convexify(Workspace& work) {
    const int discrete = count_discrete(work);
    if (discrete == 0 || discrete > most_discrete_to_convexify || work.infeasible || limits_.reached()) return false;
    Workspace trial = work;
    apply(trial, "binary squares", shift_binary_squares, stop_);
    if (trial.change_count() == work.change_count() || !is_convex(trial)) return false;
    work = std::move(trial);
    return true;
  }

  const Options& options_;
  const StopRule& stop_;
  PresolveLimits limits_;
  Profile& profile_;
};

void hand_on(WatchedPoint& watched, KnownPoint& known) {
  if (!watched.culprit().empty()) known.report(watched.culprit());
  known.x = std::move(watched.x);
  known.objective = watched.objective();
}

std::string name_of_function(const Model& model, int k) {
  return k < model.row_count() ? model.rows[k].name : model.objective_name;
}

Problem as_it_came(Model original, const Options& options, PresolveReport& report) {
  report.abandoned = true;
  Problem problem{.model = minimised(original), .tolerance = options.feasibility_tolerance};
  for (int j = 0; j < original.variable_count(); ++j) problem.to_original.variables.push_back({.linear = {{j, 1}}});
  problem.original = std::move(original);
  return problem;
}

}  // namespace

Problem presolve(Model original, const Options& options, const StopRule& stop, PresolveReport& report) {
  if (options.relax) drop_domains(original);
  report = {};
  Presolver presolver(options, stop, report.profile);
  if (presolver.is_too_late()) return as_it_came(std::move(original), options, report);
  Workspace work(minimised(original), options, presolver.limits());
  if (options.known_point) {
    work.watched.emplace(options.known_point->x, work.model);
    work.watched->check("presolve/bounds", work.model, work.infeasible);
  }
  const bool convex = presolver.run(work);
  if (!work.infeasible && presolver.is_too_late()) return as_it_came(std::move(original), options, report);

  report.reductions = work.counts();
  report.convexity_recognised = convex;
  if (const auto k = convex || work.infeasible ? std::nullopt : first_nonconvex_function(work.model)) {
    report.first_nonconvex = name_of_function(work.model, *k);
  }
  Problem problem{.original = std::move(original),
                  .convex = convex || options.assume_convex,
                  .tolerance = options.feasibility_tolerance};
  if (work.infeasible) {
    problem.infeasible = true;
  } else {
    work.finish(problem);
    problem.has_few_nonconvex_variables = !problem.convex && has_few_nonconvex_variables(problem.model);
  }
  if (work.watched) hand_on(*work.watched, *options.known_point);
  return problem;
}

}  // namespace minlp

#include "worker/relaxation/reduced_space/configurations.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <tuple>
#include <utility>

#include "common/model/algebra/terms.hpp"
#include "common/model/box.hpp"
#include "common/model/propagation.hpp"
#include "common/presolve/reduce/rules.hpp"
#include "common/presolve/usage.hpp"
#include "worker/domain/discrete_values.hpp"
#include "worker/lifting/solved_forms.hpp"
#include "worker/relaxation/reduced_space/reduced_space.hpp"
#include "worker/relaxation/reduced_space/tolerances.hpp"
#include "worker/work_rates.hpp"

namespace minlp::reduced_space {
namespace {

/// The values of the discrete variables.
using Assignment = std::vector<double>;

/// Under its binary, the two big-M rows of a unit's equation differ only in their sides, and perhaps their sign.
void join_opposite_rows(Workspace& work) {
  using Key = std::tuple<std::vector<std::pair<ExprId, double>>, std::vector<std::pair<int, double>>, double>;
  std::map<Key, std::pair<int, double>> first_with;
  for (int i = 0; i < work.model.row_count(); ++i) {
    const Row& row = work.model.rows[i];
    const Terms sum = terms_of(work.model.graph, row.body.nonlinear);
    if (sum.terms.empty()) continue;
    const double sign = sum.terms[0].weight > 0 ? 1 : -1;
    Key key{{}, {}, sign * sum.constant};
    for (const auto& [weight, atom] : sum.terms) std::get<0>(key).emplace_back(atom, sign * weight);
    for (const auto& [j, coefficient] : row.body.linear) std::get<1>(key).emplace_back(j, sign * coefficient);
    const auto [entry, is_new] = first_with.try_emplace(std::move(key), i, sign);
    if (is_new) continue;
    Row& kept = work.model.rows[entry->second.first];
    const Interval both = intersection(allowed_for_terms(kept), sign * entry->second.second * allowed_for_terms(row));
    Row joined{kept.name, std::min(both.lower, both.upper), std::max(both.lower, both.upper), kept.body};
    if (both.is_empty() && !is_equation(joined)) continue;
    joined.body.constant = 0;
    kept = std::move(joined);
    work.remove_row(i);
  }
  work.apply_eliminations();
}

/// The rows of the units that are off have a big-M that only the implied bounds show to be large enough.
void drop_idle_rows(Workspace& work) {
  Box box(work.model);
  work.infeasible = !Propagator(work.model).propagate_all(box.lower, box.upper);
  for (int j = 0; j < box.size() && !work.infeasible; ++j) {
    if (!work.is_removed(j)) work.tighten(j, box[j]);
  }
  if (!work.infeasible) simplify_rows(work);
}

/// What is left of the model under one assignment.
struct Configuration {
  Problem problem;
  std::vector<int> original_of;          ///< By variable of the problem's model.
  std::unique_ptr<Relaxator> relaxator;  ///< Null if it is infeasible, or has no reduced space.
};

class ConfigurationSpace final : public Relaxator {
 public:
  explicit ConfigurationSpace(const Model& model)
      : model_(model), boxed_(model), discrete_(discrete_variables(model)) {}

  std::string_view name() const override { return "engine/configurations"; }
  bool starts_slowly() const override { return true; }

  /// Judged by a sample. The first one, with the most units on, turns most models away before any are counted.
  bool is_applicable(const StopRule& stop) {
    Enumeration search{Propagator(model_), stop};
    const std::vector<Assignment>& assignments = search.found;
    const auto lists_all = [&](int most) {
      search.found.clear();
      search.steps_left = steps_for_each_configuration * (most + static_cast<int>(discrete_.size()));
      return enumerate(Box(model_), most, search);
    };
    const auto is_unfit = [&](const Assignment& assignment) {
      const Configuration& sample = configuration(assignment, stop);
      return !sample.problem.infeasible && !sample.relaxator;
    };
    if (lists_all(1) || assignments.empty() || is_unfit(assignments.front())) return false;
    return lists_all(most_configurations) && !is_unfit(assignments[assignments.size() / 2]) &&
           !is_unfit(assignments.back()) &&
           std::ranges::any_of(configurations_, [](const auto& entry) { return entry.second->relaxator != nullptr; });
  }

  BoxBound bound(const BoxRequest& request) override {
    BoxBound result;
    if (const std::optional<int> j = first_open(request.lower, request.upper)) {
      result.bound = bound_by_intervals(request);
      const double lowest = request.lower[*j];
      result.children = {{{*j, -infinity, lowest}}, {{*j, model_.variables[*j].step(lowest, 1), infinity}}};
    } else {
      const Configuration& fixed = configuration(assignment_of(request.lower), request.stop);
      if (fixed.relaxator) {
        result = bound_within(fixed, request);
      } else {
        result.bound = fixed.problem.infeasible ? infinity : bound_by_intervals(request);
      }
    }
    result.work += static_cast<std::int64_t>(std::exchange(work_, 0));
    return result;
  }

 private:
  struct Enumeration {
    Propagator propagator;
    const StopRule& stop;
    int steps_left = 0;
    std::vector<Assignment> found;
  };

  std::optional<int> first_open(std::span<const double> lower, std::span<const double> upper) const {
    const auto open = std::ranges::find_if(discrete_, [&](int j) { return lower[j] < upper[j]; });
    return open != discrete_.end() ? std::optional(*open) : std::nullopt;
  }

  Assignment assignment_of(std::span<const double> x) const {
    Assignment assignment;
    for (const int j : discrete_) assignment.push_back(x[j]);
    return assignment;
  }

  /// Those that propagation allows. False if they are too many.
  bool enumerate(const Box& box, int most, Enumeration& search) const {
    const std::optional<int> j = first_open(box.lower, box.upper);
    if (!j) {
      search.found.push_back(assignment_of(box.lower));
      return std::ssize(search.found) <= most;
    }
    for (const double value : {1, 0}) {
      Box child = box;
      child.set(*j, Interval::point(value));
      if (--search.steps_left < 0 || search.stop.reached()) return false;
      if (!search.propagator.propagate(child.lower, child.upper, {&*j, 1})) continue;
      if (!enumerate(child, most, search)) return false;
    }
    return true;
  }

  double bound_by_intervals(const BoxRequest& request) {
    for (int j = 0; j < boxed_.variable_count(); ++j) {
      boxed_.variables[j].lower = request.lower[j];
      boxed_.variables[j].upper = request.upper[j];
    }
    work_ += work_rate::checked_item * item_count(model_);
    NodeFacts facts(boxed_);
    return -at_least(largest_value(facts, boxed_.objective, -1));
  }

  const Configuration& configuration(const Assignment& assignment, const StopRule& stop) {
    std::unique_ptr<Configuration>& entry = configurations_[assignment];
    if (entry) return *entry;
    entry = std::make_unique<Configuration>();
    simplify(assignment, *entry, stop);
    const Problem& problem = entry->problem;
    if (!problem.infeasible) entry->relaxator = make_within(problem.model, {most_configured_independents, 0}, stop);
    work_ += work_rate::presolved_item * item_count(model_) + work_rate::lifted_item * item_count(problem.model);
    return *entry;
  }

  /// These rules keep every feasible point, so a node's box stays valid for the variables that are left.
  void simplify(const Assignment& assignment, Configuration& result, const StopRule& stop) const {
    const Options options;
    PresolveLimits limits(options, stop);
    Workspace work(model_, options, limits);
    for (std::size_t k = 0; k < discrete_.size(); ++k) work.tighten(discrete_[k], Interval::point(assignment[k]));
    long changes = -1;
    for (int round = 0;
         round < most_simplifying_rounds && std::exchange(changes, work.change_count()) != work.change_count();
         ++round) {
      for (const auto rule : {remove_fixed_variables, join_opposite_rows, merge_parallel_rows, simplify_rows,
                              remove_fixed_variables, aggregate_variables}) {
        if (!work.infeasible) rule(work);
      }
    }
    if (!work.infeasible) drop_idle_rows(work);
    result.problem.infeasible = work.infeasible;
    if (work.infeasible) return;
    for (int j = 0; j < model_.variable_count(); ++j) {
      if (!work.is_removed(j)) result.original_of.push_back(j);
    }
    result.problem.original.variables = model_.variables;
    work.finish(result.problem);
  }

  BoxBound bound_within(const Configuration& fixed, BoxRequest request) {
    lower_.clear();
    upper_.clear();
    for (const int j : fixed.original_of) {
      lower_.push_back(request.lower[j]);
      upper_.push_back(request.upper[j]);
    }
    request.lower = lower_;
    request.upper = upper_;
    BoxBound result = fixed.relaxator->bound(request);
    const auto renumber = [&](std::vector<BoundChange>& changes) {
      for (BoundChange& change : changes) change.variable = fixed.original_of[change.variable];
    };
    renumber(result.changes);
    std::ranges::for_each(result.children, renumber);
    if (!result.x.empty()) result.x = fixed.problem.to_original.apply(result.x);
    for (std::vector<double>& point : result.points) point = fixed.problem.to_original.apply(point);
    return result;
  }

  const Model& model_;
  Model boxed_;  ///< With the bounds of the last node that intervals bounded.
  std::vector<int> discrete_;
  std::map<Assignment, std::unique_ptr<Configuration>> configurations_;
  std::vector<double> lower_, upper_;
  double work_ = 0;  ///< Not yet reported.
};

bool is_superstructure(const Model& model) {
  const auto is_switch = [&](const LinearTerm& term) { return is_binary(model.variables[term.variable]); };
  const auto is_switched = [&](const Row& row) {
    return !row.body.is_linear() && std::ranges::any_of(row.body.linear, is_switch);
  };
  const auto is_fit = [](const Variable& variable) { return !variable.is_discrete() || is_binary(variable); };
  return model.variable_count() <= most_configured_variables && model.ordered_sets.empty() &&
         std::ranges::all_of(model.variables, is_fit) && std::ranges::any_of(model.rows, is_switched);
}

}  // namespace

std::unique_ptr<Relaxator> make_configuration_space(const Model& model, const StopRule& stop) {
  if (!is_superstructure(model)) return nullptr;
  auto space = std::make_unique<ConfigurationSpace>(model);
  return space->is_applicable(stop) ? std::move(space) : nullptr;
}

}  // namespace minlp::reduced_space

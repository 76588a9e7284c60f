#pragma once

#include <initializer_list>
#include <optional>
#include <utility>
#include <vector>

#include "worker/heuristics/heuristic.hpp"
#include "worker/relaxation/grg_relaxation.hpp"
#include "worker/search/sub_search.hpp"

namespace minlp::test {

/// Shorthand for writing small models.
struct Builder {
  Model model;

  ExprId variable(double lower, double upper, Domain domain = Domain::continuous) {
    model.variables.push_back({.lower = lower, .upper = upper, .domain = domain});
    return model.graph.variable(model.variable_count() - 1);
  }
  ExprId binary() { return variable(0, 1, Domain::integer); }
  ExprId number(double value) { return model.graph.constant(value); }
  ExprId of(Op op, ExprId operand) { return model.graph.apply(op, {operand}); }
  ExprId sum(const std::vector<ExprId>& terms) { return model.graph.apply(Op::sum, terms); }
  ExprId product(ExprId a, ExprId b) { return model.graph.apply(Op::multiply, {a, b}); }
  ExprId times(double factor, ExprId a) { return product(number(factor), a); }
  ExprId square(ExprId a) { return product(a, a); }
  void row(double lower, ExprId body, double upper) {
    model.rows.push_back({.lower = lower, .upper = upper, .body = to_function(model.graph, body)});
  }
  Model minimise(ExprId objective) {
    model.objective = to_function(model.graph, objective);
    return std::move(model);
  }
};

/// A search with no tree and no presolve, so that whatever it finds is the heuristics' doing.
class Rig final : public SearchContext {
 public:
  Rig(const Model& model, bool convex) : problem_{.original = model, .model = model, .convex = convex} {
    for (int j = 0; j < model.variable_count(); ++j) {
      problem_.to_original.variables.push_back({.linear = {{j, 1}}});
      lower_.push_back(model.variables[j].lower);
      upper_.push_back(model.variables[j].upper);
    }
  }

  Options settings;
  StopRule stop_rule;
  int worker = 0;
  int workers = 1;
  bool stops_at_first_point = false;

  /// The schedule's work at the root, and then at the same node as if the tree had grown by so many nodes.
  void run_schedule(int nodes = 0) {
    GrgRelaxation relaxation(*this);
    HeuristicNode node = solve_root(relaxation);
    HeuristicSchedule schedule(*this, make_sub_search(*this));
    schedule.run(node, relaxation, infinity);
    node.depth = 1;
    for (int k = 0; k < nodes; ++k) {
      ++statistics_.nodes;
      schedule.run(node, relaxation, infinity);
    }
  }

  /// One heuristic alone, so many times at the root.
  void run(std::unique_ptr<Heuristic> (*make)(HeuristicWorkspace&), int times) {
    GrgRelaxation relaxation(*this);
    const HeuristicNode node = solve_root(relaxation);
    const std::unique_ptr<SubSolver> sub_solver = make_sub_search(*this);
    HeuristicWorkspace workspace(*this, sub_solver.get());
    const std::unique_ptr<Heuristic> heuristic = make(workspace);
    for (int k = 0; k < times && heuristic->is_ready(); ++k) {
      workspace.allow(budget);
      heuristic->run(node, relaxation);
    }
  }

  HeuristicNode solve_root(Relaxation& relaxation) {
    const NlpResult result = relaxation.solve({.lower = lower_, .upper = upper_});
    x_.assign(relaxation.x().begin(), relaxation.x().end());
    return {lower_, upper_, x_, relaxation.warm_start(), result.objective, 0};
  }

  double best() const { return incumbent_ ? incumbent_->objective : infinity; }

  const Problem& problem() const override { return problem_; }
  const Options& options() const override { return settings; }
  const StopRule& stop() const override { return stop_rule; }
  int worker_index() const override { return worker; }
  int worker_count() const override { return workers; }
  const Solution* incumbent() const override { return incumbent_ ? &*incumbent_ : nullptr; }
  double cutoff() const override { return best() - gap; }
  Statistics& statistics() override { return statistics_; }
  Profile& profile() override { return profile_; }
  std::optional<double> offer(std::span<const double> x) override {
    const std::optional<Solution> solution = problem_.verify(x);
    if (!solution) return std::nullopt;
    if (solution->objective < best()) incumbent_ = solution;
    if (stops_at_first_point) stop_rule.deadline = StopRule::Clock::now();
    return solution->objective;
  }

 private:
  static constexpr double budget = 1000;
  static constexpr double gap = 1e-6;

  Problem problem_;
  std::vector<double> lower_, upper_, x_;
  std::optional<Solution> incumbent_;
  Statistics statistics_;
  Profile profile_;
};

}  // namespace minlp::test

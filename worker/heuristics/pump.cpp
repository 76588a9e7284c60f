#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "worker/branching/branching_rule.hpp"
#include "worker/grg/grg.hpp"
#include "worker/heuristics/heuristic.hpp"
#include "worker/tolerances.hpp"

namespace minlp {
namespace {

constexpr int most_rounds = 50;
/// How far a target is shaken when the pump has stalled, as a share of the way to the next member.
constexpr double shake = 0.7;

/// The feasibility pump of Fischetti, Glover and Lodi, with an NLP as its projection (Bonami and Gonçalves): it rounds,
/// finds the nearest point of the relaxation, and repeats until the two meet.
class Pump final : public Heuristic {
 public:
  explicit Pump(HeuristicWorkspace& workspace) : workspace_(workspace), order_(workspace.discrete) {}

  bool is_ready() const override { return workspace_.context.incumbent() == nullptr; }

  void run(const HeuristicNode& node, Relaxation& /*relaxation*/) override {
    if (!projection_) build_projection();
    x_.assign(node.x.begin(), node.x.end());
    std::shared_ptr<const WarmStart> start;
    double last_distance = infinity;
    bool is_stalled = false;
    for (int round = 0; round < most_rounds && !workspace_.is_exhausted(); ++round) {
      round_point(is_stalled);
      aim_at_rounding();
      const NlpResult result = projection_->solve({.lower = lower_,
                                                   .upper = upper_,
                                                   .start = start ? start : start_at(x_),
                                                   .iteration_limit = workspace_.iteration_limit(),
                                                   .work_limit = workspace_.clock_limit(),
                                                   .accuracy = search_tolerance::projection_accuracy},
                                                  workspace_.context.stop());
      workspace_.context.statistics().grg_iterations += result.iterations;
      workspace_.context.charge(result.work);
      workspace_.charge(work_of_a_solve);
      if (!result.feasible) return;
      start = projection_->warm_start();
      x_.assign(projection_->x().begin(), projection_->x().end());
      if (is_integral() && workspace_.complete(std::span(x_).first(workspace_.model.variable_count()))) return;
      const double distance = distance_to_rounding();
      is_stalled = distance >= last_distance - integrality_tolerance;
      last_distance = is_stalled ? infinity : distance;
    }
  }

 private:
  /// The objective is the sum of slope × x + curvature × x² over the discrete variables. Its coefficients are further
  /// variables, fixed by their bounds, so that one solver serves every round.
  void build_projection() {
    model_ = workspace_.model;
    ExpressionGraph& graph = model_.graph;
    std::vector<ExprId> terms;
    const auto add_coefficient = [&] {
      model_.variables.emplace_back();
      return graph.variable(model_.variable_count() - 1);
    };
    for (const int j : workspace_.discrete) {
      const ExprId x = graph.variable(j);
      terms.push_back(graph.apply(Op::multiply, {add_coefficient(), x}));
      if (has_inner_members(j)) {
        terms.push_back(graph.apply(Op::multiply, {add_coefficient(), graph.apply(Op::multiply, {x, x})}));
      }
    }
    model_.objective = {.nonlinear = graph.apply(Op::sum, terms)};
    for (const Variable& variable : model_.variables) {
      lower_.push_back(variable.lower);
      upper_.push_back(variable.upper);
    }
    projection_.emplace(model_, false);
  }

  bool has_inner_members(int j) const {
    const Variable& variable = workspace_.model.variables[j];
    return !std::isfinite(variable.lower) || variable.step(variable.lower, +1) < variable.upper;
  }

  void round_point(bool shakes) {
    rounded_ = x_;
    for (const int j : order_) {
      if (!shakes) break;
      const Variable& variable = workspace_.model.variables[j];
      const double member = variable.nearest(x_[j]);
      const bool is_member = std::abs(x_[j] - member) <= integrality_tolerance;
      const double neighbour = variable.step(member, is_member ? workspace_.random.sign() : (x_[j] > member ? +1 : -1));
      const double reach = is_member ? 0.5 + 1.0 / static_cast<double>(order_.size()) : shake;
      if (std::isfinite(neighbour)) rounded_[j] += workspace_.random.uniform(0, reach) * (neighbour - member);
    }
    workspace_.random.shuffle(order_);
    std::ranges::stable_sort(order_, {},
                             [&](int j) { return std::abs(x_[j] - workspace_.model.variables[j].nearest(x_[j])); });
    workspace_.enter_root();
    // After a dead end, the variables that are still free are rounded without regard to the rows.
    workspace_.fix_in_turn(order_, rounded_, infinity);
    for (const int j : order_) rounded_[j] = workspace_.nearest(j, rounded_[j]);
    workspace_.enter_root();
  }

  /// At an end of its range a variable's distance is linear. Inside, the square stands in for it.
  void aim_at_rounding() {
    x_.resize(model_.variable_count());
    int next = workspace_.model.variable_count();
    const auto set_coefficient = [&](double value) {
      x_[next] = lower_[next] = upper_[next] = value;
      ++next;
    };
    for (const int j : workspace_.discrete) {
      const bool is_inside = lower_[j] < rounded_[j] && rounded_[j] < upper_[j];
      set_coefficient(is_inside ? -2 * rounded_[j] : (rounded_[j] == lower_[j] ? 1 : -1));
      if (has_inner_members(j)) set_coefficient(is_inside ? 1 : 0);
    }
  }

  double distance_to_rounding() const {
    double distance = 0;
    for (const int j : order_) distance += std::abs(x_[j] - rounded_[j]);
    return distance;
  }

  bool is_integral() const {
    return std::ranges::all_of(order_, [&](int j) {
      return std::abs(x_[j] - workspace_.model.variables[j].nearest(x_[j])) <= search_tolerance::projection_accuracy;
    });
  }

  HeuristicWorkspace& workspace_;
  Model model_;
  std::optional<Grg> projection_;
  std::vector<int> order_;
  std::vector<double> lower_, upper_, x_, rounded_;
};

}  // namespace

std::unique_ptr<Heuristic> make_pump(HeuristicWorkspace& workspace) { return std::make_unique<Pump>(workspace); }

}  // namespace minlp

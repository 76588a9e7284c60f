#include "worker/relaxation/convex/formulation.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "common/model/algebra/quadratic_form.hpp"
#include "common/model/box.hpp"
#include "common/model/convexity.hpp"
#include "common/model/intervals/node_facts.hpp"
#include "common/model/point_check.hpp"
#include "common/model/propagation.hpp"
#include "worker/relaxation/convex/split_cones.hpp"
#include "worker/relaxation/convex/tolerances.hpp"

namespace minlp {
namespace {

/// square × x² + slope × x + constant.
struct Parabola {
  int variable = unit_variable;
  double square = 0;
  double slope = 0;
  double constant = 0;
};

struct LinearSum {
  std::map<int, double> coefficients;
  double constant = 0;

  std::vector<LinearTerm> terms() const {
    std::vector<LinearTerm> result;
    for (const auto& [j, coefficient] : coefficients) {
      if (coefficient != 0) result.push_back({j, coefficient});
    }
    return result;
  }
};

class Formulator {
 public:
  Formulator(Model model, bool splits)
      : model_(std::move(model)), curvature_(model_), splits_(splits), column_count_(model_.variable_count()) {}

  Formulation run() {
    for (const Row& row : model_.rows) add(row);
    LinearSum objective = linear_part(model_.objective, 1);
    if (!model_.objective.is_linear()) lift(summands(model_.objective, 1), objective);
    result_.cost.resize(column_count_);
    for (const auto& [j, coefficient] : objective.coefficients) result_.cost[j] = coefficient;
    result_.constant_cost = objective.constant;
    result_.graph = std::move(model_.graph);
    if (splits_) split_cones(result_);
    return std::move(result_);
  }

 private:
  static LinearSum linear_part(const Function& function, double sign) {
    LinearSum sum{.constant = sign * function.constant};
    for (const auto& [j, coefficient] : function.linear) sum.coefficients[j] = sign * coefficient;
    return sum;
  }

  void add(const Row& row) {
    const Function& body = row.body;
    if (row.lower == -infinity && row.upper == infinity) return;
    if (body.is_linear()) {
      result_.rows.push_back({body.linear, row.lower - body.constant, row.upper - body.constant});
      return;
    }
    const double sign = row.upper < infinity ? 1 : -1;
    const double limit = sign > 0 ? row.upper : -row.lower;
    LinearSum sum = linear_part(body, sign);
    const std::vector<WeightedTerm> parts = summands(body, sign);
    if (parts.size() == 1) {
      result_.constraints.push_back({parts[0].weight, parts[0].expression, sum.terms(), limit - sum.constant});
      return;
    }
    lift(parts, sum);
    result_.rows.push_back({sum.terms(), -infinity, limit - sum.constant});
  }

  std::vector<WeightedTerm> summands(const Function& function, double sign) {
    if (!splits_) return {{sign, function.nonlinear}};
    return convex_summands(model_, curvature_, function.nonlinear, sign);
  }

  /// Adds the summands to `sum` as columns. Parabolas in one variable all share the column of its square.
  void lift(std::span<const WeightedTerm> parts, LinearSum& sum) {
    for (const WeightedTerm& part : parts) {
      const std::optional<Parabola> parabola = as_parabola(part);
      if (!parabola) {
        add_column(part, sum);
        continue;
      }
      const ExprId x = model_.graph.variable(parabola->variable);
      const ExprId square = model_.graph.apply(Op::power, {x, model_.graph.constant(2)});
      add_column({parabola->square, square}, sum);
      sum.coefficients[parabola->variable] += parabola->slope;
      sum.constant += parabola->constant;
    }
  }

  std::optional<Parabola> as_parabola(const WeightedTerm& part) const {
    const std::vector<int> variables = variables_of(model_.graph, part.expression);
    if (variables.size() != 1) return std::nullopt;
    const Variable& variable = model_.variables[variables[0]];
    if (std::max(-variable.lower, variable.upper) > convex_tolerance::largest_expanded_bound) return std::nullopt;
    const Terms sum = terms_of(model_.graph, part.expression, part.weight);
    const auto form = expand_quadratic(model_.graph, sum.terms, sum.constant);
    if (!form) return std::nullopt;
    Parabola parabola{variables[0]};
    for (const auto& [first, second, coefficient] : *form) {
      (first != unit_variable    ? parabola.square
       : second != unit_variable ? parabola.slope
                                 : parabola.constant) = coefficient;
    }
    return parabola.square > 0 ? std::optional(parabola) : std::nullopt;
  }

  /// An extreme weight makes up for an extreme size of its expression, so the column takes most of it in.
  void add_column(const WeightedTerm& part, LinearSum& sum) {
    const auto [entry, is_new] =
        constraint_of_.try_emplace({part.expression, part.weight > 0}, result_.constraints.size());
    if (is_new) {
      const double outside = std::clamp(std::abs(part.weight), 1 / convex_tolerance::largest_column_weight,
                                        convex_tolerance::largest_column_weight);
      result_.constraints.push_back({part.weight / outside, part.expression, {{column_count_++, -1}}, 0});
    }
    const ConvexConstraint& constraint = result_.constraints[entry->second];
    sum.coefficients[constraint.linear[0].variable] += part.weight / constraint.weight;
  }

  Model model_;
  CurvatureAnalysis curvature_;
  bool splits_;
  int column_count_;
  std::map<std::pair<ExprId, bool>, std::size_t> constraint_of_;
  Formulation result_;
};

}  // namespace

bool has_outer_approximation(const Model& model) {
  return std::ranges::none_of(model.rows, [](const Row& row) {
    return !row.body.is_linear() && row.lower > -infinity && row.upper < infinity;
  });
}

Formulation formulate(Model model, bool splits) { return Formulator(std::move(model), splits).run(); }

std::vector<double> with_summands(const Formulation& formulation, std::span<const double> x) {
  const std::vector<double> values = evaluate_graph(formulation.graph, x);
  std::vector<double> point(x.begin(), x.end());
  point.resize(formulation.cost.size());
  const auto fill = [&](const ConvexConstraint& constraint) {
    const auto& [weight, expression, linear, limit] = constraint;
    if (linear.size() == 1 && linear[0].variable >= std::ssize(x))
      point[linear[0].variable] = weight * values[expression];
  };
  std::ranges::for_each(formulation.constraints, fill);
  for (const SplitCone& cone : formulation.cones) {
    fill(cone.whole);
    fill_leg_columns(cone, point);
  }
  return point;
}

std::vector<Interval> implied_ranges(const Formulation& formulation, Model model) {
  std::vector<Interval> ranges(formulation.cost.size());
  Box box(model);
  if (!Propagator(model).propagate_all(box.lower, box.upper)) return ranges;
  for (int j = 0; j < model.variable_count(); ++j) {
    model.variables[j].lower = box.lower[j];
    model.variables[j].upper = box.upper[j];
    ranges[j] = box[j];
  }
  model.graph = formulation.graph;
  NodeFacts facts(model);
  for (const auto& [weight, expression, linear, limit] : formulation.constraints) {
    if (linear.size() != 1 || linear[0].variable < model.variable_count()) continue;
    if (const Interval range = facts.range(expression); !range.is_empty()) ranges[linear[0].variable] = weight * range;
  }
  for (Interval& range : ranges) {
    range = {range.lower - (1 + std::abs(range.lower)), range.upper + (1 + std::abs(range.upper))};
  }
  return ranges;
}

}  // namespace minlp

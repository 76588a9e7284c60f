// The perspective of a convex function is its hull, and is left alone. That of a nonconvex one (Furman, Sawaya and
// Grossmann, 2020) only wraps each variable in a quotient that ranges over 1 / ε. Since the copies v are zero while the
// binary y is, any term N(v, y) equals
//
//     N(w, 1) + (1 - y) (N(0, 0) - N(m, 1)),    w = v + (1 - y) m,
//
// where m is a point of the box that the copies have while y is 1. So w never leaves that box.
#include "common/presolve/reduce/perspectives.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <optional>

#include "common/model/algebra/functions.hpp"
#include "common/model/algebra/terms.hpp"

#include "common/model/curvature/nearly_convex.hpp"
#include "common/model/curvature/prover.hpp"
#include "common/presolve/tolerances.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

Copy as_copy(const Model& model, int j, std::span<const int> rows) {
  Copy copy{.when_on = bounds_of(model.variables[j])};
  Interval when_off = copy.when_on;
  for (const int i : rows) {
    const Function& body = model.rows[i].body;
    const LinearTerm& other = body.linear[0].variable == j ? body.linear.back() : body.linear[0];
    if (!body.is_linear() || body.linear.size() != 2 || !is_binary(model.variables[other.variable])) {
      copy.other_rows.push_back(i);
      continue;
    }
    if (copy.binary >= 0 && copy.binary != other.variable) return {};
    copy.binary = other.variable;
    copy.switching_rows.push_back(i);
    const Rounded coefficient = Rounded::datum(coefficient_of(body, j));
    const Interval terms = allowed_for_terms(model.rows[i]);
    when_off = intersection(when_off, divided_outward(terms, coefficient));
    copy.when_on = intersection(copy.when_on, divided_outward(sides_less(terms, other.coefficient), coefficient));
  }
  const bool is_bounded = !copy.when_on.is_empty() && std::isfinite(copy.when_on.upper - copy.when_on.lower);
  return is_bounded && when_off == Interval::point(0) ? copy : Copy{};
}

class PerspectiveRemover {
 public:
  explicit PerspectiveRemover(Workspace& work)
      : work_(work), model_(work.model), graph_(work.model.graph), copies_(find_copies(work)) {}

  void run() {
    std::map<int, Unit> units = find_units();
    for (auto& [binary, unit] : units) {
      if (!unit.is_nonconvex || work_.must_stop()) continue;
      if (!choose_resting_point(binary, unit)) continue;
      shift_copies(binary, unit);
      work_.count("units without a perspective");
    }
    for (const int k : functions_) restate(k < model_.row_count() ? model_.rows[k].body : model_.objective);
    work_.apply_eliminations();
  }

 private:
  /// The terms in one binary and its copies.
  struct Unit {
    std::vector<ExprId> terms;
    std::map<int, double> resting_point;  ///< m, by copy.
    bool is_nonconvex = false;
  };

  /// The binary of a term that has it and some of its copies, and nothing else; or -1.
  int binary_of(std::span<const int> variables) const {
    const auto binary = std::ranges::find_if(variables, [&](int j) { return is_binary(model_.variables[j]); });
    if (binary == variables.end() || variables.size() < 2) return -1;
    const auto belongs = [&](int j) { return j == *binary || copies_[j].binary == *binary; };
    return std::ranges::all_of(variables, belongs) ? *binary : -1;
  }

  /// A plain product with the binary is left alone, since it may be what makes its row a cone.
  bool divides_by(ExprId term, int binary) const {
    return std::ranges::any_of(nodes_below(graph_, {&term, 1}), [&](ExprId id) {
      const Op op = graph_.node(id).op;
      const std::span<const ExprId> operands = graph_.operands(id);
      const bool is_reciprocal = op == Op::power && constant_value(graph_, operands[1]).value_or(0) < 0;
      return (op == Op::divide || is_reciprocal) &&
             variables_of(graph_, operands[is_reciprocal ? 0 : 1]) == std::vector{binary};
    });
  }

  std::map<int, Unit> find_units() {
    std::map<int, Unit> units;
    ConvexityProver prover(model_);
    for (int k = 0; k <= model_.row_count() && !work_.must_stop(); ++k) {
      if (model_.function(k).is_linear()) continue;
      std::optional<bool> is_convex;
      for (const WeightedTerm& term : terms_of(graph_, model_.function(k).nonlinear).terms) {
        const std::vector<int> variables = variables_of(graph_, term.expression);
        const int binary = binary_of(variables);
        if (binary < 0 || !divides_by(term.expression, binary)) continue;
        if (!is_convex) {
          is_convex = is_convex_function(model_, k, prover);
          functions_.push_back(k);
        }
        Unit& unit = units[binary];
        unit.terms.push_back(term.expression);
        unit.is_nonconvex = unit.is_nonconvex || !*is_convex;
        for (const int j : variables) {
          if (j != binary) unit.resting_point[j] = 0;
        }
      }
    }
    return units;
  }

  ExprId substituted(ExprId term, int binary, double value, const std::function<ExprId(int)>& of_copy) {
    return copy_expressions(graph_, {&term, 1}, graph_, [&](ExprId id) {
      const ExprNode node = graph_.node(id);
      if (node.op != Op::variable) return no_expression;
      return node.index == binary ? graph_.constant(value) : of_copy(node.index);
    })[0];
  }

  /// N(0, 0) - N(m, 1), but without the constant of N(·, 1), which would cancel and leave its rounding in the rows of
  /// a unit that is off. None if either is undefined or large.
  std::optional<double> constant_when_off(ExprId term, int binary, const Unit& unit) {
    Function on = to_function(graph_, substituted(term, binary, 1, [&](int j) { return graph_.variable(j); }));
    on.constant = 0;
    const ExprId resting = substituted(to_expression(graph_, on), binary, 1,
                                       [&](int j) { return graph_.constant(unit.resting_point.at(j)); });
    const ExprId off = substituted(term, binary, 0, [&](int) { return graph_.constant(0); });
    const double at_zero = constant_value(graph_, off).value_or(infinity);
    const double at_rest = constant_value(graph_, resting).value_or(infinity);
    if (!(std::abs(at_zero) + std::abs(at_rest) < presolve_tolerance::largest_resting_value)) return std::nullopt;
    return cancelling_sum(at_zero, -at_rest);
  }

  /// The point nearest to zero moves the fewest copies. A term may have a pole there.
  bool choose_resting_point(int binary, Unit& unit) {
    for (const bool takes_middle : {false, true}) {
      for (auto& [j, value] : unit.resting_point) {
        const Interval range = copies_[j].when_on;
        value = takes_middle ? (range.lower + range.upper) / 2 : std::clamp(0.0, range.lower, range.upper);
      }
      const auto is_defined = [&](ExprId term) { return constant_when_off(term, binary, unit).has_value(); };
      if (std::ranges::all_of(unit.terms, is_defined)) return true;
    }
    return false;
  }

  void shift_copies(int binary, const Unit& unit) {
    std::map<int, ExprId> shifted;
    for (const auto& [j, rest] : unit.resting_point) shifted[j] = rest == 0 ? graph_.variable(j) : shift(j, rest);
    for (const ExprId term : unit.terms) {
      Function& restated = restated_[term] =
          to_function(graph_, substituted(term, binary, 1, [&](int j) { return shifted.at(j); }));
      const double when_on = std::exchange(restated.constant, constant_when_off(term, binary, unit).value_or(0));
      restated.linear.push_back({binary, cancelling_sum(when_on, -restated.constant)});
      gather_terms(restated.linear);
    }
  }

  ExprId shift(int j, double rest) {
    const Copy& copy = copies_[j];
    const Variable old = model_.variables[j];
    const ExprId shifted = work_.add_variable(old.name, copy.when_on);
    const double initial_truth = model_.variables[copy.binary].initial.value_or(0);
    if (old.initial) model_.variables.back().initial = *old.initial + (1 - initial_truth) * rest;
    if (work_.watched) work_.watched->x.push_back(work_.watched->x[j] + (1 - work_.watched->x[copy.binary]) * rest);
    work_.eliminate(j, {-rest, {{copy.binary, rest}, {model_.variable_count() - 1, 1}}});
    return shifted;
  }

  void restate(Function& function) {
    Terms sum = terms_of(graph_, function.nonlinear);
    const auto is_restated = [&](const WeightedTerm& term) { return restated_.contains(term.expression); };
    if (std::ranges::none_of(sum.terms, is_restated)) return;
    std::vector<WeightedTerm> kept;
    function.nonlinear = no_expression;
    for (const WeightedTerm& term : sum.terms) {
      if (!is_restated(term)) {
        kept.push_back(term);
        continue;
      }
      Function part = restated_[term.expression];
      if (!part.is_linear()) kept.push_back({term.weight, std::exchange(part.nonlinear, no_expression)});
      add_multiple(graph_, function, term.weight, part);
    }
    replace_nonlinear_part(graph_, function, sum_of(graph_, kept, sum.constant));
  }

  Workspace& work_;
  Model& model_;
  ExpressionGraph& graph_;
  std::vector<Copy> copies_;
  std::vector<int> functions_;  ///< Those with a unit's term.
  std::map<ExprId, Function> restated_;
};

bool has_nonlinear_binary(const Model& model) {
  if (std::ranges::none_of(model.variables, &Variable::is_discrete)) return false;
  const std::vector<Column> columns = columns_of(model);
  for (int j = 0; j < model.variable_count(); ++j) {
    if (columns[j].is_nonlinear && is_binary(model.variables[j])) return true;
  }
  return false;
}

}  // namespace

std::vector<Copy> find_copies(const Workspace& work) {
  const Model& model = work.model;
  std::vector<std::vector<int>> rows_of(model.variables.size());
  for (int i = 0; i < model.row_count(); ++i) {
    for (const LinearTerm& term : model.rows[i].body.linear) rows_of[term.variable].push_back(i);
  }
  std::vector<Copy> copies(model.variables.size());
  for (int j = 0; j < model.variable_count(); ++j) {
    if (!model.variables[j].is_discrete() && work.can_eliminate(j)) copies[j] = as_copy(model, j, rows_of[j]);
  }
  return copies;
}

void remove_perspectives(Workspace& work) {
  if (has_nonlinear_binary(work.model)) PerspectiveRemover(work).run();
}

}  // namespace minlp

#include "common/model/polish.hpp"

#include <Eigen/SparseCholesky>
#include <algorithm>
#include <cmath>

#include "common/model/algebra/functions.hpp"
#include "common/model/evaluator.hpp"
#include "common/model/intervals/outer_function.hpp"
#include "common/model/point_check.hpp"
#include "common/model/rounded_value.hpp"
#include "common/model/tolerances.hpp"

namespace minlp {
namespace {

constexpr int most_steps = 6;
// A row is held on its side once it is missed by this share of the tolerance.
constexpr double held_share = 0.1;
// A step into a domain goes this many times as far as its edge, so that rounding leaves it inside.
constexpr double edge_overshoot = 2;

std::vector<ExprId> nonlinear_parts(const Model& model) {
  std::vector<ExprId> parts;
  for (const Row& row : model.rows) {
    if (!row.body.is_linear()) parts.push_back(row.body.nonlinear);
  }
  return parts;
}

class Polisher {
 public:
  Polisher(const Model& model, double tolerance, RowRounding rounding)
      : model_(model),
        tolerance_(tolerance),
        rounding_(rounding),
        evaluator_(model.graph, model.variable_count(), nonlinear_parts(model)) {}

  std::optional<std::vector<double>> run(std::span<const double> start, bool leaves_bounds) {
    begin(start, leaves_bounds);
    for (int step = 0;; ++step) {
      const PointCheck check = check_point(model_, x_, tolerance_);
      if (check.is_strictly_feasible() && (rounding_ == RowRounding::excuses || !check.is_excused)) return x_;
      const bool is_defined = std::isfinite(check.violation) && std::isfinite(check.objective);
      if (step == most_steps || !(is_defined ? move() : enter_domains())) return std::nullopt;
    }
  }

 private:
  void begin(std::span<const double> start, bool leaves_bounds) {
    x_.assign(start.begin(), start.begin() + model_.variable_count());
    units_.assign(x_.size(), 0);
    targets_.assign(model_.rows.size(), std::nullopt);
    for (int j = 0; j < model_.variable_count(); ++j) {
      const Variable& variable = model_.variables[j];
      if (variable.is_discrete()) continue;
      x_[j] = std::min(std::max(x_[j], variable.lower), variable.upper);
      const bool is_inside = variable.lower < x_[j] && x_[j] < variable.upper;
      if (is_inside || (leaves_bounds && variable.lower < variable.upper)) units_[j] = std::max(1.0, std::abs(x_[j]));
    }
    for (const SpecialOrderedSet& set : model_.ordered_sets) {
      for (const int j : set.variables) units_[j] = x_[j] == 0 ? 0 : units_[j];
    }
  }

  /// In the variables' units. `part` is the place of the row among the nonlinear ones.
  std::vector<LinearTerm> slopes_of(const Function& body, int part) {
    std::vector<LinearTerm> slopes = body.linear;
    if (!body.is_linear()) {
      const std::span<const int> variables = evaluator_.variables(part);
      std::vector<double> gradient(variables.size());
      evaluator_.value_and_gradient(part, x_, gradient);
      for (std::size_t k = 0; k < variables.size(); ++k) slopes.push_back({variables[k], gradient[k]});
      gather_terms(slopes);
    }
    std::erase_if(slopes, [&](const LinearTerm& term) { return units_[term.variable] == 0; });
    for (LinearTerm& term : slopes) term.coefficient *= units_[term.variable];
    return slopes;
  }

  /// Moves each argument that lies within the tolerance outside its function's domain into it. False if there is none.
  bool enter_domains() {
    const std::vector<double> node_values = evaluate_graph(model_.graph, x_);
    bool has_changed = false;
    for (ExprId id = 0; id < model_.graph.size(); ++id) {
      const auto outer = std::isnan(node_values[id]) ? outer_function_of(model_.graph, id) : std::nullopt;
      if (!outer || outer->has_pole()) continue;
      const double argument = node_values[outer->operand];
      const double miss = std::clamp(argument, outer->domain().lower, outer->domain().upper) - argument;
      if (miss != 0 && std::abs(miss) <= tolerance_) has_changed = shift(outer->operand, miss) || has_changed;
    }
    return has_changed;
  }

  /// Changes an expression by at least about `change`, along its gradient.
  bool shift(ExprId expression, double change) {
    Evaluator evaluator(model_.graph, model_.variable_count(), {&expression, 1});
    const std::span<const int> variables = evaluator.variables(0);
    std::vector<double> slopes(variables.size());
    evaluator.value_and_gradient(0, x_, slopes);
    double squares = 0;
    for (std::size_t k = 0; k < slopes.size(); ++k) squares += std::pow(slopes[k] *= units_[variables[k]], 2);
    if (!(squares > 0) || squares == infinity) return false;
    std::vector<double> step(x_.size());
    for (std::size_t k = 0; k < slopes.size(); ++k) {
      const double wanted = edge_overshoot * change * slopes[k] / squares;
      if (wanted != 0) step[variables[k]] = std::copysign(std::max(std::abs(wanted), proof_tolerance::epsilon), wanted);
    }
    return take(step);
  }

  /// Solves [I Jᵀ; J 0] for the shortest step that puts the held rows on their sides.
  bool move() {
    const std::vector<double> node_values = evaluate_graph(model_.graph, x_);
    const int size = model_.variable_count();
    std::vector<Eigen::Triplet<double>> entries;
    entries.reserve(size);
    for (int j = 0; j < size; ++j) entries.emplace_back(j, j, 1);
    std::vector<double> residuals(size);
    for (int i = 0, part = -1; i < model_.row_count(); ++i) {
      const Row& row = model_.rows[i];
      if (!row.body.is_linear()) ++part;
      const RoundedSum value = rounded_value(model_, row.body, x_, node_values);
      if (row.lower == row.upper || difference(value, row.lower).value < -held_share * tolerance_)
        targets_[i] = row.lower;
      if (difference(value, row.upper).value > held_share * tolerance_) targets_[i] = row.upper;
      if (!targets_[i]) continue;
      const std::vector<LinearTerm> slopes = slopes_of(row.body, part);
      double length = 0;
      for (const LinearTerm& term : slopes) length = std::max(length, std::abs(term.coefficient));
      if (length == 0) continue;
      const auto place = static_cast<int>(residuals.size());
      for (const auto& [j, slope] : slopes) entries.emplace_back(place, j, slope / length);
      entries.emplace_back(place, place, -model_tolerance::polish_regularisation);
      residuals.push_back(-difference(value, *targets_[i]).value / length);
    }
    const auto order = std::ssize(residuals);
    if (order == size) return false;
    Eigen::SparseMatrix<double> matrix(order, order);
    matrix.setFromTriplets(entries.begin(), entries.end());
    const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factors(matrix);
    if (factors.info() != Eigen::Success) return false;
    const Eigen::VectorXd step = factors.solve(Eigen::Map<Eigen::VectorXd>(residuals.data(), order));
    return step.allFinite() && take({step.data(), x_.size()});
  }

  /// A variable that meets a bound stays there. False if nothing changed.
  bool take(std::span<const double> step) {
    bool has_changed = false;
    for (int j = 0; j < model_.variable_count(); ++j) {
      if (units_[j] == 0) continue;
      const double wanted = x_[j] + units_[j] * step[j];
      has_changed = has_changed || wanted != x_[j];
      x_[j] = std::min(std::max(wanted, model_.variables[j].lower), model_.variables[j].upper);
      if (x_[j] != wanted) units_[j] = 0;
    }
    return has_changed;
  }

  const Model& model_;
  double tolerance_;
  RowRounding rounding_;
  Evaluator evaluator_;
  std::vector<double> x_;
  std::vector<double> units_;                   ///< Zero for a variable that may not move.
  std::vector<std::optional<double>> targets_;  ///< The side on which each row is held.
};

}  // namespace

std::optional<std::vector<double>> polish(const Model& model, std::span<const double> x, double tolerance,
                                          RowRounding rounding) {
  if (std::ranges::all_of(model.variables, &Variable::is_discrete)) return std::nullopt;
  Polisher polisher(model, tolerance, rounding);
  std::optional<std::vector<double>> point = polisher.run(x, false);
  return point ? point : polisher.run(x, true);
}

}  // namespace minlp

#include "worker/relaxation/reduced_space/elimination.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <utility>

#include "common/model/intervals/outward.hpp"
#include "worker/lifting/column_arguments.hpp"
#include "worker/lifting/solved_forms.hpp"
#include "worker/relaxation/reduced_space/balls.hpp"
#include "worker/relaxation/reduced_space/tolerances.hpp"

namespace minlp::reduced_space {
namespace {

struct Definition {
  int row;
  int variable;
};

/// Orders the equalities from the last to be solved to the first: a variable that only one of the remaining rows reads
/// can be solved for after all the others. Where there is none, a row is torn and stays a constraint. Linear in time.
class Peeling {
 public:
  explicit Peeling(const Lifting& lifting)
      : lifting_(lifting),
        readers_(lifting.column_count()),
        rows_of_(lifting.variable_count()),
        is_open_(lifting.source.rows.size()) {
    for (int i = 0; i < lifting.source.row_count(); ++i) {
      if (!is_equation(lifting.source.rows[i])) continue;
      is_open_[i] = 1;
      for (const LinearTerm& term : terms(i)) {
        ++readers_[term.variable];
        if (term.variable < lifting.variable_count()) rows_of_[term.variable].push_back(i);
      }
    }
    for (int j = lifting.column_count() - 1; j >= lifting.variable_count(); --j) {
      if (readers_[j] == 0) continue;
      for (const int argument : arguments_of(lifting, j)) ++readers_[argument];
    }
    for (int j = 0; j < lifting.variable_count(); ++j) offer(j);
  }

  std::vector<Definition> run() && {
    for (int torn = static_cast<int>(is_open_.size()) - 1; torn >= 0; --torn) {
      for (; !ready_.empty(); ready_.pop_front()) solve(ready_.front());
      if (is_open_[torn] != 0) close(torn);
    }
    std::ranges::reverse(definitions_);
    return std::move(definitions_);
  }

 private:
  std::span<const LinearTerm> terms(int row) const { return lifting_.linear.rows[row].body.linear; }

  bool is_solvable(int column) const {
    if (column >= lifting_.variable_count() || readers_[column] != 1) return false;
    const Variable& variable = lifting_.source.variables[column];
    return !variable.is_discrete() && variable.lower < variable.upper;
  }

  void offer(int column) {
    if (!is_solvable(column)) return;
    for (const int row : rows_of_[column]) {
      if (is_open_[row] != 0) ready_.push_back(row);
    }
  }

  /// The variable with the widest term is the likeliest to have bounds that the row implies.
  void solve(int row) {
    if (is_open_[row] == 0) return;
    int best = -1;
    double widest = -1;
    for (const auto& [j, coefficient] : terms(row)) {
      const double reach = std::abs(coefficient) * width(bounds_of(lifting_.linear.variables[j]));
      if (!is_solvable(j) || reach <= widest) continue;
      best = j;
      widest = reach;
    }
    if (best < 0) return;
    definitions_.push_back({row, best});
    close(row);
  }

  void close(int row) {
    is_open_[row] = 0;
    std::vector<int> released;
    for (const LinearTerm& term : terms(row)) released.push_back(term.variable);
    for (std::size_t k = 0; k < released.size(); ++k) {
      const int column = released[k];
      if (--readers_[column] == 0) std::ranges::copy(arguments_of(lifting_, column), std::back_inserter(released));
      offer(column);
    }
  }

  const Lifting& lifting_;
  std::vector<int> readers_;  ///< By column: the open rows, and the columns that they need, which read it.
  std::vector<std::vector<int>> rows_of_;
  std::vector<char> is_open_;
  std::deque<int> ready_;
  std::vector<Definition> definitions_;
};

class Builder {
 public:
  explicit Builder(const Lifting& lifting) : lifting_(lifting), step_of_(lifting.column_count(), -1) {}

  /// False if the independent variables are unfit.
  bool add_independents(std::span<const Definition> definitions) {
    std::vector<char> is_defined(lifting_.variable_count());
    for (const Definition& definition : definitions) is_defined[definition.variable] = 1;
    for (int j = 0; j < lifting_.variable_count(); ++j) {
      if (is_defined[j] != 0 || range_of(j).is_point()) continue;
      if (!(magnitude(range_of(j)) < largest_number) || ++program_.independent_count > most_independents) return false;
      step_of_[j] = add({.kind = StepKind::independent, .range = range_of(j), .variable = j});
    }
    for (int j = 0; j < lifting_.variable_count(); ++j) {
      if (range_of(j).is_point()) step_of_[j] = add({.constant = range_of(j), .range = range_of(j), .variable = j});
    }
    return program_.independent_count > 0;
  }

  void define(Definition definition) {
    const auto [i, j] = definition;
    compute(lifting_.linear.rows[i].body.linear);
    Step step = solved_for(lifting_.linear.rows[i], j);
    step.variable = j;
    step.is_constraint = true;
    step_of_[j] = add(std::move(step));
  }

  void constrain(const Row& row) {
    compute(row.body.linear);
    add({.operands = in_steps(row.body.linear), .range = {row.lower, row.upper}, .is_constraint = true});
  }

  Program finish() && {
    const Function& objective = lifting_.linear.objective;
    compute(objective.linear);
    add({.operands = in_steps(objective.linear), .constant = Interval::point(objective.constant)});
    return std::move(program_);
  }

 private:
  Interval range_of(int column) const { return bounds_of(lifting_.linear.variables[column]); }

  int add(Step step) {
    program_.steps.push_back(std::move(step));
    return program_.size() - 1;
  }

  std::vector<LinearTerm> in_steps(std::vector<LinearTerm> terms) const {
    for (LinearTerm& term : terms) term.variable = step_of_[term.variable];
    return terms;
  }

  /// The rounding of each coefficient is within what the users of a step allow for.
  Step solved_for(const Row& row, int column) const {
    const double pivot = std::ranges::find(row.body.linear, column, &LinearTerm::variable)->coefficient;
    Step step{.constant = outward::quotient({row.lower, row.upper}, Interval::point(pivot)), .range = range_of(column)};
    for (const auto& [j, coefficient] : row.body.linear) {
      if (j != column) step.operands.push_back({step_of_[j], -coefficient / pivot});
    }
    return step;
  }

  /// Adds the auxiliary columns that the terms need.
  void compute(std::span<const LinearTerm> terms) {
    const auto is_missing = [&](int j) { return j >= lifting_.variable_count() && step_of_[j] < 0; };
    std::vector<int> pending;
    for (const LinearTerm& term : terms) pending.push_back(term.variable);
    while (!pending.empty()) {
      const int column = pending.back();
      const std::size_t waiting = pending.size();
      if (is_missing(column)) {
        std::ranges::copy_if(arguments_of(lifting_, column), std::back_inserter(pending), is_missing);
        if (pending.size() > waiting) continue;
        step_of_[column] = add(auxiliary(column));
      }
      pending.pop_back();
    }
  }

  Step auxiliary(int column) {
    if (lifting_.piece_of[column] < 0)
      return solved_for(lifting_.linear.rows[lifting_.defining_row_of[column]], column);
    Step step{.kind = StepKind::product, .range = range_of(column)};
    step.piece = lifting_.pieces[lifting_.piece_of[column]].get();
    for (const int argument : step.piece->columns().subspan(1)) step.operands.push_back({step_of_[argument]});
    switch (step.piece->kind()) {
      case PieceKind::product:
        break;
      case PieceKind::quotient:
        step.operands[1].variable = reciprocal_of(step.operands[1].variable);
        step.piece = own(make_product(0, 1, 2));
        break;
      case PieceKind::square:
        step.kind = StepKind::square;
        step.constant = Interval::point(offset_of(column));
        break;
      case PieceKind::curve:
        step.kind = StepKind::curve;
        break;
      case PieceKind::opaque:
        step.kind = StepKind::opaque;
    }
    return step;
  }

  double offset_of(int square) const {
    return std::ranges::lower_bound(lifting_.products, square, {}, &ProductColumn::column)->offset;
  }

  int reciprocal_of(int operand) {
    if (const auto found = reciprocals_.find(operand); found != reciprocals_.end()) return found->second;
    ExpressionGraph graph;
    const Leaf leaf{graph.variable(0)};
    const WeightedTerm term{1, graph.apply(Op::divide, {graph.constant(1), leaf.node})};
    const Interval range = program_.steps[operand].range;
    const Piece* piece = own(make_curve(0, 1, Formula(graph, {&term, 1}, {&leaf, 1}), range, false));
    return reciprocals_[operand] = add({.kind = StepKind::curve, .operands = {{operand}}, .piece = piece});
  }

  const Piece* own(std::unique_ptr<Piece> piece) { return program_.pieces.emplace_back(std::move(piece)).get(); }

  const Lifting& lifting_;
  Program program_;
  std::vector<int> step_of_;  ///< By column.
  std::map<int, int> reciprocals_;
};

/// Squares of linear functions alone need no special care: their Taylor models are exact.
void mark_residuals(Program& program) {
  std::vector<char> is_nonlinear;
  for (const Step& step : program.steps) {
    const auto inherits = [&](const LinearTerm& operand) { return is_nonlinear[operand.variable] != 0; };
    is_nonlinear.push_back(step.piece != nullptr || std::ranges::any_of(step.operands, inherits) ? 1 : 0);
  }
  std::vector<double> weights(program.size());
  weights.back() = 1;
  std::vector<int> squares;
  for (int s = program.objective(); s >= 0; --s) {
    const Step& step = program.steps[s];
    if (step.kind == StepKind::square && weights[s] > 0) {
      squares.push_back(s);
      program.has_residuals = program.has_residuals || is_nonlinear[step.operands[0].variable] != 0;
    }
    if (step.kind != StepKind::linear) continue;
    for (const auto& [operand, coefficient] : step.operands) weights[operand] += weights[s] * coefficient;
  }
  for (const int s : squares) program.steps[s].residual_weight = program.has_residuals ? weights[s] : 0;
}

}  // namespace

void Program::evaluate(std::span<double> values) const {
  std::vector<double> point;
  for (int s = independent_count; s < size(); ++s) {
    const Step& step = steps[s];
    if (step.piece == nullptr) {
      values[s] = midpoint(step.constant);
      for (const auto& [operand, coefficient] : step.operands) values[s] += coefficient * values[operand];
      continue;
    }
    point.assign(1, 0);
    for (const LinearTerm& operand : step.operands) point.push_back(values[operand.variable]);
    values[s] = step.piece->value(point);
  }
}

std::optional<Program> eliminate(Lifting lifting) {
  const std::vector<Definition> definitions = Peeling(lifting).run();
  Builder builder(lifting);
  if (!builder.add_independents(definitions)) return std::nullopt;
  std::vector<char> is_used(lifting.source.rows.size());
  for (const Definition& definition : definitions) {
    builder.define(definition);
    is_used[definition.row] = 1;
  }
  for (int i = 0; i < lifting.source.row_count(); ++i) {
    const Row& row = lifting.linear.rows[i];
    if (is_used[i] == 0 && (row.lower > -infinity || row.upper < infinity)) builder.constrain(row);
  }
  Program program = std::move(builder).finish();
  std::ranges::move(lifting.pieces, std::back_inserter(program.pieces));
  mark_residuals(program);
  return program;
}

}  // namespace minlp::reduced_space

#include "worker/relaxation/reduced_space/explicit_rows.hpp"

#include <algorithm>
#include <deque>
#include <iterator>
#include <optional>
#include <vector>

#include "common/model/algebra/terms.hpp"
#include "common/model/box.hpp"
#include "common/model/propagation.hpp"
#include "worker/lifting/solved_forms.hpp"

namespace minlp::reduced_space {
namespace {

/// Takes the equations in the order of `eliminate`, and solves an implicit one where that would tear a row.
class ExplicitRows {
 public:
  explicit ExplicitRows(Model& model)
      : model_(model),
        facts_(model),
        equations_(model.rows.size()),
        readers_(model.variables.size()),
        rows_of_(model.variables.size()) {
    for (int i = 0; i < model.row_count(); ++i) {
      if (is_equation(model.rows[i])) open(i);
    }
    for (int j = 0; j < model.variable_count(); ++j) offer(j);
  }

  void run() {
    for (int torn = model_.row_count() - 1; torn >= 0; --torn) {
      while (!ready_.empty() || !implicit_.empty()) {
        std::deque<int>& queue = ready_.empty() ? implicit_ : ready_;
        const int row = queue.front();
        queue.pop_front();
        if (equations_[row].is_open) solve(row);
      }
      if (equations_[torn].is_open) close(torn);
    }
    compose_curves();
  }

 private:
  struct Equation {
    bool is_open = false;
    std::vector<int> nonlinear;  ///< Its variables, ascending.
    std::vector<int> linear;     ///< Those that it has in no other way.
  };

  void open(int i) {
    const Function& body = model_.rows[i].body;
    Equation& equation = equations_[i] = {.is_open = true};
    if (!body.is_linear()) equation.nonlinear = variables_of(model_.graph, body.nonlinear);
    for (const LinearTerm& term : body.linear) {
      if (!std::ranges::binary_search(equation.nonlinear, term.variable)) equation.linear.push_back(term.variable);
    }
    for (const std::vector<int>* variables : {&equation.linear, &equation.nonlinear}) {
      for (const int j : *variables) {
        ++readers_[j];
        rows_of_[j].push_back(i);
      }
    }
  }

  bool is_solvable(int j) const {
    const Variable& variable = model_.variables[j];
    return readers_[j] == 1 && !variable.is_discrete() && variable.lower < variable.upper;
  }

  void offer(int j) {
    if (!is_solvable(j)) return;
    for (const int i : rows_of_[j]) {
      if (!equations_[i].is_open) continue;
      (std::ranges::binary_search(equations_[i].nonlinear, j) ? implicit_ : ready_).push_back(i);
    }
  }

  void solve(int i) {
    const Equation& equation = equations_[i];
    if (std::ranges::any_of(equation.linear, [&](int j) { return is_solvable(j); })) {
      if (equation.linear.size() == 1 && equation.nonlinear.size() == 1) curves_.push_back(i);
      return close(i);
    }
    std::optional<SolvedForm> best;
    for (const int j : equation.nonlinear) {
      const std::optional<SolvedForm> solved =
          is_solvable(j) ? solve_for(model_, facts_, model_.rows[i], j) : std::nullopt;
      if (solved && (!best || solved->slope_ratio < best->slope_ratio)) best = solved;
    }
    if (!best) return;
    model_.rows[i] = best->row();
    close(i);
  }

  void close(int i) {
    Equation& equation = equations_[i];
    equation.is_open = false;
    for (const std::vector<int>* variables : {&equation.linear, &equation.nonlinear}) {
      for (const int j : *variables) {
        --readers_[j];
        offer(j);
      }
    }
  }

  /// One level only, since down a chain in time the curves would grow with its length.
  void compose_curves() {
    std::vector<char> is_curve(model_.variables.size());
    for (const int i : curves_) is_curve[equations_[i].linear[0]] = 1;
    std::vector<ExprId> values(model_.variables.size(), no_expression);
    for (const int i : curves_) {
      if (is_curve[equations_[i].nonlinear[0]] != 0) continue;
      const std::optional<SolvedForm> solved = solve_for(model_, facts_, model_.rows[i], equations_[i].linear[0]);
      if (solved && solved->error == 0) values[solved->variable] = solved->value;
    }
    std::vector<ExprId> roots;
    for (int k = 0; k <= model_.row_count(); ++k) roots.push_back(model_.function(k).nonlinear);
    ExpressionGraph& graph = model_.graph;
    roots = copy_expressions(graph, roots, graph, [&](ExprId id) {
      return graph.node(id).op == Op::variable ? values[graph.node(id).index] : no_expression;
    });
    for (int i = 0; i < model_.row_count(); ++i) model_.rows[i].body.nonlinear = roots[i];
    model_.objective.nonlinear = roots.back();
  }

  Model& model_;
  NodeFacts facts_;
  std::vector<Equation> equations_;  ///< By row.
  std::vector<int> readers_;         ///< By variable: the open equations that have it.
  std::vector<std::vector<int>> rows_of_;
  std::deque<int> ready_, implicit_;
  std::vector<int> curves_;  ///< The rows that define a variable from one other.
};

}  // namespace

void make_rows_explicit(Model& model) {
  // A coefficient's sign often rests on bounds that only the rows imply.
  Box box(model);
  if (!Propagator(model).propagate_all(box.lower, box.upper)) return;
  for (int j = 0; j < model.variable_count(); ++j) {
    model.variables[j].lower = box.lower[j];
    model.variables[j].upper = box.upper[j];
  }
  ExplicitRows(model).run();
}

}  // namespace minlp::reduced_space

#include "worker/relaxation/reduced_space/big_m_kinks.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "common/model/algebra/functions.hpp"
#include "common/presolve/usage.hpp"
#include "worker/relaxation/reduced_space/tolerances.hpp"

namespace minlp::reduced_space {
namespace {

class KinkFinder {
 public:
  KinkFinder(const Model& model, const std::vector<Column>& columns)
      : model_(model), columns_(columns), rows_of_(model.variables.size()), is_taken_(model.rows.size()) {
    for (int i = 0; i < model.row_count(); ++i) {
      for (const LinearTerm& term : model.rows[i].body.linear) rows_of_[term.variable].push_back(i);
    }
  }

  std::optional<BigMKink> kink_of(int binary) {
    BigMKink kink{.binary = binary, .big_m_rows = {-1, -1}};
    for (const int i : rows_of_[binary]) {
      if (!add_case(i, kink)) return std::nullopt;
    }
    if (!choose_variable(kink)) return std::nullopt;
    for (const int i : kink.big_m_rows) is_taken_[i] = 1;
    return kink;
  }

 private:
  /// The lowest value that a form is allowed, by a bound or by a row along it.
  struct Floor {
    Rounded value;
    int row = -1;
  };

  bool add_case(int i, BigMKink& kink) const {
    const Row& row = model_.rows[i];
    if (is_taken_[i] != 0 || !row.body.is_linear() || std::isinf(row.lower) == std::isinf(row.upper)) return false;
    const double sign = std::isinf(row.lower) ? 1 : -1;
    const double big_m = sign * coefficient_of(row.body, kink.binary);
    const int value = big_m > 0 ? 1 : 0;
    Function& excess = kink.excess[value];
    for (const auto& [j, coefficient] : row.body.linear) {
      if (j != kink.binary) excess.linear.push_back({j, sign * coefficient});
    }
    if (std::exchange(kink.big_m_rows[value], i) >= 0 || excess.linear.empty()) return false;
    const Rounded side = Rounded::datum(sign > 0 ? row.upper : row.lower) - Rounded::datum(row.body.constant);
    const Rounded ceiling = Rounded{sign} * side - Rounded::datum(value * big_m);
    const std::optional<Floor> floor = floor_of(excess.linear, ceiling.value);
    if (!floor) return false;
    const Rounded room = ceiling - floor->value;
    excess.constant = -floor->value.value;
    kink.error = std::max(kink.error, std::abs(room.value) + room.error);
    if (floor->row >= 0) kink.floor_rows.push_back(floor->row);
    return true;
  }

  /// One that meets the ceiling.
  std::optional<Floor> floor_of(std::span<const LinearTerm> terms, double ceiling) const {
    const auto meets = [&](double value) { return std::abs(value - ceiling) <= kink_width; };
    if (terms.size() == 1) {
      const Variable& variable = model_.variables[terms[0].variable];
      const Rounded bound = Rounded::datum(terms[0].coefficient > 0 ? variable.lower : variable.upper);
      const Rounded value = Rounded::datum(terms[0].coefficient) * bound;
      return meets(value.value) ? std::optional(Floor{value}) : std::nullopt;
    }
    const LinearTerm rarest =
        std::ranges::min(terms, {}, [&](const auto& term) { return rows_of_[term.variable].size(); });
    for (const int i : rows_of_[rarest.variable]) {
      const Row& row = model_.rows[i];
      const double sign = coefficient_of(row.body, rarest.variable) == rarest.coefficient ? 1 : -1;
      const auto is_same = [&](const LinearTerm& a, const LinearTerm& b) {
        return a.variable == b.variable && a.coefficient == sign * b.coefficient;
      };
      if (!row.body.is_linear() || !std::ranges::equal(terms, row.body.linear, is_same)) continue;
      const Rounded side = Rounded::datum(sign > 0 ? row.lower : row.upper) - Rounded::datum(row.body.constant);
      const bool says_no_more = std::isinf(row.lower) || std::isinf(row.upper);
      if (meets(sign * side.value)) return Floor{Rounded{sign} * side, says_no_more ? i : -1};
    }
    return std::nullopt;
  }

  bool choose_variable(BigMKink& kink) const {
    std::optional<LinearTerm> shared;
    for (const LinearTerm& term : kink.excess[0].linear) {
      const double other = coefficient_of(kink.excess[1], term.variable);
      if (model_.variables[term.variable].is_discrete() || other * term.coefficient <= 0) continue;
      const bool is_rarer = shared && columns_[term.variable].row_count < columns_[shared->variable].row_count;
      if (!shared || (other == term.coefficient && is_rarer)) shared = term;
    }
    if (shared) kink.variable = shared->variable;
    return shared.has_value();
  }

  const Model& model_;
  const std::vector<Column>& columns_;
  std::vector<std::vector<int>> rows_of_;
  std::vector<char> is_taken_;  ///< By row.
};

}  // namespace

double BigMKink::case_at(std::span<const double> x) const {
  double difference = excess[0].constant - excess[1].constant;
  for (const auto& [j, coefficient] : excess[0].linear) difference += coefficient * x[j];
  for (const auto& [j, coefficient] : excess[1].linear) difference -= coefficient * x[j];
  return difference > 0 ? 1 : 0;
}

std::vector<BigMKink> find_big_m_kinks(const Model& model) {
  if (std::ranges::none_of(model.variables, is_binary)) return {};
  const std::vector<Column> columns = columns_of(model);
  std::vector<int> binaries;
  for (int j = 0; j < model.variable_count(); ++j) {
    const Column& column = columns[j];
    if (is_binary(model.variables[j]) && column.row_count == 2 && column.cost == 0 && !column.is_nonlinear) {
      binaries.push_back(j);
    }
  }
  const auto others = std::ranges::count_if(model.variables, &Variable::is_discrete) - std::ssize(binaries);
  if (binaries.empty() || others > most_independents) return {};
  KinkFinder finder(model, columns);
  std::vector<BigMKink> kinks;
  for (const int binary : binaries) {
    if (std::optional<BigMKink> kink = finder.kink_of(binary)) kinks.push_back(std::move(*kink));
  }
  return kinks;
}

void restate_as_extrema(Model& model, std::span<const BigMKink> kinks) {
  ExpressionGraph& graph = model.graph;
  for (const BigMKink& kink : kinks) {
    std::array<ExprId, 2> roots{};
    double error = 0;
    for (const int value : {0, 1}) {
      Function rest = kink.excess[value];
      const double coefficient = coefficient_of(rest, kink.variable);
      std::erase_if(rest.linear, [&](const LinearTerm& term) { return term.variable == kink.variable; });
      roots[value] = graph.apply(Op::divide, {to_expression(graph, rest), graph.constant(-coefficient)});
      error = std::max(error, 2 * kink.error / std::abs(coefficient));
    }
    // The lifting takes the second operand out of the kink, which is cheapest with the shorter one.
    if (kink.excess[0].linear.size() < kink.excess[1].linear.size()) std::swap(roots[0], roots[1]);
    const Op op = coefficient_of(kink.excess[0], kink.variable) > 0 ? Op::max : Op::min;
    const Function body{.linear = {{kink.variable, -1}}, .nonlinear = graph.apply(op, roots)};
    model.rows[kink.big_m_rows[0]] = {.lower = -error, .upper = error, .body = body};
    model.rows[kink.big_m_rows[1]] = {};
    for (const int i : kink.floor_rows) model.rows[i] = {};
    model.variables[kink.binary].upper = 0;
  }
}

}  // namespace minlp::reduced_space

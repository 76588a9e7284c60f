#include "problems/lp_mps/draft.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "problems/text/words.hpp"

namespace minlp::lp_mps {
namespace {

constexpr double usual_infinity = 1e30;  // Nobody means this as a number.

ExprId sum_of(ExpressionGraph& graph, const std::vector<QuadraticTerm>& products) {
  std::vector<ExprId> terms;
  for (const auto& [first, second, coefficient] : products) {
    const ExprId x = graph.variable(first);
    const ExprId product = first == second ? graph.apply(Op::power, {x, graph.constant(2)})
                                           : graph.apply(Op::multiply, {x, graph.variable(second)});
    terms.push_back(coefficient == 1 ? product : graph.apply(Op::multiply, {graph.constant(coefficient), product}));
  }
  return graph.apply(Op::sum, terms);
}

}  // namespace

void tidy_products(std::vector<QuadraticTerm>& products) {
  const auto place = [](const QuadraticTerm& term) { return std::pair(term.first, term.second); };
  if (!std::ranges::is_sorted(products, {}, place)) std::ranges::stable_sort(products, {}, place);
  std::size_t kept = 0;
  for (const QuadraticTerm& term : products) {
    if (kept > 0 && place(products[kept - 1]) == place(term)) {
      products[kept - 1].coefficient += term.coefficient;
    } else {
      products[kept++] = term;
    }
  }
  products.resize(kept);
  std::erase_if(products, [](const QuadraticTerm& term) { return term.coefficient == 0; });
}

void Draft::fail(std::string_view at, std::string_view message) const { minlp::fail(place_of(at), message); }

void Draft::warn(std::string_view at, std::string_view message) {
  const auto known = std::ranges::find(warnings_, message, &Warning::message);
  ++(known == warnings_.end() ? warnings_.emplace_back(Warning{message, at}) : *known).count;
}

int Draft::variable(std::string_view name) {
  const auto [j, is_new] = by_name_.insert(name, model.variable_count());
  if (!is_new) return j;
  if (j == most_items) fail(name, fmt::format("this passes the limit of {} variables", most_items));
  model.variables.push_back({.name = std::string(name), .lower = 0});
  columns_.push_back({name});
  return j;
}

double Draft::without_huge(double value, std::string_view at) {
  if (std::abs(value) < huge_bound) return value;
  if (std::abs(value) > huge_bound && std::abs(value) < usual_infinity) {
    warn(at, "a bound of 1e20 or more in size is taken for none; if it is meant, use larger units");
  }
  return std::copysign(infinity, value);
}

void Draft::set_lower(int j, double value, std::string_view at) {
  if (value == infinity) fail(at, "no number meets this infinite bound");
  model.variables[j].lower = value < 0 ? without_huge(value, at) : value;
  columns_[j].has_lower = true;
}

void Draft::set_upper(int j, double value, std::string_view at) {
  if (value == -infinity) fail(at, "no number meets this infinite bound");
  model.variables[j].upper = value > 0 ? without_huge(value, at) : value;
  columns_[j].has_upper = true;
}

void Draft::make_binary(int j) {
  Variable& x = model.variables[j];
  x.domain = Domain::integer;
  set_lower(j, std::max(x.lower, 0.0), columns_[j].name);
  set_upper(j, std::min(x.upper, 1.0), columns_[j].name);
}

int Draft::add_row(std::string name, std::string_view at) {
  if (model.row_count() == most_items) fail(at, fmt::format("this passes the limit of {} rows", most_items));
  model.rows.push_back({.name = name.empty() ? fmt::format("R{}", model.row_count() + 1) : std::move(name)});
  row_places_.push_back(at);
  return model.row_count() - 1;
}

void Draft::set_sides(int row, double lower, double upper, std::string_view at) {
  if (!(lower < infinity && upper > -infinity)) fail(at, "no number meets this infinite side");
  model.rows[row].lower = lower < 0 && lower < upper ? without_huge(lower, at) : lower;
  model.rows[row].upper = upper > 0 && lower < upper ? without_huge(upper, at) : upper;
}

void Draft::add_product(int row, int first, int second, double coefficient, std::string_view at) {
  if (++product_count_ > most_products) fail(at, fmt::format("this passes the limit of {} products", most_products));
  products_[row].push_back({std::min(first, second), std::max(first, second), coefficient});
}

void Draft::add_indicator(int row, Literal literal, std::string_view at) {
  indicators_.push_back({row, literal, true, false, at});
}

void Draft::add_converse_indicator(int row, Literal literal, bool both_ways, std::string_view at) {
  indicators_.push_back({row, literal, both_ways, true, at});
}

void Draft::add_ordered_set(int type) { model.ordered_sets.push_back({.type = type}); }

void Draft::add_set_member(std::string_view name, std::optional<double> weight) {
  if (model.ordered_sets.empty()) fail(name, "expected S1 or S2 before the members of an ordered set");
  const int j = variable(name);
  last_set_of_.resize(columns_.size());
  const auto number = static_cast<int>(model.ordered_sets.size());
  if (std::exchange(last_set_of_[j], number) == number) fail(name, in_quotes(name) + " is in this ordered set already");
  SpecialOrderedSet& set = model.ordered_sets.back();
  set.variables.push_back(j);
  set.weights.push_back(weight.value_or(set.weights.empty() ? 1 : set.weights.back() + 1));
}

int Draft::add_result_row(std::string name, int result, std::string_view at) {
  const int row = add_row(std::move(name), at);
  set_sides(row, 0, 0, at);
  function(row).linear = {{result, -1}};
  return row;
}

void Draft::define(int row, ExprId value) {
  Function body = to_function(model.graph, value);
  body.linear.push_back(function(row).linear.front());
  function(row) = std::move(body);
}

void Draft::add_piecewise(int row, int variable, PiecewiseLinear shape, std::string_view at) {
  if (shape.points.empty() || !std::ranges::is_sorted(shape.points, {}, &PiecewiseLinear::Point::x)) {
    fail(at, "a piecewise-linear function needs points whose x does not fall");
  }
  if (!std::isfinite(shape.slope_before.value_or(0)) || !std::isfinite(shape.slope_after.value_or(0))) {
    fail(at, "a slope of this function is too large for a number");
  }
  piecewise_.push_back({row, variable, std::move(shape)});
}

void Draft::add_piecewise_cost(int variable, std::vector<PiecewiseLinear::Point> points, std::string_view at) {
  add_piecewise(objective, variable, PiecewiseLinear::continuing(std::move(points)), at);
}

void Draft::add_logical(std::string name, int result, std::string_view function, const std::vector<ExprId>& arguments) {
  if (arguments.empty()) fail(function, in_quotes(function) + " cannot have 0 arguments");
  const Op op = is_keyword(function, "and") ? Op::logical_and : Op::logical_or;
  ExpressionGraph& graph = model.graph;
  ExprId value = no_expression;
  for (const ExprId argument : arguments) {
    if (graph.node(argument).op != Op::variable) fail(function, in_quotes(function) + " takes only variables");
    const int j = graph.node(argument).index;
    make_binary(j);
    value = value == no_expression ? condition_of({j, true}) : graph.apply(op, {value, condition_of({j, true})});
  }
  make_binary(result);
  conditions_.emplace_back(std::move(name), graph.apply(Op::equal, {condition_of({result, true}), value}));
}

ExprId Draft::condition_of(Literal literal) {
  return model.graph.apply(Op::equal,
                           {model.graph.variable(literal.variable), model.graph.constant(literal.value ? 1 : 0)});
}

ExprId Draft::condition_of(const Row& row) {
  ExpressionGraph& graph = model.graph;
  const ExprId body = to_expression(graph, row.body);
  const auto at_most = [&](ExprId a, ExprId b, double side) {
    return std::isinf(side) ? graph.constant(1) : graph.apply(Op::less_equal, {a, b});
  };
  return graph.apply(Op::logical_and, {at_most(graph.constant(row.lower), body, row.lower),
                                       at_most(body, graph.constant(row.upper), row.upper)});
}

void Draft::finish_functions() {
  const auto place = [&](int row) {
    return row == objective ? std::string_view(source_.text).substr(0, 0) : row_places_[row];
  };
  const auto require_finite = [&](const auto& terms, int row) {
    const auto is_finite = [](const auto& term) { return std::isfinite(term.coefficient); };
    if (!std::ranges::all_of(terms, is_finite) || !std::isfinite(function(row).constant)) {
      fail(place(row), fmt::format("a coefficient of {} is too large for a number",
                                   row == objective ? "the objective" : "this row"));
    }
  };
  for (int row = objective; row < model.row_count(); ++row) {
    tidy_terms(function(row).linear);
    require_finite(function(row).linear, row);
  }
  for (auto& [row, products] : products_) {
    tidy_products(products);
    require_finite(products, row);
    if (!products.empty()) function(row).nonlinear = sum_of(model.graph, products);
  }
}

void Draft::finish_ordered_sets() {
  std::erase_if(model.ordered_sets, [](const SpecialOrderedSet& set) { return std::ssize(set.variables) <= set.type; });
  for (SpecialOrderedSet& set : model.ordered_sets) {
    std::vector<int> order(set.variables.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](int k) { return set.weights[k]; });
    for (int& k : order) k = set.variables[k];
    set.variables = std::move(order);
    std::ranges::sort(set.weights);
  }
}

void Draft::drop_replaced_costs() {
  std::vector<bool> is_replaced(model.variables.size());
  for (const Piecewise& piece : piecewise_) {
    if (piece.row == objective) is_replaced[piece.variable] = true;
  }
  std::erase_if(model.objective.linear, [&](const LinearTerm& term) { return is_replaced[term.variable]; });
}

void Draft::reformulate(Reading& reading) {
  Reformulation reformulation(model, reading);
  for (int j = 0; j < std::ssize(columns_); ++j) {
    if (columns_[j].is_semicontinuous) reformulation.make_semicontinuous(j);
  }
  for (const auto& [row, variable, shape] : piecewise_) {
    if (row == objective && reading.objective_number == 0) continue;
    const std::string owner = row == objective ? model.variables[variable].name : model.rows[row].name;
    const Function value = reformulation.piecewise_linear(owner, variable, shape);
    function(row).linear.insert(function(row).linear.end(), value.linear.begin(), value.linear.end());
  }
  std::vector<bool> is_switched(model.rows.size());
  for (const auto& [row, literal, is_forward, is_converse, at] : indicators_) {
    if (is_switched[row]) fail(at, "the row " + in_quotes(model.rows[row].name) + " has an indicator already");
    is_switched[row] = true;
    const Variable& x = model.variables[literal.variable];
    if (!x.is_discrete() || x.lower < 0 || x.upper > 1)
      fail(at, in_quotes(x.name) + " switches a row, so it must be binary");
    if (is_converse) {
      const ExprId fails = model.graph.apply(Op::logical_not, {condition_of(model.rows[row])});
      conditions_.emplace_back(model.rows[row].name, model.graph.apply(Op::logical_or, {fails, condition_of(literal)}));
    }
    if (is_forward) {
      reformulation.make_indicator(row, literal);
    } else {
      set_sides(row, -infinity, infinity, at);
    }
  }
  for (const auto& [name, condition] : conditions_) reformulation.add_logical_constraint(name, condition);
  if (const auto warning = reformulation.margin_warning()) reading.warnings.push_back(source_.name + ": " + *warning);
}

Model Draft::finish(Reading& reading) && {
  if (reading.objective_number > 1) {
    throw ModelError(
        fmt::format("{}: objno is {}, but this format has one objective", source_.name, *reading.objective_number));
  }
  finish_functions();
  finish_ordered_sets();
  drop_replaced_costs();
  if (reading.objective_number == 0) model.objective = {};
  reformulate(reading);
  for (const auto& [message, at, count] : warnings_) {
    const std::string what =
        at.empty() ? "" : in_quotes(at) + (count > 1 ? fmt::format(" and {} more: ", count - 1) : ": ");
    reading.warnings.push_back(fmt::format("{}:{}: {}{}", source_.name, place_of(at).line_number(), what, message));
  }
  return std::move(model);
}

}  // namespace minlp::lp_mps

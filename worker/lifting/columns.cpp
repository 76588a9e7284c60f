#include "worker/lifting/columns.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/algebra/functions.hpp"
#include "worker/lifting/rounding.hpp"
#include "worker/linear_algebra/signed_squares.hpp"

namespace minlp {
namespace {

constexpr std::size_t most_variables_to_diagonalise = 300;
/// A concave form becomes squares if it has this many variables for each.
constexpr std::size_t variables_for_each_square = 2;

}  // namespace

void accumulate(Affine& target, double weight, const Affine& addend) {
  target.constant += weight * addend.constant;
  for (const auto& [column, coefficient] : addend.linear) target.linear.push_back({column, weight * coefficient});
}

void multiply_out(double weight, const Affine& a, const Affine& b, std::vector<QuadraticTerm>& form) {
  const auto add = [&](int i, int j, double coefficient) {
    if (coefficient != 0) form.push_back({std::min(i, j), std::max(i, j), weight * coefficient});
  };
  add(unit_variable, unit_variable, a.constant * b.constant);
  for (const auto& [j, coefficient] : b.linear) add(unit_variable, j, a.constant * coefficient);
  for (const auto& [i, left] : a.linear) {
    add(unit_variable, i, left * b.constant);
    for (const auto& [j, right] : b.linear) add(i, j, left * right);
  }
}

Columns::Columns(Lifting& lifting) : lifting_(lifting) {
  for (const Variable& variable : lifting.source.variables) {
    append(bounds_of(variable), false);
    lifting.linear.variables.back().domain = variable.domain;
    lifting.linear.variables.back().values = variable.values;
    lifting.linear.variables.back().priority = variable.priority;
  }
}

int Columns::append(Interval range, bool is_whole) {
  if (is_whole) range = {std::ceil(range.lower), std::floor(range.upper)};
  if (range.is_empty()) {
    lifting_.is_infeasible = true;
    range = {};
  }
  lifting_.linear.variables.push_back(
      {.lower = range.lower, .upper = range.upper, .domain = is_whole ? Domain::integer : Domain::continuous});
  lifting_.piece_of.push_back(-1);
  lifting_.defining_row_of.push_back(-1);
  return next() - 1;
}

int Columns::add(std::unique_ptr<Piece> piece, bool is_whole) {
  std::vector<Interval> box{Interval{}};
  for (const int column : piece->columns().subspan(1)) box.push_back(bounds_of((*this)[column]));
  piece->narrow(box);
  const int column = append(box[0], is_whole);
  lifting_.piece_of[column] = static_cast<int>(lifting_.pieces.size());
  lifting_.pieces.push_back(std::move(piece));
  return column;
}

void Columns::relate(Affine form, double lower, double upper) {
  gather_terms(form.linear);
  const double constant = std::exchange(form.constant, 0);
  lifting_.linear.rows.push_back({.lower = lower - constant, .upper = upper - constant, .body = std::move(form)});
}

int Columns::of(const Affine& form) {
  if (form.linear.size() == 1 && form.linear[0].coefficient == 1 && form.constant == 0) return form.linear[0].variable;
  std::vector<std::pair<int, double>> key;
  for (const auto& [column, coefficient] : form.linear) key.emplace_back(column, coefficient);
  const auto [entry, is_new] = forms_.try_emplace({std::move(key), form.constant}, next());
  if (!is_new) return entry->second;
  Interval range = rounded_outward(Interval::point(form.constant));
  bool is_whole = minlp::is_integer(form.constant);
  for (const auto& [column, coefficient] : form.linear) {
    range = range + rounded_outward(coefficient * bounds_of((*this)[column]));
    is_whole = is_whole && is_integer(column) && minlp::is_integer(coefficient);
  }
  const int column = append(without_overflow(range), is_whole);
  lifting_.defining_row_of[column] = lifting_.linear.row_count();
  Affine difference = form;
  difference.linear.push_back({column, -1});
  relate(std::move(difference), 0, 0);
  return column;
}

Affine Columns::condensed(const Affine& form) { return form.linear.size() <= 1 ? form : single(of(form)); }

int Columns::monomial(int first, int second, double offset) {
  if (first > second) std::swap(first, second);
  if (first == second && offset == 0 && is_binary(first)) return first;
  const auto [entry, is_new] = monomials_.try_emplace({first, second, offset}, next());
  if (!is_new) return entry->second;
  lifting_.products.push_back({next(), first, second, offset});
  return add(
      first == second ? make_square(next(), first, offset, is_integer(first)) : make_product(next(), first, second),
      is_integer(first) && is_integer(second) && minlp::is_integer(offset));
}

Affine Columns::square(const Affine& form) {
  if (form.linear.empty()) return {.constant = form.constant * form.constant};
  if (form.linear.size() > 1) {
    // x - y and y - x share a column.
    Affine positive;
    accumulate(positive, form.linear[0].coefficient > 0 ? 1 : -1, form);
    return square(condensed(positive));
  }
  const auto [column, coefficient] = form.linear[0];
  if (is_binary(column)) {
    return {.constant = form.constant * form.constant,
            .linear = {{column, coefficient * (coefficient + 2 * form.constant)}}};
  }
  return {.linear = {{monomial(column, column, form.constant / coefficient), coefficient * coefficient}}};
}

Affine Columns::product(std::vector<Affine> factors) {
  // A factor with a constant gets a column, since multiplying out many would double the terms each time.
  double coefficient = 1;
  std::vector<int> columns;
  for (const Affine& factor : factors) {
    if (factor.linear.empty()) {
      coefficient *= factor.constant;
    } else if (factor.linear.size() == 1 && factor.constant == 0) {
      coefficient *= factor.linear[0].coefficient;
      columns.push_back(factor.linear[0].variable);
    } else {
      columns.push_back(of(factor));
    }
  }
  if (columns.empty() || coefficient == 0) return {.constant = coefficient};
  // A product is exact once its last factor is fixed, so the binaries come last.
  std::ranges::sort(columns, {}, [&](int column) { return std::pair(is_binary(column), column); });
  while (columns.size() > 1) {
    const auto partner = std::find_if(columns.begin() + 1, columns.end(), [&](int column) {
      return monomials_.contains({std::min(column, columns[0]), std::max(column, columns[0]), 0});
    });
    const auto second = partner != columns.end() ? partner : columns.begin() + 1;
    columns[0] = monomial(columns[0], *second);
    columns.erase(second);
  }
  return {.linear = {{columns[0], coefficient}}};
}

Affine Columns::quotient(const Affine& numerator, const Affine& denominator) {
  const auto as_multiple = [&](const Affine& form) {
    return form.linear.size() == 1 && form.constant == 0 ? form.linear[0] : LinearTerm{of(form), 1};
  };
  const LinearTerm above = as_multiple(numerator);
  const LinearTerm below = as_multiple(denominator);
  const double ratio = above.coefficient / below.coefficient;
  if (above.variable == below.variable) return {.constant = ratio};
  const auto [entry, is_new] = quotients_.try_emplace({above.variable, below.variable}, next());
  if (is_new) add(make_quotient(next(), above.variable, below.variable), false);
  return {.linear = {{entry->second, ratio}}};
}

/// Tangents of squares describe a convex form exactly, which McCormick's planes do not. The secants of a few squares
/// also beat them on a concave form such as -(x - y)².
bool Columns::add_as_squares(std::span<const QuadraticTerm> part, int convex_sign, Affine& sum) {
  const std::vector<int> variables = variables_in(part);
  const auto diagonal =
      std::ranges::count_if(part, [](const QuadraticTerm& term) { return term.first == term.second; });
  if (variables.size() == 1 || variables.size() > most_variables_to_diagonalise || diagonal < std::ssize(variables) ||
      std::ranges::all_of(variables, [&](int column) { return is_binary(column); })) {
    return false;
  }
  const std::vector<SignedSquare> squares = signed_squares(part);
  if (squares.empty() || (squares.front().weight > 0) != (squares.back().weight > 0)) return false;
  if (convex_sign * squares.front().weight <= 0 && squares.size() * variables_for_each_square > variables.size()) {
    return false;
  }
  for (const SignedSquare& each : squares) accumulate(sum, each.weight, square({.linear = each.terms}));
  return true;
}

Affine Columns::quadratic(std::vector<QuadraticTerm> form, int convex_sign) {
  Affine sum;
  std::ranges::stable_sort(form, {}, [](const QuadraticTerm& term) { return std::pair(term.first, term.second); });
  std::vector<QuadraticTerm> products;
  for (const QuadraticTerm& term : form) {
    if (term.second == unit_variable) {
      sum.constant += term.coefficient;
    } else if (term.first == unit_variable) {
      sum.linear.push_back({term.second, term.coefficient});
    } else if (!products.empty() && products.back().first == term.first && products.back().second == term.second) {
      products.back().coefficient = cancelling_sum(products.back().coefficient, term.coefficient);
    } else {
      products.push_back(term);
    }
  }
  std::erase_if(products, [](const QuadraticTerm& term) { return term.coefficient == 0; });
  for (const std::vector<QuadraticTerm>& part : connected_parts(products)) {
    if (add_as_squares(part, convex_sign, sum)) continue;
    for (const auto& [first, second, coefficient] : part) sum.linear.push_back({monomial(first, second), coefficient});
  }
  gather_terms(sum.linear);
  return sum;
}

}  // namespace minlp

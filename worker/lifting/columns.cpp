#include "worker/lifting/columns.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/algebra/signed_squares.hpp"
#include "common/model/intervals/rounding.hpp"
#include "common/model/tolerances.hpp"
#include "worker/lifting/tolerances.hpp"

namespace minlp {
namespace {

constexpr std::size_t most_variables_to_diagonalise = 300;
/// A concave form becomes squares if it has this many variables for each.
constexpr std::size_t variables_for_each_square = 2;

}  // namespace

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

Columns::Stored Columns::stored(const LinearForm& form) const {
  Stored result{.constant = form.constant};
  for (const auto& [column, coefficient] : form.terms) {
    const std::optional<double> datum = as_datum(coefficient);
    // Nothing can pay for a column without a bound, so there the double stands for the coefficient.
    const double size = magnitude(bounds_of((*this)[column]));
    if (!datum && size < largest_number) result.constant.error += coefficient.error * size;
    if (const double value = datum.value_or(coefficient.value); value != 0) result.terms.push_back({column, value});
  }
  return result;
}

Row Columns::row_of(const LinearForm& form, Interval sides) const {
  auto [terms, constant] = stored(form);
  const bool is_plain_shift = sides == Interval{0, 0} && constant.error <= Rounded::datum(constant.value).error;
  sides = is_plain_shift ? Interval::point(0 - constant.value) : shifted_outward(sides, -constant);
  return {.lower = sides.lower, .upper = sides.upper, .body = {.linear = std::move(terms)}};
}

bool Columns::cancels_heavily(const LinearForm& a, const LinearForm& b) const {
  double terms = 1;
  double value = 1;
  for (const LinearForm* factor : {&a, &b}) {
    Interval range = Interval::point(factor->constant.value);
    double least_terms = std::abs(factor->constant.value);
    for (const auto& [column, coefficient] : factor->terms) {
      const Interval term = coefficient.value * bounds_of((*this)[column]);
      range = range + term;
      least_terms += absolute(term).lower;
    }
    terms *= std::max(least_terms, 1.0);
    value *= std::max(absolute(range).lower, 1.0);
  }
  return terms > model_tolerance::harmless_size && value < proof_tolerance::heavy_cancellation * terms;
}

void Columns::relate(LinearForm form, Interval sides) {
  form.gather();
  lifting_.linear.rows.push_back(row_of(form, sides));
}

int Columns::of(const LinearForm& form) {
  Row row = row_of(form, {0, 0});
  std::vector<LinearTerm>& terms = row.body.linear;
  if (terms.size() == 1 && terms[0].coefficient == 1 && row.lower == 0 && row.upper == 0) return terms[0].variable;
  std::vector<std::pair<int, double>> key;
  for (const auto& [column, coefficient] : terms) key.emplace_back(column, coefficient);
  const auto [entry, is_new] = forms_.try_emplace({std::move(key), row.lower, row.upper}, next());
  if (!is_new) return entry->second;
  Interval range = rounded_outward({-row.upper, -row.lower});
  bool is_whole = row.lower == row.upper && minlp::is_integer(row.lower);
  for (const auto& [column, coefficient] : terms) {
    range = range + rounded_outward(coefficient * bounds_of((*this)[column]));
    is_whole = is_whole && is_integer(column) && minlp::is_integer(coefficient);
  }
  const int column = append(without_overflow(range), is_whole);
  lifting_.defining_row_of[column] = lifting_.linear.row_count();
  terms.push_back({column, -1});
  lifting_.linear.rows.push_back(std::move(row));
  return column;
}

LinearForm Columns::condensed(const LinearForm& form) {
  const std::optional<double> constant = as_datum(form.constant);
  const std::optional<double> coefficient = form.terms.size() == 1 ? as_datum(form.terms[0].coefficient) : std::nullopt;
  if (constant && form.terms.empty()) return {Rounded::datum(*constant)};
  if (!constant || !coefficient) return LinearForm::of_column(of(form));
  return {Rounded::datum(*constant), {{form.terms[0].column, Rounded::datum(*coefficient)}}};
}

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

LinearForm Columns::square(const LinearForm& form) {
  if (form.terms.empty()) return {form.constant * form.constant};
  // x - y and y - x share a column.
  const LinearForm positive = condensed(form.times({form.terms[0].coefficient.value > 0 ? 1.0 : -1.0}));
  const auto [column, coefficient] = positive.terms[0];
  const Rounded constant = positive.constant;
  if (is_binary(column)) return {constant * constant, {{column, coefficient * (coefficient + Rounded{2} * constant)}}};
  const Rounded offset = constant / coefficient;
  if (coefficient.value != 1 && offset.error > proof_tolerance::negligible_shift) {
    const int whole = of(positive);
    return LinearForm::of_column(monomial(whole, whole));
  }
  return {.terms = {{monomial(column, column, offset.value), coefficient * coefficient}}};
}

LinearForm::Term Columns::as_multiple(const LinearForm& form) {
  return form.terms.size() == 1 && !form.has_constant() ? form.terms[0] : LinearForm::Term{of(form)};
}

LinearForm Columns::product(std::span<const LinearForm> factors) {
  // A factor with a constant gets a column, since multiplying out many would double the terms each time.
  Rounded coefficient{1};
  std::vector<int> columns;
  for (const LinearForm& factor : factors) {
    if (factor.terms.empty()) {
      coefficient = coefficient * factor.constant;
    } else {
      const LinearForm::Term multiple = as_multiple(factor);
      coefficient = coefficient * multiple.coefficient;
      columns.push_back(multiple.column);
    }
  }
  if (columns.empty() || (coefficient.value == 0 && coefficient.error == 0)) return {coefficient};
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
  return {.terms = {{columns[0], coefficient}}};
}

LinearForm Columns::quotient(const LinearForm& numerator, const LinearForm& denominator) {
  const LinearForm::Term above = as_multiple(numerator);
  const LinearForm::Term below = as_multiple(condensed(denominator));
  const Rounded ratio = above.coefficient / below.coefficient;
  if (above.column == below.column) return {ratio};
  const auto [entry, is_new] = quotients_.try_emplace({above.column, below.column}, next());
  if (is_new) add(make_quotient(next(), above.column, below.column), false);
  return {.terms = {{entry->second, ratio}}};
}

/// Tangents of squares describe a convex form exactly, which McCormick's planes do not. The secants of a few squares
/// also beat them on a concave form such as -(x - y)².
bool Columns::add_as_squares(std::span<const ProductTerm> part, int convex_sign, LinearForm& sum) {
  const std::vector<int> columns = columns_in(part);
  const auto diagonal = std::ranges::count_if(part, [](const ProductTerm& term) { return term.first == term.second; });
  if (columns.size() == 1 || columns.size() > most_variables_to_diagonalise || diagonal < std::ssize(columns) ||
      std::ranges::all_of(columns, [&](int column) { return is_binary(column); })) {
    return false;
  }
  const std::vector<SignedSquare> squares = verified_squares(part).value_or(std::vector<SignedSquare>{});
  if (squares.empty() || (squares.front().weight > 0) != (squares.back().weight > 0)) return false;
  if (convex_sign * squares.front().weight <= 0 && squares.size() * variables_for_each_square > columns.size()) {
    return false;
  }
  for (const auto& [weight, terms] : squares)
    sum.add(Rounded::datum(weight), square(LinearForm::of({.linear = terms})));
  return true;
}

LinearForm Columns::quadratic(std::vector<ProductTerm> form, int convex_sign) {
  LinearForm sum;
  gather(form);
  std::vector<ProductTerm> products;
  for (const ProductTerm& term : form) {
    if (term.second == unit_variable) {
      sum.constant = term.coefficient;
    } else if (term.first == unit_variable) {
      sum.terms.push_back({term.second, term.coefficient});
    } else {
      products.push_back(term);
    }
  }
  for (const std::vector<ProductTerm>& part : connected_parts(products)) {
    if (add_as_squares(part, convex_sign, sum)) continue;
    for (const auto& [first, second, coefficient] : part) sum.terms.push_back({monomial(first, second), coefficient});
  }
  return sum;
}

}  // namespace minlp

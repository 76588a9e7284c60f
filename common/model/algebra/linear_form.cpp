#include "common/model/algebra/linear_form.hpp"

#include <algorithm>
#include <utility>

#include "common/model/algebra/quadratic_form.hpp"

namespace minlp {
namespace {

template <class Term, class Key>
void gather_by(std::vector<Term>& terms, const Key& key) {
  std::ranges::stable_sort(terms, {}, key);
  std::size_t kept = 0;
  for (std::size_t k = 0; k < terms.size();) {
    Term term = terms[k];
    RoundedSum sum;
    for (; k < terms.size() && key(terms[k]) == key(term); ++k) sum.add(terms[k].coefficient);
    term.coefficient = sum.total();
    if (!term.coefficient.may_be_zero() || settled(term.coefficient) != 0.0) terms[kept++] = term;
  }
  terms.resize(kept);
}

}  // namespace

LinearForm LinearForm::of(const Function& function) {
  LinearForm form{Rounded::datum(function.constant)};
  for (const auto& [column, coefficient] : function.linear) form.terms.push_back({column, Rounded::datum(coefficient)});
  return form;
}

void LinearForm::add(Rounded weight, const LinearForm& addend) {
  constant = constant + weight * addend.constant;
  for (const auto& [column, coefficient] : addend.terms) terms.push_back({column, weight * coefficient});
}

LinearForm LinearForm::times(Rounded weight) const {
  LinearForm product;
  product.add(weight, *this);
  return product;
}

void LinearForm::gather() {
  gather_by(terms, [](const Term& term) { return term.column; });
  if (constant.may_be_zero() && settled(constant) == 0.0) constant = {};
}

void gather(std::vector<ProductTerm>& products) {
  gather_by(products, [](const ProductTerm& term) { return std::pair(term.first, term.second); });
}

void multiply_out(Rounded weight, const LinearForm& a, const LinearForm& b, std::vector<ProductTerm>& products) {
  const auto add = [&](int i, int j, Rounded coefficient) {
    if (coefficient.value == 0 && coefficient.error == 0) return;
    products.push_back({std::min(i, j), std::max(i, j), weight * coefficient});
  };
  add(unit_variable, unit_variable, a.constant * b.constant);
  for (const auto& [j, coefficient] : b.terms) add(unit_variable, j, a.constant * coefficient);
  for (const auto& [i, left] : a.terms) {
    add(unit_variable, i, left * b.constant);
    for (const auto& [j, right] : b.terms) add(i, j, left * right);
  }
}

std::optional<double> as_datum(Rounded number) {
  return number.error <= Rounded::datum(number.value).error ? number.value : settled(number);
}

}  // namespace minlp

#include "problems/writing/quadratic_model.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/model/algebra/rounded.hpp"
#include "problems/lp_mps/draft.hpp"
#include "problems/writing/names.hpp"

namespace minlp::writing {
namespace {

/// Sets `is_rounded` if a product of sums had to be multiplied out.
std::vector<QuadraticTerm> take_products(const ExpressionGraph& graph, Function& function, const std::string& name,
                                         bool& is_rounded) {
  std::vector<QuadraticTerm> products;
  if (function.is_linear()) return products;
  const WeightedSum sum = weighted_terms(graph, std::exchange(function.nonlinear, no_expression));
  function.constant += sum.constant;
  for (const WeightedTerm& term : sum.terms) {
    const auto expanded = expand_quadratic(graph, std::span(&term, 1));
    if (!expanded)
      throw ModelError(in_quotes(name) +
                       " is neither linear nor quadratic, which this format needs; write an .nl file");
    is_rounded = is_rounded || expanded->size() > 1;
    for (const auto& [first, second, coefficient] : *expanded) {
      if (first != unit_variable) {
        products.push_back({first, second, coefficient});
      } else if (second != unit_variable) {
        function.linear.push_back({second, coefficient});
      } else {
        function.constant += coefficient;
      }
    }
  }
  tidy_terms(function.linear);
  lp_mps::tidy_products(products);
  return products;
}

bool fits_one_row(const Row& row, Format format) {
  if (row.lower == row.upper || std::isinf(row.lower) || std::isinf(row.upper)) return true;
  const double range = row.upper - row.lower;
  return format == Format::mps && range > 0 && range < lp_mps::huge_bound && row.lower + range == row.upper;
}

template <class Item>
void warn_of_huge_bounds(const std::vector<Item>& items, std::vector<std::string>& warnings) {
  const auto is_huge = [](double bound) { return std::isfinite(bound) && std::abs(bound) >= lp_mps::huge_bound; };
  const auto found =
      std::ranges::find_if(items, [&](const Item& item) { return is_huge(item.lower) || is_huge(item.upper); });
  if (found != items.end())
    warnings.push_back(in_quotes(found->name) + " has a bound of 1e20 or more in size, which readers take for none");
}

}  // namespace

QuadraticModel to_quadratic(Model model, Format format, std::vector<std::string>& warnings) {
  QuadraticModel result;
  bool is_rounded = false;
  for (Row& row : std::exchange(model.rows, {})) {
    result.products.push_back(take_products(model.graph, row.body, row.name, is_rounded));
    row.lower = side_less(row.lower, row.body.constant);
    row.upper = side_less(row.upper, std::exchange(row.body.constant, 0));
    if (!fits_one_row(row, format)) {
      model.rows.push_back({row.name + "_lower", std::exchange(row.lower, -infinity), infinity, row.body});
      result.products.push_back(result.products.back());
      row.name += "_upper";
    }
    model.rows.push_back(std::move(row));
  }
  result.products.push_back(take_products(model.graph, model.objective, model.objective_name, is_rounded));
  if (is_rounded) warnings.emplace_back("products of sums are multiplied out, which may round their coefficients");
  warn_of_huge_bounds(model.variables, warnings);
  warn_of_huge_bounds(model.rows, warnings);
  rename_for(format, model, warnings);
  result.model = std::move(model);
  return result;
}

}  // namespace minlp::writing

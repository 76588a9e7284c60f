#include "worker/lifting/row_products.hpp"

#include <algorithm>

#include "common/model/algebra/functions.hpp"

namespace minlp {

ProductTable::ProductTable(const Lifting& lifting) : partners_(lifting.column_count()) {
  for (const auto& [column, first, second, offset] : lifting.products) {
    if (offset != 0) continue;
    partners_[first].push_back({second, column});
    if (first != second) partners_[second].push_back({first, column});
  }
  for (int j = 0; j < lifting.column_count(); ++j) {
    const Variable& variable = lifting.linear.variables[j];
    const bool is_binary = variable.domain == Domain::integer && variable.lower >= 0 && variable.upper <= 1;
    if (is_binary && !partners_[j].empty()) partners_[j].push_back({j, j});
    std::ranges::sort(partners_[j], {}, &Partner::column);
  }
}

int ProductTable::product(int first, int second) const {
  const auto found = std::ranges::lower_bound(partners_[first], second, {}, &Partner::column);
  return found != partners_[first].end() && found->column == second ? found->product : -1;
}

void add_row_products(Lifting& lifting) {
  const ProductTable table(lifting);
  std::vector<Row> products;
  for (const Row& row : lifting.linear.rows) {
    if (row.lower != row.upper || row.body.linear.size() < 2) continue;
    for (const ProductTable::Partner& partner : table.partners(row.body.linear[0].variable)) {
      const int factor = partner.column;
      const auto has_product = [&](const LinearTerm& term) { return table.product(factor, term.variable) >= 0; };
      if (!std::ranges::all_of(row.body.linear, has_product)) continue;
      Row product{.lower = 0, .upper = 0, .body = {.linear = {{factor, -row.lower}}}};
      for (const auto& [j, coefficient] : row.body.linear) {
        product.body.linear.push_back({table.product(factor, j), coefficient});
      }
      gather_terms(product.body.linear);
      products.push_back(std::move(product));
    }
  }
  lifting.linear.rows.insert(lifting.linear.rows.end(), products.begin(), products.end());
}

}  // namespace minlp

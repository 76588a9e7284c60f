#pragma once

#include <span>
#include <vector>

#include "worker/lifting/lifting.hpp"

namespace minlp {

/// For each column, the columns that it has a product with.
class ProductTable {
 public:
  struct Partner {
    int column;
    int product;
  };

  explicit ProductTable(const Lifting& lifting);

  /// Ascending. A binary that has any is its own partner too.
  std::span<const Partner> partners(int column) const { return partners_[column]; }
  /// -1 if there is no such column.
  int product(int first, int second) const;

 private:
  std::vector<std::vector<Partner>> partners_;
};

/// Adds each product of a linear equation and a column for which all the products are columns already (Sherali and
/// Alameddine, 1992).
void add_row_products(Lifting& lifting);

}  // namespace minlp

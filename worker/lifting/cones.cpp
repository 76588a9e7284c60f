#include "worker/lifting/cones.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "worker/linear_algebra/signed_squares.hpp"

namespace minlp {
namespace {

constexpr std::size_t largest_block = 40;

Affine as_affine(const SignedSquare& square) {
  const double scale = std::sqrt(std::abs(square.weight));
  Affine form;
  for (const auto& [column, coefficient] : square.terms) {
    if (column == unit_variable) {
      form.constant = scale * coefficient;
    } else {
      form.linear.push_back({column, scale * coefficient});
    }
  }
  return form;
}

/// Of sign × terms ≤ limit.
std::optional<Cone> cone_of(std::span<const LinearTerm> terms, double sign, double limit,
                            std::span<const ProductColumn* const> product_of) {
  std::vector<QuadraticTerm> form;
  if (limit != 0) form.push_back({unit_variable, unit_variable, -limit});
  Cone cone;
  bool is_nonconvex = false;
  for (const auto& [column, coefficient] : terms) {
    const ProductColumn* product = product_of[column];
    if (product == nullptr) {
      form.push_back({unit_variable, column, sign * coefficient});
      continue;
    }
    const Affine first{.constant = product->offset, .linear = {{product->first, 1}}};
    const Affine second{.constant = product->offset, .linear = {{product->second, 1}}};
    is_nonconvex = is_nonconvex || product->first != product->second || sign * coefficient < 0;
    multiply_out(sign * coefficient, first, second, form);
  }
  if (!is_nonconvex) return std::nullopt;
  int negatives = 0;
  for (const std::vector<QuadraticTerm>& block : connected_parts(form)) {
    if (variables_in(block).size() > largest_block) return std::nullopt;
    for (const SignedSquare& square : signed_squares(block)) {
      if (square.weight > 0) {
        cone.legs.push_back(as_affine(square));
      } else if (square.weight < 0) {
        if (++negatives > 1) return std::nullopt;
        cone.axis = as_affine(square);
      }
    }
  }
  return negatives == 1 && cone.legs.size() > 1 ? std::optional(cone) : std::nullopt;
}

}  // namespace

std::vector<Cone> find_cones(const Lifting& lifting) {
  std::vector<const ProductColumn*> product_of(lifting.column_count());
  for (const ProductColumn& product : lifting.products) product_of[product.column] = &product;
  std::vector<Cone> cones;
  for (int i = 0; i < lifting.source.row_count(); ++i) {
    const Row& row = lifting.linear.rows[i];
    for (const double sign : {1.0, -1.0}) {
      const double limit = sign > 0 ? row.upper : -row.lower;
      if (limit == infinity || lifting.source.rows[i].body.is_linear()) continue;
      std::optional<Cone> cone = cone_of(row.body.linear, sign, limit, product_of);
      if (!cone) continue;
      cone->row = i;
      cone->is_whole_row = row.lower == -infinity || row.upper == infinity;
      cones.push_back(std::move(*cone));
    }
  }
  return cones;
}

}  // namespace minlp

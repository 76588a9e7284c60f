#include "worker/domain/column_box.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/proof_tolerances.hpp"

namespace minlp {
namespace {

using proof_tolerance::summation_error;

}  // namespace

ColumnBox::ColumnBox(const Model& model, int column_count)
    : Box(std::vector(column_count, -infinity), std::vector(column_count, infinity)), is_integer(column_count) {
  for (int j = 0; j < model.variable_count(); ++j) {
    lower[j] = model.variables[j].lower;
    upper[j] = model.variables[j].upper;
    is_integer[j] = model.variables[j].domain == Domain::integer ? 1 : 0;
  }
}

bool remove_small_terms(LpRow& cut, const Box& box, double least_share) {
  double largest = 0;
  for (const auto& [j, coefficient] : cut.terms) {
    if (box.lower[j] < box.upper[j]) largest = std::max(largest, std::abs(coefficient));
  }
  bool is_clean = true;
  std::erase_if(cut.terms, [&](const LinearTerm& term) {
    const auto [j, coefficient] = term;
    if (coefficient == 0) return true;
    if (std::abs(coefficient) >= least_share * largest && box.lower[j] < box.upper[j]) return false;
    const double least = coefficient * (coefficient > 0 ? box.lower[j] : box.upper[j]);
    if (!std::isfinite(least)) return is_clean = false;
    cut.upper -= least;
    return true;
  });
  return is_clean;
}

void tighten_coefficients(LpRow& cut, const ColumnBox& box) {
  double excess = -cut.upper;
  double magnitude = std::abs(cut.upper);
  for (const auto& [j, coefficient] : cut.terms) {
    const double most = coefficient * (coefficient > 0 ? box.upper[j] : box.lower[j]);
    excess += most;
    magnitude += std::abs(most);
  }
  const double rounding = summation_error * magnitude;
  if (!std::isfinite(excess) || excess <= rounding) return;
  excess += rounding;
  bool is_changed = false;
  for (auto& [j, coefficient] : cut.terms) {
    if (box.is_integer[j] == 0 || std::abs(coefficient) <= excess) continue;
    const double tightened = std::copysign(excess, coefficient);
    cut.upper -= (coefficient - tightened) * (coefficient > 0 ? box.upper[j] : box.lower[j]);
    coefficient = tightened;
    is_changed = true;
  }
  // What is left of the side may be far smaller than the terms that were taken from it.
  if (is_changed) cut.upper += rounding;
}

double efficacy(const LpRow& cut, std::span<const double> x) {
  double squares = 0;
  for (const LinearTerm& term : cut.terms) squares += term.coefficient * term.coefficient;
  return (activity(cut.terms, x.data()) - cut.upper) / (squares > 0 ? std::sqrt(squares) : 1);
}

}  // namespace minlp
